import Flatbush from 'flatbush';
import * as L from 'leaflet';
import { type Area, SEGMENT_LAYER } from '../../shared/analysis/report/data.ts';
import { formatShare } from '../../shared/analysis/report/verdict.ts';
import { countOf } from '../../shared/base/wording.ts';
import { CHECK_NAMES } from '../../shared/model/checks.ts';
import { COLOURS } from '../palette.ts';
import { element, legend, swatch } from '../parts.ts';
import { createMap, type FittedMap, latLngs } from './map.ts';
import { report } from './report.ts';
import { unpack } from './unpack.ts';

export const [ALL_CHECKS, BOUND] = ['all checks', 'along-track bound'];

/** From good to bad, darker and wider. */
const GRADES = [
  { color: COLOURS.calm, weight: 2.5 },
  { color: COLOURS.fair, weight: 3 },
  { color: COLOURS.poor, weight: 3.5 },
  { color: COLOURS.bad, weight: 5 },
];

/** Where each grade ends and the next begins: a bound in m, and the share of the points that pass. */
const GRADE_LIMITS = { bound: [2, 3], share: [0.95, 0.8, 0.5] };

/** In pixels. */
const POINTER_REACH = 12;

/** Far out, the segments in a square of so many pixels share a colour, or the worst would paint over all others. */
const POOL = { pixels: 6, leastMetres: 600 };
const METRES_PER_DEGREE = 111_320;

interface Measure {
  title: string;
  labels: string[];
  /** Of one area, or of several neighbours together. */
  grade(areas: Area[]): number;
  describe(area: Area): string;
}

function measureOf(choice: string): Measure {
  if (choice === BOUND) {
    const boundOf = (area: Area): number => Number(area[4 + CHECK_NAMES.length]);
    return {
      title: 'Largest bound of the verified points',
      labels: ['under 2 m', '2 to 3 m', '3 m or more', 'no bound'],
      grade(areas) {
        const bounds = areas.map(boundOf).filter(Number.isFinite);
        const isMostlyUnbounded = bounds.length <= areas.length / 2;
        if (isMostlyUnbounded) return GRADES.length - 1;
        return GRADE_LIMITS.bound.filter((limit) => bounds.some((bound) => bound >= limit)).length;
      },
      describe: (area) => (boundOf(area) >= 0 ? `bounded to ${boundOf(area)} m` : 'no verified point has a bound'),
    };
  }
  const check = CHECK_NAMES.findIndex((name) => name === choice);
  const passed = (area: Area): number => (check < 0 ? area[3] : area[2] - Number(area[4 + check]));
  const words = check < 0 ? 'verified' : `with no ${choice} violation`;
  return {
    title: `Points ${words}`,
    labels: ['over 95%', '80 to 95%', '50 to 80%', 'half or less'],
    grade(areas) {
      const share = areas.reduce((sum, area) => sum + passed(area) / area[2], 0) / areas.length;
      return GRADE_LIMITS.share.filter((limit) => share <= limit).length;
    },
    describe: (area) => `${formatShare(passed(area), area[2])} of ${countOf(area[2], 'point')} ${words}`,
  };
}

/** Groups the areas by the square in which they begin. Its side is in degrees; with 0, each area stays alone. */
function pooled(areas: Area[], degrees: number): Area[][] {
  if (degrees === 0) return areas.map((area) => [area]);
  const squares = new Map<string, Area[]>();
  for (const area of areas) {
    const square = area[1][0].map((coordinate) => Math.floor(coordinate / degrees)).join();
    if (!squares.has(square)) squares.set(square, []);
    squares.get(square)?.push(area);
  }
  return [...squares.values()];
}

function areasOf(layer: string): Area[] {
  const areas = report.layers[layer];
  if (typeof areas !== 'string') return areas;
  const unpacked = unpack(areas);
  report.layers[layer] = unpacked;
  return unpacked;
}

/** Finds the area at the pointer, since a shape for each would be slow on a national network. */
function finderOf(map: L.Map, areas: Area[], isTrack: boolean): (event: L.LeafletMouseEvent) => Area | undefined {
  let index: Flatbush | undefined;
  const pixelsTo = (pointer: L.Point, [, course]: Area): number => {
    const points = latLngs(course).map((point) => map.latLngToLayerPoint(point));
    if (isTrack)
      return Math.min(...points.slice(1).map((to, i) => L.LineUtil.pointToSegmentDistance(pointer, points[i], to)));
    const box = L.bounds(points);
    return box.contains(pointer) ? box.getCenter().distanceTo(pointer) / box.getSize().x : Infinity;
  };
  return ({ latlng, layerPoint }) => {
    if (areas.length === 0) return undefined;
    if (!index) {
      index = new Flatbush(areas.length);
      for (const [, course] of areas) {
        const box = L.latLngBounds(latLngs(course));
        index.add(box.getWest(), box.getSouth(), box.getEast(), box.getNorth());
      }
      index.finish();
    }
    const near = index
      .neighbors(latlng.lng, latlng.lat, 12)
      .map((i) => ({ i, pixels: pixelsTo(layerPoint, areas[i]) }));
    const [{ i, pixels }] = near.sort((a, b) => a.pixels - b.pixels);
    return pixels < POINTER_REACH ? areas[i] : undefined;
  };
}

export interface NetworkMap extends FittedMap {
  key: HTMLElement;
  draw(layer: string, measure: string): void;
}

export function networkMap(): NetworkMap {
  const view = createMap('Map of the network');
  const { map } = view;
  const [shapes, tip, key] = [L.layerGroup().addTo(map), L.tooltip({ direction: 'top' }), element('div')];
  view.fit(areasOf(SEGMENT_LAYER).flatMap(([, course]) => latLngs([course[0], course[course.length - 1]])));
  map.on('mouseout', () => tip.close());
  let listeners: L.LeafletEventHandlerFnMap = {};

  function draw(layer: string, choice: string): void {
    const [areas, isTrack, measure] = [areasOf(layer), layer === SEGMENT_LAYER, measureOf(choice)];
    let drawnDegrees: number | undefined;
    const paint = (): void => {
      // At zoom 0, the world's 360° are 256 pixels wide.
      const square = (POOL.pixels * 360) / (256 * 2 ** Math.round(map.getZoom()));
      const degrees = isTrack && square * METRES_PER_DEGREE >= POOL.leastMetres ? square : 0;
      if (!view.box.isConnected || degrees === drawnDegrees) return;
      drawnDegrees = degrees;
      const byGrade = GRADES.map((): L.LatLngTuple[][] => []);
      for (const pool of pooled(areas, degrees)) {
        const courses = byGrade[measure.grade(pool)];
        for (const [, course] of pool) courses.push(latLngs(course));
      }
      shapes.clearLayers();
      // The worst are drawn last, so that nothing hides them.
      byGrade.forEach((courses, grade) => {
        const look = { ...GRADES[grade], interactive: false };
        if (courses.length > 0)
          shapes.addLayer(
            isTrack ? L.polyline(courses, look) : L.polygon(courses, { ...look, weight: 1, fillOpacity: 0.7 }),
          );
      });
      const keys = GRADES.map(({ color }, grade) => [swatch(color, 'line'), measure.labels[grade]]);
      key.replaceChildren(
        legend(
          [`${measure.title}:`],
          ...keys,
          ...(degrees > 0 ? [['Neighbours share a colour until you zoom in.']] : []),
        ),
      );
    };
    const find = finderOf(map, areas, isTrack);
    const tell = (event: L.LeafletMouseEvent): void => {
      const area = find(event);
      if (!area) return void tip.close();
      tip
        .setLatLng(event.latlng)
        .setContent(element('span', `${area[0]}: ${measure.describe(area)}`))
        .openOn(map);
    };
    map.off(listeners);
    listeners = { mousemove: tell, click: tell, moveend: paint };
    map.on(listeners);
    paint();
  }
  return { ...view, key, draw };
}
