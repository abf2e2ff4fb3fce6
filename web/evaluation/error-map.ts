import * as L from 'leaflet';
import type { MapMark, MarkGroup } from '../../shared/analysis/evaluation/outputs/page-data.ts';
import { COLOURS } from '../palette.ts';
import { card, element, legend, note, swatch } from '../parts.ts';
import { createMap } from '../report/map.ts';
import { BRIDGED_COLOUR } from './charts.ts';

/** In the order of drawing, so that the worst lie on top. */
const GROUPS: Record<MarkGroup, { label: string; colour: string; radius: number; isRing?: boolean }> = {
  usual: { label: 'compared', colour: COLOURS.calm, radius: 2.5 },
  uncompared: { label: 'not compared', colour: COLOURS.muted, radius: 3, isRing: true },
  bridged: { label: 'bridged truth', colour: BRIDGED_COLOUR, radius: 3 },
  large: { label: 'error above the 95th percentile', colour: COLOURS.fair, radius: 3.5 },
  wrongTrack: { label: 'nearer to another track', colour: COLOURS.poor, radius: 4 },
  breach: { label: 'beyond its own bound', colour: COLOURS.bad, radius: 4.5 },
};

export function mapCard(marks: MapMark[]): HTMLElement {
  const { box, map, fit } = createMap('Map of the errors');
  const shown = Object.entries(GROUPS).filter(([group]) => marks.some((mark) => mark[2] === group));
  for (const [group, { colour, radius, isRing }] of shown) {
    const look = isRing ? { fillColor: '#fff', weight: 1.5 } : { weight: 0 };
    for (const [longitude, latitude, , epochMs, text] of marks.filter((mark) => mark[2] === group)) {
      L.circleMarker([latitude, longitude], { color: colour, radius, fillOpacity: 1, ...look })
        .bindTooltip(() => element('span', `${new Date(epochMs).toJSON().slice(0, 19).replace('T', ' ')}: ${text}`))
        .addTo(map);
    }
  }
  fit(marks.map(([longitude, latitude]) => [latitude, longitude]));
  return card(
    'Where the errors are',
    note('Each sample is drawn where the train was. Of samples that lie close together, the worst is shown.'),
    legend(...shown.map(([, { label, colour, isRing }]) => [swatch(colour, isRing ? 'ring' : 'dot'), label])),
    box,
  );
}
