import * as L from 'leaflet';
import { CHECKS } from '../../shared/model/checks.ts';
import { COLOURS } from '../palette.ts';
import { type Child, element, legend, swatch } from '../parts.ts';
import { CAUSE_LOOKS, causeKey } from './causes.ts';
import { createMap } from './map.ts';
import { type BinRange, causesAt, describeBin, type OpenRun } from './open-run.ts';

/** Of the rejected points with one cause, one mark stands for a square of so many pixels. */
const MARK_SPACING = 6;
/** m. A position further from its track point, such as one at 0° 0°, would shrink the run to a dot. */
const FURTHEST_FITTED = 20_000;

export interface RunMap {
  parts: Child[];
  show(span: BinRange): void;
  moveCursor(bin: number): void;
}

export function runMap(run: OpenRun, chosen: BinRange | undefined, onPick: (bin: number) => void): RunMap {
  const { bins } = run;
  const { box, map, fit, highlight } = createMap('Map of the run');
  const positions = bins.latitude.map((latitude, i): L.LatLngTuple => [latitude, bins.longitude[i]]);
  const track = bins.trackLatitude.map((latitude, i): L.LatLngTuple => [latitude, bins.trackLongitude[i]]);
  const breaks = bins.paused.flatMap((isPaused, i) => (isPaused ? i + 1 : []));
  const pieces = (points: L.LatLngTuple[]): L.LatLngTuple[][] =>
    [0, ...breaks].map((from, i) => points.slice(from, breaks[i]));
  L.polyline(pieces(track), { color: COLOURS.calm, weight: 5, interactive: false }).addTo(map);
  L.polyline(pieces(positions), { color: COLOURS.muted, weight: 1, interactive: false }).addTo(map);
  if (chosen) highlight(track.slice(chosen[0], chosen[1] + 1));

  const checks = CHECKS.filter(({ value }) => bins.violated.some((mask) => mask & value));
  const boxes = checks.map(() =>
    Object.assign(element('input'), { type: 'checkbox', checked: true, onchange: drawMarks }),
  );
  const marks = L.layerGroup().addTo(map);
  function drawMarks(): void {
    const wanted = checks.reduce((mask, { value }, i) => mask | (boxes[i].checked ? value : 0), 0);
    const [visible, taken] = [map.getBounds().pad(0.2), new Set<string>()];
    marks.clearLayers();
    positions.forEach((position, bin) => {
      const isWanted = bins.violated[bin] ? bins.violated[bin] & wanted : bins.rejected[bin];
      if (!isWanted || !visible.contains(position)) return;
      const [cause = 'unknown'] = causesAt(run, bin);
      const square = `${cause} ${map.project(position).divideBy(MARK_SPACING).floor()}`;
      if (taken.has(square)) return;
      taken.add(square);
      const { colour, shape } = CAUSE_LOOKS[cause];
      const look = shape === 'ring' ? { fillColor: '#fff', weight: 2.5 } : { weight: 0 };
      L.circleMarker(position, { color: colour, radius: cause === 'noise' ? 2.5 : 4.5, fillOpacity: 1, ...look })
        .bindTooltip(() => element('span', describeBin(run, bin)))
        .on('click', () => onPick(bin))
        .addTo(marks);
    });
  }
  map.on('moveend', drawMarks);

  const cursor = L.marker(positions[0], {
    icon: L.divIcon({ className: 'cursor', iconSize: [14, 14] }),
    interactive: false,
    keyboard: false,
  });
  const causes = [...new Set(run.findings.map(({ cause }) => cause))];
  const filter = element(
    'div.controls.screen',
    'Violations of',
    ...boxes.map((input, i) => element('label', input, checks[i].name)),
  );
  return {
    parts: [
      box,
      legend(
        [swatch(COLOURS.calm, 'line'), 'track'],
        [swatch(COLOURS.muted, 'line.thin'), 'recorded position'],
        ...causes.map(causeKey),
      ),
      ...(checks.length > 0 ? [filter] : []),
    ],
    show: ([first, last]) =>
      fit([
        ...track.slice(first, last + 1),
        ...positions
          .slice(first, last + 1)
          .filter((position, i) => L.latLng(position).distanceTo(track[first + i]) < FURTHEST_FITTED),
      ]),
    moveCursor: (bin) => void cursor.setLatLng(positions[bin]).addTo(map),
  };
}
