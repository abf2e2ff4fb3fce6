import { wrap180 } from '../../base/geometry/angles.ts';
import type { Row } from '../../lake/sql/engine.ts';

/** Points count from this speed (m/s), and up to this distance (m) from the track. */
const SLOWEST = 2;
const FURTHEST = 20;
/** A yaw that changes by more (°) from one point to the next shows a reversal. */
const REVERSING_TURN = 90;
/** A step that is this many times the one before it, and longer than this (m), skips track. */
const HOLE = { ratio: 3, metres: 20 };

/** One signal of the INS and of the track over distance, as columns. */
export interface Series {
  /** Ascending. */
  metres: number[];
  ins: number[];
  track: number[];
  /** The metres that a point stands for, so that slow running weighs no more than fast. */
  weight: number[];
  /** Counts holes and reversals. The signal is continuous within a stretch. */
  stretch: number[];
}

/** `points` are one run's, in order of time. */
export function seriesOf(points: Row[], signal: string): Series {
  const series: Series = { metres: [], ins: [], track: [], weight: [], stretch: [] };
  let previous: Row | undefined;
  let [stretch, stepBefore] = [0, 0];
  for (const point of points) {
    const error = point[`${signal}_error`];
    const isMoving = point.speed === null || Math.abs(Number(point.speed)) >= SLOWEST;
    if (typeof error !== 'number' || !isMoving || !(Number(point.geometry_error) < FURTHEST)) continue;
    const step = Number(point.kilometrage) - Number(previous?.kilometrage);
    // A position that leaps ahead must not shut out the points after it.
    if (step <= 0 && step > -HOLE.metres) continue;
    const turn = wrap180(Number(point.yaw) - Number(previous?.yaw));
    const reverses = Math.abs(turn) > REVERSING_TURN || Number(point.speed) * Number(previous?.speed) < 0;
    const continues = step > 0 && step <= Math.max(HOLE.metres, HOLE.ratio * stepBefore) && !reverses;
    if (!continues) stretch++;
    series.metres.push((series.metres.at(-1) ?? 0) + (Math.abs(step) || 0));
    const ins = signal === 'yaw' && previous ? (series.ins.at(-1) ?? 0) + (reverses ? 0 : turn) : Number(point[signal]);
    series.ins.push(ins);
    series.track.push(ins - error);
    series.weight.push(continues ? step : 0);
    series.stretch.push(stretch);
    previous = point;
    stepBefore = Math.abs(step) || 0;
  }
  return series;
}

/** The track's signal so many metres behind each point. NaN where that lies outside the point's stretch. */
export function trackBehind({ metres, track, stretch }: Series, lag: number): Float64Array {
  const values = new Float64Array(metres.length).fill(NaN);
  for (let i = 0, j = 0; i < metres.length; i++) {
    const at = metres[i] - lag;
    while (j + 2 < metres.length && metres[j + 1] < at) j++;
    if (stretch[j] !== stretch[i] || stretch[j + 1] !== stretch[i] || at < metres[j] || at > metres[j + 1]) continue;
    values[i] = track[j] + ((track[j + 1] - track[j]) * (at - metres[j])) / (metres[j + 1] - metres[j]);
  }
  return values;
}
