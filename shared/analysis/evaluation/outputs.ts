import { formatInstant } from '../../base/wording.ts';
import type { ResultPage, SqlValue } from '../../lake/sql/engine.ts';
import type { EvaluatedSample, Evaluation } from './evaluate.ts';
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
}

export interface PageData {
  title: string;
  sections: Section[];
  charts: Chart[];
  alertLimit?: number;
}

/** Cells a side. One dot of each group stands for a cell, so that the page stays small and no outlier is lost. */
const GRID = 160;

function thinned(all: Chart['dots']): Chart['dots'] {
  const dots = all.filter(([x, y]) => Number.isFinite(x + y));
  const [cellX, cellY] = ([0, 1] as const).map((axis) => {
    const low = dots.reduce((least, dot) => Math.min(least, dot[axis]), Infinity);
    const high = dots.reduce((most, dot) => Math.max(most, dot[axis]), -Infinity);
    return (high - low) / GRID || 1;
  });
  return [
    ...new Map(
      dots.map((dot) => [`${Math.floor(dot[0] / cellX)} ${Math.floor(dot[1] / cellY)} ${dot[2]}`, dot]),
    ).values(),
  ];
}

export function chartsOf({ integrity }: Evaluation, samples: EvaluatedSample[]): Chart[] {
  const chart = (
    title: string,
    type: Chart['type'],
    x: string,
    y: string,
    place: (sample: EvaluatedSample) => [number, number],
  ): Chart => ({
    title,
    type,
    x,
    y,
    dots: thinned(samples.map((sample) => [...place(sample), sample.integrity ?? 'sample'])),
  });
  const overTime = (title: string, y: string, key: 'alongTrack' | 'crossTrack' | 'speedError'): Chart =>
    chart(title, 'time', 'UTC', y, (sample) => [sample.epochUs / 1000, sample[key]]);
  const errorName = `${integrity?.of === 'horizontal' ? 'horizontal' : 'along-track'} error (m)`;
  return [
    overTime('Along-track error', 'm, positive ahead', 'alongTrack'),
    overTime('Cross-track error', 'm, positive to the right', 'crossTrack'),
    overTime('Speed error', 'm/s', 'speedError'),
    chart(
      'Odometry error',
      'scatter',
      'distance from the balise group (m)',
      'm, positive when over-reading',
      (sample) => [Math.abs(sample.fromBalise), sample.odometryError],
    ),
    chart('Stanford diagram', 'stanford', errorName, 'protection level (m)', ({ error = NaN, level = NaN }) => [
      error,
      level,
    ]),
  ].filter(({ dots }) => dots.length > 0);
}
