import * as L from 'leaflet';
import type { ComparisonPage } from '../../shared/analysis/comparison/page-data.ts';
import { COLOURS } from '../palette.ts';
import { card, chooser, element, formatValue, legend, note, swatch } from '../parts.ts';
import { createMap } from '../report/map.ts';

const ALL = 'all that are not met';

export function failureMap(system: string, { track, failures }: ComparisonPage): HTMLElement {
  const own = failures.filter((cell) => cell.system === system);
  const title = `Where ${system} fails`;
  if (own.length === 0) return card(title, note('None of its verdicts is “not met”.'));
  const { box, map, fit } = createMap(title);
  const places = track.map(({ latitude, longitude }): L.LatLngTuple => [latitude, longitude]);
  const dot = { weight: 0, fillOpacity: 1 };
  for (const place of places)
    L.circleMarker(place, { ...dot, color: COLOURS.calm, radius: 2, interactive: false }).addTo(map);
  const marks = L.layerGroup().addTo(map);
  const show = (chosen: string): void => {
    marks.clearLayers();
    for (const { latitude, longitude, requirement, us } of own) {
      if (chosen !== ALL && chosen !== requirement) continue;
      L.circleMarker([latitude, longitude], { ...dot, color: COLOURS.bad, radius: 3 })
        .bindTooltip(() => element('span', `${requirement}: ${formatValue(us / 1e6)} s`))
        .addTo(marks);
    }
  };
  show(ALL);
  fit(places);
  return card(
    title,
    element('div.controls', chooser('Requirement', [ALL, ...new Set(own.map((cell) => cell.requirement))], ALL, show)),
    legend([swatch(COLOURS.calm), 'driven'], [swatch(COLOURS.bad), 'samples that surely miss']),
    box,
  );
}
