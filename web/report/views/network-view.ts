import * as Plot from '@observablehq/plot';
import {
  type LikelyMapFault,
  type NetworkPlace,
  SEGMENT_LAYER,
  type WeakPlace,
} from '../../../shared/analysis/report/data.ts';
import { formatShare } from '../../../shared/analysis/report/verdict.ts';
import { countOf } from '../../../shared/base/wording.ts';
import { fitted } from '../../fitted.ts';
import { COLOURS } from '../../palette.ts';
import {
  card,
  type Child,
  chooser,
  element,
  formatNumber,
  formatValue,
  legend,
  link,
  note,
  swatch,
  withUnit,
} from '../../parts.ts';
import { type Column, numberColumn, table } from '../../table.ts';
import { addressOf, remember, runAddress } from '../address.ts';
import { countColumn, placeLink, placeName, verifiedColumn } from '../cells.ts';
import { latLngs } from '../map.ts';
import { ALL_CHECKS, BOUND, networkMap } from '../network-map.ts';
import { network, report } from '../report.ts';

const placeColumn: Column<NetworkPlace> = { head: 'Edge and position', cell: placeLink, wraps: true };
const visitLink = ({ visit }: NetworkPlace): Child => (visit ? link(runAddress(visit.run, visit), visit.run) : '–');
const visitColumn: Column<NetworkPlace> = { head: 'See in run', cell: visitLink };

function aboutPlace(place: WeakPlace | LikelyMapFault): HTMLElement {
  const facts =
    'passes' in place
      ? `The ${place.check} check fails on ${place.failedPasses} of ${place.passes} passes, by ${withUnit(formatValue(place.disagreement), place.unit)}.`
      : `${formatShare(place.verified, place.points)} of ${countOf(place.points, 'point')} verified.`;
  const visit = place.visit ? [' See it in the plots of ', visitLink(place), '.'] : [];
  return element(
    'p.chosen',
    element('strong', `${placeName(place)}. `),
    facts,
    ...visit,
    ' ',
    link(addressOf('network'), 'Whole network'),
  );
}

function mapCard(parameters: URLSearchParams): HTMLElement {
  const layers = Object.keys(report.layers);
  // A check that never ran would paint the whole network as good.
  const ran = report.views.check_violations.filter((row) => Number(row.checked_count) > 0);
  const measures = [ALL_CHECKS, ...ran.map((row) => String(row.check_name)), ...(network.mean_bound ? [BOUND] : [])];
  const state = {
    layer: layers.find((name) => name === parameters.get('layer')) ?? SEGMENT_LAYER,
    check: measures.find((name) => name === parameters.get('check')) ?? ALL_CHECKS,
  };
  const view = networkMap();
  const controls = element('div.controls.screen');
  const choose = (changes: Partial<typeof state>): void => {
    Object.assign(state, changes);
    // Only segments have a bound.
    if (state.check === BOUND && state.layer !== SEGMENT_LAYER)
      Object.assign(state, changes.layer ? { check: ALL_CHECKS } : { layer: SEGMENT_LAYER });
    const [layer, check] = controls.querySelectorAll('select');
    [layer.value, check.value] = [state.layer, state.check];
    view.draw(state.layer, state.check);
    if (Object.keys(changes).length > 0) remember(state);
  };
  controls.append(
    chooser('Layer', layers, state.layer, (layer) => choose({ layer })),
    chooser('Check', measures, state.check, (check) => choose({ check })),
  );
  choose({});

  const place = [...report.weakPlaces, ...report.mapFaults].find(({ id }) => id === parameters.get('place'));
  if (place) {
    view.highlight(latLngs(place.course));
    view.fit(latLngs(place.course));
  }
  return card('Availability map', controls, ...(place ? [aboutPlace(place)] : []), view.box, view.key);
}

function daysCard(): HTMLElement {
  const days = report.views.daily_availability.map((row) => ({
    day: String(row.operating_day),
    runs: Number(row.run_count),
    km: Number(row.distance) / 1000,
    points: Number(row.point_count),
    verified: Number(row.verified_count),
    incomplete: Number(row.incomplete_count),
  }));
  const parts = days.flatMap(({ day, points, verified, incomplete }) => [
    { day, share: verified / points, fill: COLOURS.calm },
    { day, share: incomplete / points, fill: COLOURS.fair },
    { day, share: (points - verified - incomplete) / points, fill: COLOURS.bad },
  ]);
  const chart = fitted((available) => {
    const width = Math.min(available, 60 + 110 * days.length);
    const every = Math.ceil(days.length / Math.floor((width - 60) / 85));
    return Plot.plot({
      ariaLabel: 'Availability by day',
      width,
      height: 200,
      marginLeft: 44,
      marginRight: days.length > 3 ? 34 : 0,
      x: {
        type: 'band',
        label: null,
        round: false,
        ticks: days.filter((_, i) => i % every === 0).map(({ day }) => day),
      },
      y: { label: null, domain: [0, 1], ticks: 4, tickFormat: '%', grid: true },
      marks: [Plot.barY(parts, { x: 'day', y: 'share', fill: 'fill', title: 'day' })],
    });
  });
  const listed = table(
    days,
    [
      { head: 'Operating day', cell: ({ day }) => link(addressOf('runs', { day }), day) },
      verifiedColumn(),
      countColumn('Runs', ({ runs }) => runs),
      numberColumn(
        'Driven (km)',
        ({ km }) => km,
        (km) => formatNumber(km, 1),
      ),
      countColumn('Points', ({ points }) => points),
    ],
    { caption: 'Each day with a recording, over all its vehicles.', shown: 7 },
  );
  const key = legend(
    [swatch(COLOURS.calm, 'block'), 'verified'],
    [swatch(COLOURS.fair, 'block'), 'incomplete'],
    [swatch(COLOURS.bad, 'block'), 'violated'],
  );
  return card(
    'Availability by day',
    element(days.length > 14 ? 'div.stack' : 'div.columns', element('div', key, chart), listed),
  );
}

export function networkView(parameters: URLSearchParams): Child[] {
  if (!network.point_count) return [element('h1', 'Network'), note('No track has been driven.')];
  const km = (column: string): string => formatNumber(Number(network[column]), 1);
  const worst = table<WeakPlace>(
    report.weakPlaces,
    [
      placeColumn,
      verifiedColumn(),
      numberColumn('Length (m)', ({ from, to }) => to - from, formatNumber),
      countColumn('Points', ({ points }) => points),
      { head: 'Most violated check', cell: ({ check }) => check ?? 'none: incomplete' },
      visitColumn,
    ],
    {
      caption:
        'Neighbouring segments with at most half their points verified are joined. Those that lack most metres of truth come first.',
      empty: 'None: every point is verified.',
    },
  );
  const faults = table<LikelyMapFault>(
    report.mapFaults,
    [
      placeColumn,
      { head: 'Check', cell: ({ check }) => check },
      {
        head: 'Failed passes',
        value: ({ failedPasses }) => failedPasses,
        cell: ({ failedPasses, passes }) => `${failedPasses} of ${passes}`,
      },
      {
        head: 'Mean error',
        value: ({ disagreement }) => disagreement,
        cell: ({ disagreement, unit }) => withUnit(formatValue(disagreement), unit),
      },
      { head: 'Measured less mapped', cell: ({ difference }) => difference ?? '–', wraps: true },
      visitColumn,
    ],
    {
      caption:
        'One check fails here on most passes, so compare the map with a survey. The likeliest come first. A drift that recurs in a tunnel is listed too.',
      empty: 'None found. It takes three failed passes on two days to suspect the map.',
    },
  );
  return [
    element('h1', `${km('km_above_half')} of ${km('covered_km')} km have more than half their points verified.`),
    mapCard(parameters),
    card('Worst segments', worst),
    card('Likely map faults', faults),
    daysCard(),
  ];
}
