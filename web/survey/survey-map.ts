import * as L from 'leaflet';
import type { SurveyPage } from '../../shared/analysis/survey/output/page.ts';
import { COLOURS } from '../palette.ts';
import { element, legend, swatch } from '../parts.ts';
import { createMap, latLngs } from '../report/map.ts';
import { changeText } from './words.ts';

/** In the order of drawing, so that what needs attention lies on top. */
const LOOKS: Record<SurveyPage['network'][number]['coverage'], { label: string; colour: string; weight: number }> = {
  undriven: { label: 'not driven', colour: COLOURS.absent, weight: 2 },
  surveyed: { label: 'surveyed', colour: COLOURS.data, weight: 3 },
  'few-passes': { label: 'too few passes', colour: COLOURS.fair, weight: 4 },
  disagreeing: { label: 'passes disagree', colour: COLOURS.poor, weight: 5 },
  'two-tracks': { label: 'two tracks', colour: COLOURS.ink, weight: 5 },
};

export interface SurveyMap {
  parts: HTMLElement[];
  show(course: number[][]): void;
}

/** `onEdge` hears of a click on an edge. */
export function surveyMap({ network, changes, changeCourses }: SurveyPage, onEdge: (id: string) => void): SurveyMap {
  const { box, map, fit, highlight } = createMap('Map of the survey');
  const keys = [];
  for (const [coverage, { label, colour, weight }] of Object.entries(LOOKS)) {
    const stretches = network.filter((own) => own.coverage === coverage);
    if (stretches.length > 0) keys.push([swatch(colour, 'line'), label]);
    for (const { edgeId, course } of stretches) {
      L.polyline(latLngs(course), { color: colour, weight })
        .bindTooltip(() => element('span', `${edgeId}: ${label}`), { sticky: true })
        .on('click', () => onEdge(edgeId))
        .addTo(map);
    }
  }
  changes.forEach((change, i) => {
    const course = latLngs(changeCourses[i]);
    L.circleMarker(course[course.length >> 1], {
      color: '#fff',
      weight: 1,
      fillColor: COLOURS.bad,
      fillOpacity: 1,
      radius: 5,
    })
      .bindTooltip(() => element('span', `${change.edge_id}: ${change.quantity} ${changeText(change)}`))
      .on('click', () => onEdge(change.edge_id))
      .addTo(map);
  });
  if (changes.length > 0) keys.push([swatch(COLOURS.bad), 'change']);
  const driven = network.filter(({ coverage }) => coverage !== 'undriven');
  fit((driven.length > 0 ? driven : network).flatMap(({ course }) => latLngs(course)));
  return {
    parts: [legend(...keys), box],
    show(course) {
      highlight(latLngs(course));
      fit(latLngs(course));
    },
  };
}
