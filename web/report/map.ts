import * as L from 'leaflet';
import { onWidth } from '../fitted.ts';
import { COLOURS } from '../palette.ts';
import { element } from '../parts.ts';
import './map.css';

const MAX_ZOOM = 22;
/** A fitted view shows some 500 m at least. */
const CLOSEST_FIT = 17;

const open: L.Map[] = [];

/** Leaflet listens to the window until a map is removed. */
export function closeMaps(): void {
  for (const map of open.splice(0)) map.remove();
}

export const latLngs = (course: number[][]): L.LatLngTuple[] => course.map(([x, y]) => [y, x]);

export interface FittedMap {
  box: HTMLElement;
  map: L.Map;
  /** Shows these points, also after a change of size. */
  fit(points: L.LatLngTuple[]): void;
  /** Draws a halo under a course. */
  highlight(course: L.LatLngTuple[]): void;
}

/** It loads tiles only if the reader asks for them. */
export function createMap(label: string): FittedMap {
  const box = Object.assign(element('div.map'), { role: 'application', ariaLabel: label });
  const map = L.map(box, {
    renderer: L.canvas({ tolerance: 4 }),
    maxZoom: MAX_ZOOM,
    zoomSnap: 0.25,
    zoomAnimation: false,
    trackResize: false,
    // The wheel scrolls the page until the reader has clicked the map.
    scrollWheelZoom: false,
  });
  open.push(map.setView([0, 0], 1));
  map.on('focus', () => map.scrollWheelZoom.enable()).on('blur', () => map.scrollWheelZoom.disable());
  map.attributionControl.setPrefix(false);
  const streets = L.tileLayer('https://tile.openstreetmap.org/{z}/{x}/{y}.png', {
    attribution: '© OpenStreetMap contributors',
    maxNativeZoom: 19,
    maxZoom: MAX_ZOOM,
  });
  L.control.layers({}, { 'Base map (online)': streets }, { collapsed: false }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  map.createPane('halo').style.zIndex = '300';
  const look = { color: COLOURS.focus, opacity: 0.3, weight: 22, interactive: false, className: 'halo' };
  const halo = L.polyline([], { ...look, renderer: L.svg({ pane: 'halo' }) }).addTo(map);

  let bounds = L.latLngBounds([]);
  const show = (): void => {
    if (!box.isConnected) return;
    map.invalidateSize({ pan: false });
    if (bounds.isValid()) map.fitBounds(bounds, { padding: [36, 36], maxZoom: CLOSEST_FIT, animate: false });
  };
  onWidth(box, show);
  return {
    box,
    map,
    fit(points) {
      bounds = L.latLngBounds(points);
      show();
    },
    highlight: (course) => void halo.setLatLngs(course.length === 1 ? [course[0], course[0]] : course),
  };
}
