import * as L from 'leaflet';
import type { Row } from '../../shared/lake/sql/engine.ts';
import { element, table } from '../dom.ts';

export const [BLUE, ORANGE] = ['#0072b2', '#d55e00'];

export function section(parent: Element, title: string, ...children: (Node | string)[]): HTMLElement {
  return parent.appendChild(element('section', element('h2', title), ...children));
}

export function rowTable(rows: Row[], columns: string[]): HTMLElement {
  if (rows.length === 0) return element('p', 'None.');
  const text = (value: Row[string]): string =>
    typeof value === 'number'
      ? value.toLocaleString('en-US', Number.isInteger(value) ? {} : { maximumSignificantDigits: 3 })
      : String(value ?? '');
  return table(
    columns.map((name) => name.replaceAll('_', ' ')),
    rows.map((row) => columns.map((name) => text(row[name]))),
  );
}

export function chooser(label: string, choices: string[], onChange: () => void): HTMLSelectElement {
  const select = element('select', ...choices.map((choice) => element('option', choice)));
  select.ariaLabel = label;
  select.onchange = onChange;
  return select;
}

/** A map fitted to longitude and latitude pairs. It loads tiles only if the reader asks for them. */
export function mapIn(parent: Element, points: number[][]): L.Map {
  const box = parent.appendChild(element('div'));
  box.className = 'map';
  const map = L.map(box, {
    renderer: L.canvas({ tolerance: 4 }),
    maxZoom: 22,
    zoomSnap: 0.25,
  });
  const attribution = '© OpenStreetMap contributors';
  const streets = L.tileLayer('https://tile.openstreetmap.org/{z}/{x}/{y}.png', {
    attribution,
    maxNativeZoom: 19,
    maxZoom: 22,
  });
  L.control.layers({}, { 'Base map (online)': streets }, { collapsed: false }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  return points.length > 0
    ? map.fitBounds(
        points.map(([x, y]): L.LatLngTuple => [y, x]),
        { padding: [20, 20] },
      )
    : map.setView([0, 0], 1);
}
