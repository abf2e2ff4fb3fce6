// What the page of an evaluation is drawn from.
import type { TrackPlaces } from '../../../truth/location/locate.ts';
import type { Evaluation } from '../../../truth/evaluation/evaluate.ts';
import type { EvaluatedSamples } from '../../../truth/evaluation/figures.ts';
import type { LimitResult } from '../limits.ts';
import { placesOf } from '../../../truth/evaluation/judge-samples.ts';
import { errorStatistics } from '../../../truth/evaluation/statistics.ts';
import { REASON_WORDS, type Section, summarise } from './summary.ts';

export interface Chart {
  title: string;
  x: string;
  y: string;
  type: 'time' | 'scatter' | 'stanford';
  dots: [x: number, y: number, group: string][];
  /** Of the errors' size, over the samples with a verified truth. */
  errors: { name: string; unit: string; p95: number; max: number };
  /** How far from zero the scale of the errors goes, so that outliers do not flatten the rest. */
  reach: number;
  /** The times (ms) at which samples have no errors, not even from a bridged truth. */
  gaps: [from: number, to: number][];
}

/** A sample on the map. `text` tells its error, or why it has none. */
export type MapMark = [longitude: number, latitude: number, group: MarkGroup, epochMs: number, text: string];

export type MarkGroup = 'usual' | 'bridged' | 'uncompared' | 'large' | 'wrongTrack' | 'breach';

export interface PageData {
  title: string;
  sections: Section[];
  charts: Chart[];
  marks: MapMark[];
  undecided: Evaluation['undecided'];
  /** Some sample is hazardously misleading, and is not undecided. */
  isHazardous: boolean;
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
function gapsOf({ measured: { epochUs }, alongTrack }: EvaluatedSamples): Chart['gaps'] {
  const closest = (epochUs[epochUs.length - 1] - epochUs[0]) / 1000 / (10 * GRID);
  const gaps: Chart['gaps'] = [];
  alongTrack.forEach((error, k) => {
    if (!Number.isNaN(error)) return;
    const [time, last] = [epochUs[k] / 1000, gaps.at(-1)];
    if (last && (Number.isNaN(alongTrack[k - 1]) || time - last[1] <= closest)) last[1] = time;
    else gaps.push([time, time]);
  });
  return gaps;
}

function chartsOf({ integrity, odometer }: Evaluation, samples: EvaluatedSamples): Chart[] {
  const { basis, epochUs } = samples.measured;
  const gaps = gapsOf(samples);
  const groupOf = (k: number): string => {
    const group = samples.integrity[k] ?? 'sample';
    return basis[k] === 'bridged' && (group === 'sample' || group === 'nominal') ? 'bridged' : group;
  };
  const chart = (
    labels: Pick<Chart, 'title' | 'type' | 'x' | 'y'>,
    [name, unit]: string[],
    [xs, ys]: [Float64Array, Float64Array],
  ): Chart => {
    const rows = [...xs.keys()].filter((k) => Number.isFinite(xs[k] + ys[k]));
    const isStanford = labels.type === 'stanford';
    const errors = isStanford ? xs : ys;
    const { p95, max } = errorStatistics(rows.map((k) => (basis[k] === 'verified' ? errors[k] : NaN)));
    const scales = (isStanford ? [xs, ys] : [ys]).map((values) => errorStatistics(rows.map((k) => values[k])));
    const [usual, largest] = (['p95', 'max'] as const).map((figure) => Math.max(...scales.map((own) => own[figure])));
    const least = isStanford ? HEADROOM.alertLimit * (integrity?.alertLimit || 0) : 0;
    const reach = Math.max(Math.min(SCALE_IN_P95 * usual || Infinity, HEADROOM.largest * largest), least) || 1;
    return {
      ...labels,
      dots: thinned(
        rows.map((k) => [xs[k], ys[k], groupOf(k)]),
        [isStanford ? reach : Infinity, reach],
      ),
      errors: { name, unit, p95, max },
      reach,
      gaps: labels.type === 'time' ? gaps : [],
    };
  };
  const epochMs = epochUs.map((time) => time / 1000);
  const overTime = (name: string, unit: string, sign: string, errors: Float64Array): Chart =>
    chart(
      {
        title: `${name[0].toUpperCase()}${name.slice(1)} error`,
        type: 'time',
        x: 'UTC',
        y: `${unit}, positive ${sign}`,
      },
      [name, unit],
      [epochMs, errors],
    );
  const bounded = integrity?.of === 'horizontal' ? 'horizontal' : 'along-track';
  return [
    overTime('along-track', 'm', 'ahead', samples.alongTrack),
    overTime('cross-track', 'm', 'to the right', samples.crossTrack),
    overTime('speed', 'm/s', 'when faster', samples.speedError),
    chart(
      {
        title: 'Odometry error',
        type: 'scatter',
        x: `distance from the ${odometer ? 'reference sample' : 'balise group'} (m)`,
        y: 'm, positive when over-reading',
      },
      ['odometry', 'm'],
      [samples.fromReference.map(Math.abs), samples.odometryError],
    ),
    chart(
      { title: 'Stanford diagram', type: 'stanford', x: `${bounded} error (m)`, y: 'protection level (m)' },
      [bounded, 'm'],
      [samples.error, samples.level],
    ),
  ].filter(({ dots }) => dots.length > 0);
}

/** The map's cells are at first so many degrees a side, about a metre. They grow until at most so many marks are left. */
const MAP_GRID = { cell: 1e-5, mostMarks: 6000 };

/** Each cell keeps the worst sample of each group. */
function marksOf({ alongTrack: usual }: Evaluation, samples: EvaluatedSamples, places: TrackPlaces): MapMark[] {
  const { measured, alongTrack, crossTrack, provenError, level } = samples;
  const { longitude, latitude } = places;
  const groupOf = (k: number): MarkGroup => {
    if (Number.isNaN(alongTrack[k])) return 'uncompared';
    if (provenError[k] > level[k]) return 'breach';
    if (measured.nearestTrack[k] === 0) return 'wrongTrack';
    if (Math.abs(alongTrack[k]) > usual.p95) return 'large';
    return measured.basis[k] === 'bridged' ? 'bridged' : 'usual';
  };
  let rows = [...longitude.keys()].filter((k) => !Number.isNaN(longitude[k]));
  for (let cell = MAP_GRID.cell; rows.length > MAP_GRID.mostMarks; cell *= 2) {
    const worst = new Map<string, number>();
    for (const k of rows) {
      const key = `${Math.floor(longitude[k] / cell)} ${Math.floor(latitude[k] / cell)} ${groupOf(k)}`;
      if (!(Math.abs(alongTrack[worst.get(key) ?? -1]) >= Math.abs(alongTrack[k]))) worst.set(key, k);
    }
    rows = [...worst.values()];
  }
  const textOf = (k: number): string => {
    const outcome = measured.outcome[k];
    if (Number.isNaN(alongTrack[k]) && outcome !== 'compared') return `not compared, since ${REASON_WORDS[outcome]}`;
    const across = Number.isNaN(crossTrack[k]) ? '' : `, ${crossTrack[k].toFixed(2)} m across it`;
    return `${alongTrack[k].toFixed(2)} m along the track${across} (${measured.basis[k]} truth)`;
  };
  const rounded = (degrees: number): number => Number(degrees.toFixed(7));
  return rows.map((k) => [
    rounded(longitude[k]),
    rounded(latitude[k]),
    groupOf(k),
    measured.epochUs[k] / 1000,
    textOf(k),
  ]);
}

/** The page lists so many of the longest outages and gaps. */
const LISTED = 20;

export function pageDataOf(
  evaluation: Evaluation,
  samples: EvaluatedSamples,
  limits: LimitResult[],
): Omit<PageData, 'title' | 'isSimulated'> {
  return {
    sections: summarise(evaluation, limits, LISTED),
    charts: chartsOf(evaluation, samples),
    marks: marksOf(evaluation, samples, placesOf(evaluation, samples)),
    undecided: evaluation.undecided,
    isHazardous: samples.integrity.some((name, k) => name === 'hazardouslyMisleading' && !samples.undecided[k]),
    alertLimit: evaluation.integrity?.alertLimit || undefined,
  };
}
