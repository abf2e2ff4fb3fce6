import { ABOUT_A_SECOND_US } from '../../../base/about-a-second.ts';
import { pick } from '../../../base/columns.ts';
import { RADIANS_PER_DEGREE, wrap180 } from '../../../base/geometry/angles.ts';
import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { perCheck, type PerCheck } from '../../../model/checks.ts';
import type { RunPoints } from '../run-points.ts';
import type { StepSpan } from './spans.ts';

/** A pause of the logger lasts over this multiple of the steps beside it. So a slow but steady rate has none. */
export const PAUSE_IN_STEPS = 3;

/** Below this speed (m/s), noise hides which way the coach goes. */
const MOVING_SPEED = 1;

/** Over two steps, the track point must move so many metres to show the track's direction. */
const LEAST_TRACK_MOVE = 1;

/**
 * A run in steps of about a second, so that a fault looks the same at any sample rate. A value is that of the
 * step's last row. Sideways and lengthwise values are in the coach's frame, and so keep their sign at a reversal.
 */
export class Seconds {
  readonly length: number;
  readonly lastRow: Int32Array;
  /** s since the run's start. */
  readonly time: Float64Array;
  /** m/s, unsigned: the odometer's, or else the position's. */
  readonly speed: Float64Array;
  /** m travelled since the run's start, at that speed. */
  readonly way: Float64Array;
  /** 1 forwards, -1 backwards. */
  readonly sense: Int8Array;
  /** The checks that any of its rows violates. */
  readonly violated: Uint8Array;
  readonly thresholds: PerCheck<Float64Array>;
  /** The greatest `geometry` error of its rows (m). */
  readonly offset: Float64Array;
  /** m that the position lies to the right of the track. */
  readonly aside: Float64Array;
  /** The unit vector of the way that the coach faces. It is 0 until that is known. */
  readonly axisEast: Float64Array;
  readonly axisNorth: Float64Array;
  /** How far the track bends to the right in this step: its turn (rad) times the step's length (m). */
  readonly trackTurn: Float64Array;
  /** m from the position before to this one. */
  readonly moved: Float64Array;
  /** m that the odometer counts in this step. */
  readonly wheelStep: Float64Array;
  /** m that the position advances beyond that. */
  readonly gain: Float64Array;

  private readonly run: RunPoints;

  constructor(run: RunPoints) {
    this.run = run;
    this.lastRow = lastRowsOf(run.epochUs);
    const length = (this.length = this.lastRow.length);
    const column = (): Float64Array => new Float64Array(length);
    this.time = this.of(run.epochUs).map((epochUs) => (epochUs - run.epochUs[0]) / 1e6);
    this.sense = Int8Array.from(this.lastRow, (row) => (run.backwards[row] ? -1 : 1));
    this.speed = this.of(run.speed).map(Math.abs);
    this.violated = new Uint8Array(length);
    this.thresholds = perCheck(column);
    this.way = column();
    this.offset = column();
    this.aside = column();
    this.axisEast = column();
    this.axisNorth = column();
    this.trackTurn = column();
    this.moved = column();
    this.wheelStep = column();
    this.gain = column();
    this.sumRows();
    this.fillThresholds();
    this.followTrack();
    this.signFirstSteps();
  }

  /** A column of the run, at each step's last row. */
  of(values: Float64Array): Float64Array {
    return pick(values, this.lastRow);
  }

  readonly isMoving = (step: number): boolean => this.speed[step] >= MOVING_SPEED;

  /** s that a step takes. */
  duration(step: number): number {
    return step === 0 ? 0 : this.time[step] - this.time[step - 1];
  }

  secondsIn({ from, to }: StepSpan): number {
    return this.time[to - 1] - this.time[Math.max(0, from - 1)];
  }

  metresIn({ from, to }: StepSpan): number {
    return this.way[to - 1] - this.way[Math.max(0, from - 1)];
  }

  /** The span with so many more steps at each end. */
  widened({ from, to }: StepSpan, steps: number): StepSpan {
    return { from: Math.max(0, from - steps), to: Math.min(this.length, to + steps) };
  }

  /** The span with at least a step more at each end, and as many as lie within `metres` and `mostSteps`. */
  around(span: StepSpan, metres: number, mostSteps: number): StepSpan {
    const widest = this.widened(span, mostSteps);
    let { from, to } = this.widened(span, 1);
    while (from > widest.from && this.way[span.from] - this.way[from] < metres) from--;
    while (to < widest.to && this.way[to - 1] - this.way[span.to - 1] < metres) to++;
    return { from, to };
  }

  /** The spans of steps that pass a test, joined across up to `bridge` steps that do not. */
  spansWhere(test: (step: number) => boolean, bridge = 0): StepSpan[] {
    const spans: StepSpan[] = [];
    for (let step = 0; step < this.length; step++) {
      if (!test(step)) continue;
      const last = spans.at(-1);
      if (last && step - last.to <= bridge) last.to = step + 1;
      else spans.push({ from: step, to: step + 1 });
    }
    return spans;
  }

  private sumRows(): void {
    const { epochUs, speed, integrity, errors, backwards, alongTrackCorrection } = this.run;
    for (let step = 0, row = 0; step < this.length; step++) {
      for (; row <= this.lastRow[step]; row++) {
        this.violated[step] |= integrity[row];
        this.offset[step] = Math.max(this.offset[step], errors.geometry[row]);
        if (row === 0 || epochUs[row] === epochUs[row - 1]) continue;
        this.wheelStep[step] += ((speed[row] + speed[row - 1]) / 2e6) * (epochUs[row] - epochUs[row - 1]);
        const gain = (backwards[row] ? 1 : -1) * errors.longitudinal[row];
        // The refined method's error already spans the whole step.
        this.gain[step] = Number.isNaN(alongTrackCorrection[row]) ? this.gain[step] + gain : gain;
      }
    }
    // The run may end within a step, and that error then overlaps the one before.
    const last = this.length - 1;
    if (!Number.isNaN(alongTrackCorrection[this.lastRow[last]])) this.gain[last] *= Math.min(1, this.duration(last));
  }

  private fillThresholds(): void {
    let step = 0;
    for (const { toRow, thresholds } of this.run.days) {
      const from = step;
      while (this.lastRow[step] < toRow) step++;
      perCheck(({ name }) => this.thresholds[name].fill(thresholds[name], from, step));
    }
  }

  /** Fills in what needs the track's direction. The axis is the way that the coach faces. */
  private followTrack(): void {
    const { run, lastRow, length } = this;
    const scale = new LocalScale();
    let [axisEast, axisNorth] = [0, 0];
    for (let step = 0; step < length; step++) {
      const [before, row, after] = [lastRow[Math.max(0, step - 1)], lastRow[step], lastRow[step + 1] ?? lastRow[step]];
      scale.at(run.latitude[row]);
      const east = (to: number, from: number): number => wrap180(to - from) * scale.east;
      const north = (to: number, from: number): number => (to - from) * scale.north;
      const { longitude, latitude, trackLongitude, trackLatitude } = run;
      this.moved[step] = Math.hypot(east(longitude[row], longitude[before]), north(latitude[row], latitude[before]));
      if (Number.isNaN(this.speed[step])) this.speed[step] = this.moved[step] / this.duration(step) || 0;
      if (step > 0) this.way[step] = this.way[step - 1] + this.speed[step] * this.duration(step);

      const inEast = east(trackLongitude[row], trackLongitude[before]);
      const inNorth = north(trackLatitude[row], trackLatitude[before]);
      const outEast = east(trackLongitude[after], trackLongitude[row]);
      const outNorth = north(trackLatitude[after], trackLatitude[row]);
      if (this.isMoving(step) && Math.hypot(inEast + outEast, inNorth + outNorth) > LEAST_TRACK_MOVE) {
        const [wayEast, wayNorth] = [inEast + outEast, inNorth + outNorth];
        // A faulty position may take the track point backwards. With no odometer, only continuity shows a reversal.
        const isAgainstAxis = Number.isNaN(run.speed[row])
          ? wayEast * axisEast + wayNorth * axisNorth < 0
          : (run.kilometrage[after] - run.kilometrage[before]) * this.sense[step] < 0;
        const facing = isAgainstAxis ? -1 : 1;
        [axisEast, axisNorth] = [facing * wayEast, facing * wayNorth];
        const turn = Math.atan2(inNorth * outEast - inEast * outNorth, inEast * outEast + inNorth * outNorth);
        this.trackTurn[step] = facing * turn * this.speed[step] * this.duration(step);
      } else if (!Number.isNaN(run.yaw[row])) {
        const yaw = run.yaw[row] * RADIANS_PER_DEGREE;
        [axisEast, axisNorth] = [this.sense[step] * Math.sin(yaw), this.sense[step] * Math.cos(yaw)];
      }
      const right =
        east(longitude[row], trackLongitude[row]) * axisNorth - north(latitude[row], trackLatitude[row]) * axisEast;
      this.aside[step] = (right < 0 ? -1 : 1) * run.errors.geometry[row];
      const axisLength = Math.sqrt(axisEast * axisEast + axisNorth * axisNorth) || 1;
      this.axisEast[step] = axisEast / axisLength;
      this.axisNorth[step] = axisNorth / axisLength;
    }
  }

  /** Until the axis is known, the side is not. The first known axis gives it, or the start would seem to be a leap. */
  private signFirstSteps(): void {
    const { longitude, latitude, trackLongitude, trackLatitude } = this.run;
    const known = this.axisEast.findIndex((east, step) => east !== 0 || this.axisNorth[step] !== 0);
    const scale = new LocalScale().at(latitude[0]);
    for (let step = 0; step < known; step++) {
      const row = this.lastRow[step];
      const east = wrap180(longitude[row] - trackLongitude[row]) * scale.east;
      const north = (latitude[row] - trackLatitude[row]) * scale.north;
      if (east * this.axisNorth[known] < north * this.axisEast[known]) this.aside[step] *= -1;
    }
  }
}

function lastRowsOf(epochUs: Float64Array): Int32Array {
  const rows = [0];
  for (let row = 1; row < epochUs.length; row++)
    if (epochUs[row] - epochUs[rows[rows.length - 1]] >= ABOUT_A_SECOND_US || row === epochUs.length - 1)
      rows.push(row);
  return Int32Array.from(rows);
}
