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
export function observe({ length, epochUs, longitude, latitude, speed }: Positions): Observation[] {
  const observations: Observation[] = [];
  let [odometer, unmeasured, signChanges, slowSteps, holeReach] = [0, 0, 0, 0, 0];
  let sign = 0;
  let isAtHalt = false;
  let lastSample = 0;
  let lastHeading = [0, 0];
  const distanceTo = (i: number, to: Observation): number =>
    distanceBetween(longitude[i], latitude[i], to.longitude, to.latitude);
  const isNewGround = (i: number): boolean =>
    observations.slice(-REMEMBERED_OBSERVATIONS).every((other) => distanceTo(i, other) >= SPACING);

  for (let i = 0; i < length; i++) {
    const seconds = (epochUs[i] - epochUs[0]) / 1e6;
    const pace = Math.abs(speed[i]); // NaN without an odometer, and then every comparison is false
    if (i > 0) {
      const interval = (epochUs[i] - epochUs[i - 1]) / 1e6;
      const step = ((pace + Math.abs(speed[i - 1])) / 2) * interval;
      const isHole = interval > HOLE.seconds;
      if (isHole || Number.isNaN(step)) unmeasured++;
      else odometer += step;
      if (isHole || !(pace > ROLLING_SPEED)) slowSteps++;
      if (isHole) holeReach += HOLE.speedFactor * interval * Math.max(paceAt(i - 1, -1), paceAt(i, 1));
    }
    if (pace >= STANDSTILL_SPEED) {
      if (sign * speed[i] < 0) signChanges++;
      sign = Math.sign(speed[i]);
    }

    const last = observations.at(-1);
    let [weight, reach] = [1, 0];
    if (last) {
      const isFinal = i === length - 1;
      if (seconds - last.seconds < SHORTEST_INTERVAL && !isFinal) continue;
      const chord = distanceTo(i, last);
      const isFarEnough = chord >= (pace < STANDSTILL_SPEED ? STUCK_ODOMETER : SPACING);
      // Unless the odometer shows a move, the positions must not look like scatter.
      const progressed = isFarEnough && (pace >= STANDSTILL_SPEED || ranSteadily(lastSample, i) || isNewGround(i));
      const halted = !isAtHalt && (signChanges > last.signChanges || seconds - last.seconds >= HALT_SECONDS);
      if (!progressed && !halted && !isFinal) continue;
      isAtHalt = !progressed;
      if (progressed && ranSteadily(lastSample, i)) {
        const heading = [
          (longitude[i] - last.longitude) * Math.cos(last.latitude * RADIANS_PER_DEGREE),
          latitude[i] - last.latitude,
        ];
        const doublesBack = heading[0] * lastHeading[0] + heading[1] * lastHeading[1] < 0;
        if (doublesBack) signChanges++;
        lastHeading = heading;
      }
      const possible = Math.min(chord, TOP_SPEED * (seconds - last.seconds));
      weight = Math.min(Math.max(possible / SPACING, 1), MOST_WEIGHT);
      reach =
        last.reach + Math.max(holeReach > 0 ? HOLE.chordFactor * chord : chord, odometer - last.odometer + holeReach);
    }
    holeReach = 0;
    lastSample = i;
    observations.push({
      index: observations.length,
      longitude: longitude[i],
      latitude: latitude[i],
      seconds,
      weight,
      reach,
      odometer,
      unmeasured,
      signChanges,
      slowSteps,
    });
  }
  return observations;

  /** With no odometer, whether the positions went from one sample to the other bit by bit. Scatter jumps instead. */
  function ranSteadily(from: number, to: number): boolean {
    if (!Number.isNaN(speed[to]) || epochUs[to] - epochUs[from] > HALT_SECONDS * 1e6) return false;
    const between = (i: number, j: number): number =>
      distanceBetween(longitude[i], latitude[i], longitude[j], latitude[j]);
    const middle = (from + to) >> 1;
    const halves = [between(from, middle), between(middle, to)];
    const chord = between(from, to);
    return (
      Math.min(...halves) > chord / STEADY_RUN.chordPerHalf && halves[0] + halves[1] < STEADY_RUN.halvesPerChord * chord
    );
  }

  /** The speed (m/s) at one side of a hole: the odometer's, or else from the next sample away from the hole. */
  function paceAt(i: number, away: 1 | -1): number {
    if (!Number.isNaN(speed[i])) return Math.abs(speed[i]);
    const j = Math.min(Math.max(i + away, 0), length - 1);
    const metres = distanceBetween(longitude[i], latitude[i], longitude[j], latitude[j]);
    return Math.min(metres / Math.max(Math.abs(epochUs[j] - epochUs[i]) / 1e6, CLOCK_TICK), TOP_SPEED);
  }
}
