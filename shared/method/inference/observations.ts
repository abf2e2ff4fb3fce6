import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { STANDSTILL_SPEED } from '../../model/checks.ts';
import type { Positions } from '../matching/positions.ts';
import {
  HALT_SECONDS,
  HOLE,
  MOST_WEIGHT,
  REMEMBERED_OBSERVATIONS,
  ROLLING_SPEED,
  SHORTEST_INTERVAL,
  SPACING,
  STEADY_RUN,
  STUCK_ODOMETER,
  TOP_SPEED,
} from './constants.ts';

/** s. This keeps two samples with one timestamp from dividing by 0. */
const CLOCK_TICK = 1e-3;

/** A sample that inference looks at. The totals run from the start of the recording. */
export interface Observation {
  index: number;
  longitude: number;
  latitude: number;
  seconds: number;
  /** How many times `SPACING` this observation stands for. */
  weight: number;
  /** Total of the most metres that the train can have run. */
  reach: number;
  /** Total of the odometer's metres, either way. */
  odometer: number;
  /** Total of the steps for which the odometer is unknown. */
  unmeasured: number;
  /** Total of the speed's changes of sign. With no odometer, of the times that steady positions doubled back. */
  signChanges: number;
  /** Total of the steps in which the train may have stopped. */
  slowSteps: number;
}

/** Thins a recording to about one sample every `SPACING`, with both its ends and the places where it halts. */
export function observe(positions: Positions): Observation[] {
  const observer = new Observer(positions);
  const observations: Observation[] = [];
  for (let i = 0; i < positions.length; i++) {
    const observation = observer.advance(i, i === positions.length - 1);
    if (observation) observations.push(observation);
  }
  return observations;
}

/** Chooses the observations, a sample at a time. The positions may grow meanwhile. */
export class Observer {
  private readonly positions: Positions;
  private readonly startUs: number;
  /** The last few observations, and the sample of the last. */
  private readonly recent: Observation[] = [];
  private lastSample = 0;
  private lastHeading = [0, 0];
  private odometer = 0;
  private unmeasured = 0;
  private signChanges = 0;
  private slowSteps = 0;
  private holeReach = 0;
  private sign = 0;
  private isAtHalt = false;

  /** There must be a first sample. */
  constructor(positions: Positions) {
    this.positions = positions;
    this.startUs = positions.epochUs[0];
  }

  /** Takes the next sample, and returns it as an observation if one is due, or `isWanted` in any case. */
  advance(i: number, isWanted: boolean): Observation | undefined {
    this.addToTotals(i);
    const last = this.recent.at(-1);
    if (last) {
      const seconds = this.secondsAt(i) - last.seconds;
      if (seconds < SHORTEST_INTERVAL && !isWanted) return undefined;
      const progressed = this.hasProgressed(i, last);
      const halted = !this.isAtHalt && (this.signChanges > last.signChanges || seconds >= HALT_SECONDS);
      if (!progressed && !halted && !isWanted) return undefined;
      this.isAtHalt = !progressed;
      if (progressed && this.ranSteadily(i)) this.noteHeading(i, last);
    }
    const observation = this.observationAt(i);
    this.holeReach = 0;
    this.lastSample = i;
    if (this.recent.push(observation) > REMEMBERED_OBSERVATIONS) this.recent.shift();
    return observation;
  }

  /** What the newest sample would be as the next observation. */
  observationAt(i: number): Observation {
    const { odometer, unmeasured, signChanges, slowSteps, holeReach } = this;
    const last = this.recent.at(-1);
    const seconds = this.secondsAt(i);
    let [weight, reach] = [1, 0];
    if (last) {
      const chord = this.distanceTo(i, last);
      const possible = Math.min(chord, TOP_SPEED * (seconds - last.seconds));
      weight = Math.min(Math.max(possible / SPACING, 1), MOST_WEIGHT);
      reach =
        last.reach + Math.max(holeReach > 0 ? HOLE.chordFactor * chord : chord, odometer - last.odometer + holeReach);
    }
    return {
      index: last ? last.index + 1 : 0,
      longitude: this.positions.longitude[i],
      latitude: this.positions.latitude[i],
      seconds,
      weight,
      reach,
      odometer,
      unmeasured,
      signChanges,
      slowSteps,
    };
  }

  /** The positions have lost so many samples at their start. */
  forget(samples: number): void {
    this.lastSample = Math.max(this.lastSample - samples, 0);
  }

  private addToTotals(i: number): void {
    const { epochUs, speed } = this.positions;
    const pace = Math.abs(speed[i]); // NaN without an odometer, and then every comparison is false
    if (i > 0) {
      const interval = (epochUs[i] - epochUs[i - 1]) / 1e6;
      const step = ((pace + Math.abs(speed[i - 1])) / 2) * interval;
      const isHole = interval > HOLE.seconds;
      if (isHole || Number.isNaN(step)) this.unmeasured++;
      else this.odometer += step;
      if (isHole || !(pace > ROLLING_SPEED)) this.slowSteps++;
      if (isHole) this.holeReach += HOLE.speedFactor * interval * Math.max(this.paceAt(i - 1, -1), this.paceAt(i, 1));
    }
    if (pace >= STANDSTILL_SPEED) {
      if (this.sign * speed[i] < 0) this.signChanges++;
      this.sign = Math.sign(speed[i]);
    }
  }

  private hasProgressed(i: number, last: Observation): boolean {
    const pace = Math.abs(this.positions.speed[i]);
    const isFarEnough = this.distanceTo(i, last) >= (pace < STANDSTILL_SPEED ? STUCK_ODOMETER : SPACING);
    // Unless the odometer shows a move, the positions must not look like scatter.
    return isFarEnough && (pace >= STANDSTILL_SPEED || this.ranSteadily(i) || this.isNewGround(i));
  }

  private isNewGround(i: number): boolean {
    return this.recent.every((other) => this.distanceTo(i, other) >= SPACING);
  }

  private noteHeading(i: number, last: Observation): void {
    const { longitude, latitude } = this.positions;
    const heading = [
      (longitude[i] - last.longitude) * Math.cos(last.latitude * RADIANS_PER_DEGREE),
      latitude[i] - last.latitude,
    ];
    const doublesBack = heading[0] * this.lastHeading[0] + heading[1] * this.lastHeading[1] < 0;
    if (doublesBack) this.signChanges++;
    this.lastHeading = heading;
  }

  /** With no odometer, whether the positions came from the last observation bit by bit. Scatter jumps instead. */
  private ranSteadily(to: number): boolean {
    const { epochUs, speed } = this.positions;
    const from = this.lastSample;
    if (!Number.isNaN(speed[to]) || epochUs[to] - epochUs[from] > HALT_SECONDS * 1e6) return false;
    const middle = (from + to) >> 1;
    const halves = [this.between(from, middle), this.between(middle, to)];
    const chord = this.between(from, to);
    return (
      Math.min(...halves) > chord / STEADY_RUN.chordPerHalf && halves[0] + halves[1] < STEADY_RUN.halvesPerChord * chord
    );
  }

  /** The speed (m/s) at one side of a hole: the odometer's, or else from the next sample away from the hole. */
  private paceAt(i: number, away: 1 | -1): number {
    const { length, epochUs, speed } = this.positions;
    if (!Number.isNaN(speed[i])) return Math.abs(speed[i]);
    const j = Math.min(Math.max(i + away, 0), length - 1);
    return Math.min(this.between(i, j) / Math.max(Math.abs(epochUs[j] - epochUs[i]) / 1e6, CLOCK_TICK), TOP_SPEED);
  }

  private secondsAt(i: number): number {
    return (this.positions.epochUs[i] - this.startUs) / 1e6;
  }

  private between(i: number, j: number): number {
    const { longitude, latitude } = this.positions;
    return distanceBetween(longitude[i], latitude[i], longitude[j], latitude[j]);
  }

  private distanceTo(i: number, to: Observation): number {
    return distanceBetween(this.positions.longitude[i], this.positions.latitude[i], to.longitude, to.latitude);
  }
}
