import { formatInstant } from '../../base/wording.ts';
import type { ResultPage, SqlValue } from '../../lake/sql/engine.ts';
import type { EvaluatedSample, Evaluation } from './evaluate.ts';
import { errorStatistics } from './statistics.ts';
import type { Section } from './summary.ts';

type Cell = string | number | boolean | undefined;

const COLUMNS: Record<string, (sample: EvaluatedSample) => Cell> = {
  timestamp: ({ epochUs }) => formatInstant(epochUs),
  epoch_us: ({ epochUs }) => epochUs,
  outcome: ({ outcome }) => outcome,
  run_id: ({ runId }) => runId,
  edge_id: ({ edgeId }) => edgeId,
  edge_position: ({ edgePosition }) => edgePosition,
  along_track_error: ({ alongTrack }) => alongTrack,
  cross_track_error: ({ crossTrack }) => crossTrack,
  speed_error: ({ speedError }) => speedError,
  right_track: ({ rightTrack }) => rightTrack,
  balise_distance: ({ fromBalise }) => Math.abs(fromBalise),
  odometry_error: ({ odometryError }) => odometryError,
  protection_level: ({ level }) => level,
  integrity: ({ integrity }) => integrity,
  truth_bound: ({ truthBound }) => truthBound,
};

const PAGE_ROWS = 4096;

/** Numbers get four decimals, a tenth of a millimetre. */
function plain(value: Cell): SqlValue {
  if (typeof value !== 'number') return value ?? null;
  return Number.isFinite(value) ? Number(value.toFixed(4)) : null;
}

/** A row per sample. */
export function* samplePages(samples: EvaluatedSample[]): Generator<ResultPage> {
  const [columns, cells] = [Object.keys(COLUMNS), Object.values(COLUMNS)];
  for (let i = 0; i < samples.length; i += PAGE_ROWS)
    yield { columns, rows: samples.slice(i, i + PAGE_ROWS).map((sample) => cells.map((cell) => plain(cell(sample)))) };
}

export interface Chart {
  title: string;
  x: string;
  y: string;
  type: 'time' | 'scatter' | 'stanford';
  dots: [x: number, y: number, group: string][];
  /** Of the errors' size, over all samples. */
  errors: { name: string; unit: string; p95: number; max: number };
  /** How far from zero the scale of the errors goes, so that outliers do not flatten the rest. */
  reach: number;
  /** The times (ms) at which samples were not compared. */
  gaps: [from: number, to: number][];
}

export interface PageData {
  title: string;
  sections: Section[];
  charts: Chart[];
  alertLimit?: number;
  isSimulated?: boolean;
}

/**
 * A chart is a grid of so many cells a side.
 * Each cell keeps one dot of each group, so the page stays small and no outlier is lost.
 */
const GRID = 160;
/** A scale reaches so many times the 95th percentile. */
const SCALE_IN_P95 = 3;

/** A scale goes this far beyond the largest value, and beyond the alert limit, so that neither lies on the frame. */
const HEADROOM = { largest: 1.05, alertLimit: 1.2 };

/** Beyond the reach, cells grow with the distance from zero. */
function thinned(dots: Chart['dots'], reaches: [x: number, y: number]): Chart['dots'] {
  const [cellX, cellY] = ([0, 1] as const).map((axis) => {
    const reach = reaches[axis];
    const low = Math.max(
      -reach,
      dots.reduce((least, dot) => Math.min(least, dot[axis]), Infinity),
    );
    const high = Math.min(
      reach,
      dots.reduce((most, dot) => Math.max(most, dot[axis]), -Infinity),
    );
    const size = (high - low) / GRID || 1;
    return (value: number): string =>
      Math.abs(value) > reach
        ? `${value > 0} ${Math.floor(10 * Math.log(Math.abs(value)))}`
        : `${Math.floor(value / size)}`;
  });
  return [...new Map(dots.map((dot) => [`${cellX(dot[0])} ${cellY(dot[1])} ${dot[2]}`, dot])).values()];
}

/** Those that lie closer than a chart can show are joined. */
function gapsOf({ notCompared }: Evaluation, samples: EvaluatedSample[]): Chart['gaps'] {
  const closest = ((samples.at(-1)?.epochUs ?? 0) - (samples.at(0)?.epochUs ?? 0)) / 1000 / (10 * GRID);
  const gaps: Chart['gaps'] = [];
  for (const stretch of notCompared) {
    const [from, to, last] = [Date.parse(stretch.from), Date.parse(stretch.to), gaps.at(-1)];
    if (last && from - last[1] <= closest) last[1] = to;
    else gaps.push([from, to]);
  }
  return gaps;
}

export function chartsOf(evaluation: Evaluation, samples: EvaluatedSample[]): Chart[] {
  const { integrity } = evaluation;
  const gaps = gapsOf(evaluation, samples);
  const chart = (
    labels: Pick<Chart, 'title' | 'type' | 'x' | 'y'>,
    [name, unit]: string[],
    place: (sample: EvaluatedSample) => [number, number],
  ): Chart => {
    const all = samples.map((sample): Chart['dots'][0] => [...place(sample), sample.integrity ?? 'sample']);
    const dots = all.filter(([x, y]) => Number.isFinite(x + y));
    const isStanford = labels.type === 'stanford';
    const [xs, ys] = ([0, 1] as const).map((axis) => errorStatistics(dots.map((dot) => dot[axis])));
    const { p95, max } = isStanford ? xs : ys;
    const usual = isStanford ? Math.max(p95, ys.p95) : p95;
    const largest = isStanford ? Math.max(max, ys.max) : max;
    const least = isStanford ? HEADROOM.alertLimit * (integrity?.alertLimit || 0) : 0;
    const reach = Math.max(Math.min(SCALE_IN_P95 * usual || Infinity, HEADROOM.largest * largest), least) || 1;
    return {
      ...labels,
      dots: thinned(dots, [isStanford ? reach : Infinity, reach]),
      errors: { name, unit, p95, max },
      reach,
      gaps: labels.type === 'time' ? gaps : [],
    };
  };
  const overTime = (name: string, unit: string, sign: string, key: 'alongTrack' | 'crossTrack' | 'speedError'): Chart =>
    chart(
      {
        title: `${name[0].toUpperCase()}${name.slice(1)} error`,
        type: 'time',
        x: 'UTC',
        y: `${unit}, positive ${sign}`,
      },
      [name, unit],
      (sample) => [sample.epochUs / 1000, sample[key]],
    );
  const bounded = integrity?.of === 'horizontal' ? 'horizontal' : 'along-track';
  return [
    overTime('along-track', 'm', 'ahead', 'alongTrack'),
    overTime('cross-track', 'm', 'to the right', 'crossTrack'),
    overTime('speed', 'm/s', 'when faster', 'speedError'),
    chart(
      {
        title: 'Odometry error',
        type: 'scatter',
        x: 'distance from the balise group (m)',
        y: 'm, positive when over-reading',
      },
      ['odometry', 'm'],
      (sample) => [Math.abs(sample.fromBalise), sample.odometryError],
    ),
    chart(
      { title: 'Stanford diagram', type: 'stanford', x: `${bounded} error (m)`, y: 'protection level (m)' },
      [bounded, 'm'],
      ({ error = NaN, level = NaN }) => [error, level],
    ),
  ].filter(({ dots }) => dots.length > 0);
}
