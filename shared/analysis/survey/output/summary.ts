// What a survey found, for a person and as JSON.
import { lengthOf } from '../../../base/geometry/polyline.ts';
import { medianOf } from '../../../base/robust.ts';
import { rounded } from '../../../base/rounding.ts';
import { QUANTITIES, type Quantity } from '../../../model/edge-survey.ts';
import type { SettingsInput } from '../../../model/settings.ts';
import { rangesOf } from '../fit/chain.ts';
import type { MeasuredEdge } from '../fit/combine.ts';
import { COVERAGES, type GateCoverage } from '../fit/coverage.ts';
import type { Survey } from '../survey.ts';
import { changesOf, DECIMALS, type MapChange } from './changes.ts';

/** A stretch that was driven, but keeps the present map. */
export interface KeptStretch {
  edge_id: string;
  from_position: number;
  to_position: number;
  reason: Exclude<GateCoverage, 'surveyed'>;
  /** The fewest sound passes in it. */
  passes: number;
}

/** What each reason means, and what helps. */
export const KEPT_BECAUSE: Record<KeptStretch['reason'], string> = {
  'few-passes': 'has too few sound passes. Drive it again, on other days. Dead reckoning does not count.',
  disagreeing: 'has passes that disagree, with no clear majority. Check the routes there, or drive it on more days.',
  'two-tracks':
    'has its two directions a track’s distance apart, so there are two tracks under one line. Add the second track to the map, or correct the routes.',
};

export interface SurveySummary {
  changes: MapChange[];
  /** The first day of the map that was compared with. */
  map_version: string;
  /** It is only a line that `init` drew, so no changes are listed. */
  map_is_drawn: boolean;
  min_passes: number;
  runs: number;
  days: number;
  /** Of the whole map, of what is surveyed, and of what was driven but is kept. */
  km: Record<'map' | GateCoverage, number>;
  /** The median standard error of each quantity that was measured. */
  errors: Partial<Record<Quantity, number>>;
  kept: KeptStretch[];
  /** To be merged into settings.json. */
  settings: Pick<SettingsInput, 'vehicles'>;
  /** By vehicle: each value with its standard error, and what the passes cannot separate. */
  calibration: { vehicle: string; values: string[]; inseparable: string[] }[];
}

export function summariseSurvey(survey: Survey): SurveySummary {
  const { map, calibrations } = survey;
  const edges = [...map.edges.keys()].flatMap((id) => survey.edges.get(id) ?? []);
  const all = edges.flatMap(stretchesOf);
  const kmOf = (metres: number[]): number => rounded(metres.reduce((sum, own) => sum + own, 0) / 1000, 3);
  const kmWith = (coverage: GateCoverage): number =>
    kmOf(all.flatMap(({ reason, from_position: from, to_position: to }) => (reason === coverage ? to - from : [])));
  const errors = QUANTITIES.map((name) => [name, medianError(edges, name)] as const).filter(([, own]) => own >= 0);
  return {
    changes: changesOf(survey),
    map_version: map.version,
    map_is_drawn: [...map.edges.values()].every((edge) => edge.survey?.stretches.every(({ passes }) => passes === 0)),
    min_passes: survey.minPasses,
    runs: survey.runs.length,
    days: survey.days.length,
    km: {
      map: kmOf([...map.edges.values()].map(lengthOf)),
      ...(Object.fromEntries(COVERAGES.map((name) => [name, kmWith(name)])) as Record<GateCoverage, number>),
    },
    errors: Object.fromEntries(errors),
    kept: all.filter((own): own is KeptStretch => own.reason !== 'surveyed'),
    settings: { vehicles: Object.fromEntries(calibrations.map(({ vehicle, settings }) => [vehicle, settings])) },
    calibration: calibrations.map(({ vehicle, lines, inseparable }) => ({ vehicle, values: lines, inseparable })),
  };
}

/** The edge, cut where its coverage changes. A gate stands for half a spacing either way. */
export function stretchesOf({
  gates,
  coverage,
  passes,
}: MeasuredEdge): (Omit<KeptStretch, 'reason'> & { reason: GateCoverage })[] {
  const positionOf = (gate: number): number =>
    rounded(Math.min(Math.max(gate - 0.5, 0), gates.count - 1) * gates.spacing, 1);
  return rangesOf(gates.count, (k) => COVERAGES[coverage[k]]).map(({ key, from, to }) => ({
    edge_id: gates.edge.id,
    from_position: positionOf(from),
    to_position: positionOf(to),
    reason: key,
    passes: passes.subarray(from, to).reduce((a, b) => Math.min(a, b)),
  }));
}

function medianError(edges: MeasuredEdge[], name: Quantity): number {
  const known = edges.flatMap(({ errors }) => [...errors[name].filter(Number.isFinite)]);
  return rounded(
    medianOf(known.length, (i) => known[i]),
    DECIMALS[name],
  );
}
