// An odometer's count has no origin on the track. So its error is counted from a reference sample on.
import { unknownColumn } from '../../../base/columns.ts';
import type { RunTruth } from '../../location/truth.ts';
import type { Candidate } from '../candidate.ts';
import type { MeasuredSamples } from './measure.ts';

/** For each entry, since its reference. Lengths are in m. */
export interface CountErrors {
  /** The entry that is its reference. */
  reference: Int32Array;
  /** The way that the train has run, and how much more the odometer has counted. */
  way: Float64Array;
  overReading: Float64Array;
}

/** m. A count that drops by more than this, to less than half, has been reset. */
const LEAST_RESET = 5;

/** The candidate's rows at which its count was reset or has wrapped around. */
export function resetsOf({ position: count }: Candidate): number[] {
  return [...count.keys()].filter((i) => {
    const [step, stepBefore] = [count[i] - count[i - 1], count[i - 1] - count[i - 2]];
    // A count with a sign may also run down to 0, but then it did so a step before too.
    return Math.abs(step) > LEAST_RESET && Math.abs(count[i]) < Math.abs(count[i - 1]) / 2 && !(step * stepBefore > 0);
  });
}

/** For each point of a run: the way run, and a number that changes wherever the way from the point before is unknown. */
function waysOf(run: RunTruth): { way: Float64Array; piece: Int32Array } {
  const { axis, travel } = run.course;
  const [way, piece] = [new Float64Array(axis.length), new Int32Array(axis.length)];
  for (let i = 1; i < axis.length; i++) {
    piece[i] = piece[i - 1] + Number(!run.follows(i));
    way[i] = way[i - 1] + (run.follows(i) ? travel[i] * (axis[i] - axis[i - 1]) : 0);
  }
  return { way, piece };
}

/** The steps between neighbouring entries that have a truth. `from` is -1 where the entry is a new reference. */
function stepsOf(measured: MeasuredSamples, resets: number[]): { from: Int32Array; way: Float64Array } {
  const { length, run, before, axis, rows } = measured;
  const steps = { from: new Int32Array(length).fill(-1), way: unknownColumn(length) };
  let ways: ReturnType<typeof waysOf> | undefined;
  for (let k = 0, last = -1, lastWay = NaN, nextReset = 0; k < length; k++) {
    const [own, point] = [run[k], before[k]];
    if (!own || Number.isNaN(axis[k])) continue;
    if (!ways || run[last] !== own) ways = waysOf(own);
    const { axis: onAxis, travel } = own.course;
    const way = ways.way[point] + (travel[point + 1] ?? 0) * (axis[k] - onAxis[point]);
    let isJoined = run[last] === own && ways.piece[before[last]] === ways.piece[point];
    for (; resets[nextReset] <= rows[k]; nextReset++) isJoined = false;
    if (isJoined) [steps.from[k], steps.way[k]] = [last, way - lastWay];
    [last, lastWay] = [k, way];
  }
  return steps;
}

export function countErrors(candidate: Candidate, measured: MeasuredSamples, resets: number[]): CountErrors {
  const { length, rows, axis, travel } = measured;
  const steps = stepsOf(measured, resets);
  /** `sense` is 0 for a count that always grows. Otherwise the count has a sign, and that is its direction on the axis. */
  const errorOver = (k: number, sense: number): number => {
    const from = steps.from[k];
    const counted = candidate.position[rows[k]] - candidate.position[rows[from]];
    return sense === 0 ? counted - steps.way[k] : travel[k] * (sense * counted - (axis[k] - axis[from]));
  };
  const misfits = [0, 1, -1].map((sense) => {
    let sum = 0;
    for (let k = 0; k < length; k++) if (steps.from[k] >= 0) sum += Math.abs(errorOver(k, sense));
    return { sense, sum };
  });
  const { sense } = misfits.reduce((best, other) => (other.sum < best.sum ? other : best));

  const errors = { reference: new Int32Array(length), way: unknownColumn(length), overReading: unknownColumn(length) };
  for (let k = 0; k < length; k++) {
    if (Number.isNaN(axis[k])) continue;
    const from = steps.from[k];
    errors.reference[k] = from < 0 ? k : errors.reference[from];
    errors.way[k] = from < 0 ? 0 : errors.way[from] + steps.way[k];
    errors.overReading[k] = from < 0 ? 0 : errors.overReading[from] + errorOver(k, sense);
  }
  return errors;
}

/** How much too far it has counted, per metre, over all its references. */
export function driftOf({ reference, way, overReading }: CountErrors): number {
  const lastEntries = new Map<number, number>();
  way.forEach((metres, k) => Number.isNaN(metres) || lastEntries.set(reference[k], k));
  const total = (column: Float64Array): number => [...lastEntries.values()].reduce((sum, k) => sum + column[k], 0);
  return total(way) > 0 ? total(overReading) / total(way) : NaN;
}
