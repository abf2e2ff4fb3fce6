// Finds the samples of a recording that show where track lies.
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { medianOf, spreadOf } from '../../base/robust.ts';
import { STANDSTILL_SPEED } from '../../model/checks.ts';
import { LACKS_SATELLITES, UNKNOWN_FIX } from '../../model/fix-kinds.ts';
import type { Recording } from '../../model/recording.ts';
import { TOP_SPEED } from '../inference/constants.ts';
import { chordBetween } from '../matching/steps.ts';
import {
  CLEAR_SPEED,
  HOLE,
  JUMP,
  LONGEST_EXCURSION,
  SAMPLE_SPACING,
  SHARPEST_CORNER,
  SHORTEST_STEP,
  STANDING,
} from './constants.ts';
import { cosineOf } from './pose.ts';

/** All that drawing may see. The speed only tells when the vehicle stands, and the height only tells a helix. */
export type Fixes = Pick<Recording, 'length' | 'epochUs' | 'latitude' | 'longitude' | 'height' | 'speed' | 'fixKind'>;

/** Samples, at least `SAMPLE_SPACING` apart, between which the vehicle ran one way with no jump and no hole. */
export interface Move {
  samples: number[];
  /** The positions have jumped since the move before. */
  followsJump: boolean;
}

/** Independent noise of 1 m in the positions gives a step's surprise a σ of this many m. */
const SURPRISE_PER_NOISE = Math.sqrt(5);

const scale = new LocalScale();

/** `noise` is the σ (m) by which the positions scatter sideways from one sample to the next. */
export function movesOf(fixes: Fixes): { moves: Move[]; noise: number } {
  const samples = withSatellites(fixes);
  const steps = new SampleSteps(fixes, samples);
  const surprises = steps.surprises();
  const spreadIn = (metres: Float64Array): number =>
    spreadOf(samples.length, (k) => (steps.speed(k) >= CLEAR_SPEED ? metres[k] : NaN)) || 0;
  const spreads = { sideways: spreadIn(surprises.sideways), along: spreadIn(surprises.along) };
  const surprisesIn = (way: keyof typeof spreads, k: number): boolean =>
    Math.abs(surprises[way][k]) > Math.max(JUMP.sigmas * spreads[way], JUMP[way] * steps.seconds[k] ** 2);
  const jumps = (k: number): boolean =>
    steps.speed(k) > TOP_SPEED || surprisesIn('sideways', k) || surprisesIn('along', k);

  const moves: Move[] = [];
  let start = 0;
  let followsJump = false;
  for (let k = 1; k <= samples.length; k++) {
    const isJump = k < samples.length && jumps(k);
    if (k < samples.length && !isJump && !steps.isHole(k)) continue;
    const seconds = (fixes.epochUs[samples[k - 1]] - fixes.epochUs[samples[start]]) / 1e6;
    if (!(followsJump && isJump && seconds <= LONGEST_EXCURSION)) {
      const moving = samples.slice(start, k).filter((_, i) => !stands(fixes, samples, start + i, start, k - 1));
      for (const [i, part] of splitAtCorners(fixes, spacedOut(fixes, moving)).entries())
        moves.push({ samples: part, followsJump: followsJump && i === 0 });
    }
    [start, followsJump] = [k, isJump];
  }
  return { moves, noise: spreads.sideways / SURPRISE_PER_NOISE };
}

function withSatellites({ length, epochUs, fixKind }: Fixes): number[] {
  const samples: number[] = [];
  let due = -Infinity;
  for (let i = 0; i < length; i++) {
    if (epochUs[i] < due || LACKS_SATELLITES[fixKind?.[i] ?? UNKNOWN_FIX]) continue;
    samples.push(i);
    due = epochUs[i] + SHORTEST_STEP * 1e6;
  }
  return samples;
}

/** Step `k` leads to the sample `k` from the one before. Step 0 is NaN. */
class SampleSteps {
  readonly seconds: Float64Array;
  /** m/s */
  private readonly east: Float64Array;
  private readonly north: Float64Array;
  private readonly usualSeconds: number;

  constructor({ epochUs, longitude, latitude }: Fixes, samples: number[]) {
    [this.seconds, this.east, this.north] = [0, 1, 2].map(() => new Float64Array(samples.length).fill(NaN));
    for (let k = 1; k < samples.length; k++) {
      const [from, to] = [samples[k - 1], samples[k]];
      scale.at(latitude[to]);
      this.seconds[k] = (epochUs[to] - epochUs[from]) / 1e6;
      this.east[k] = ((longitude[to] - longitude[from]) * scale.east) / this.seconds[k];
      this.north[k] = ((latitude[to] - latitude[from]) * scale.north) / this.seconds[k];
    }
    this.usualSeconds = medianOf(samples.length, (k) => (this.speed(k) >= STANDING.speed ? this.seconds[k] : NaN));
  }

  speed(k: number): number {
    return Math.sqrt(this.east[k] ** 2 + this.north[k] ** 2);
  }

  isHole(k: number): boolean {
    return this.seconds[k] > HOLE.intervals * this.usualSeconds && this.speed(k) * this.seconds[k] > HOLE.metres;
  }

  /** The m by which each step differs from what the steps around it lead one to expect. */
  surprises(): Record<'sideways' | 'along', Float64Array> {
    const { seconds, east, north } = this;
    const [sideways, along] = [0, 1].map(() => new Float64Array(seconds.length).fill(NaN));
    for (let k = 1; k < seconds.length; k++) {
      // At an end, or beside a hole, only one neighbour tells.
      const isKnown = (other: number): boolean => other > 0 && other < seconds.length && !this.isHole(other);
      const before = isKnown(k - 1) ? k - 1 : k + 1;
      const after = isKnown(k + 1) ? k + 1 : k - 1;
      if (!isKnown(before) || this.isHole(k)) continue;
      const share = (seconds[before] + seconds[k]) / (seconds[before] + 2 * seconds[k] + seconds[after]);
      const expectedEast = east[before] + share * (east[after] - east[before]);
      const expectedNorth = north[before] + share * (north[after] - north[before]);
      const x = (east[k] - expectedEast) * seconds[k];
      const y = (north[k] - expectedNorth) * seconds[k];
      const speed = Math.sqrt(expectedEast ** 2 + expectedNorth ** 2);
      // With no clear direction, any surprise may be sideways.
      sideways[k] = speed < CLEAR_SPEED ? Math.sqrt(x * x + y * y) : (x * expectedNorth - y * expectedEast) / speed;
      along[k] = speed < CLEAR_SPEED ? 0 : (x * expectedEast + y * expectedNorth) / speed;
    }
    return { sideways, along };
  }
}

/** Whether the vehicle stands at `samples[k]`. Only the samples from `first` to `last` are looked at. */
function stands(fixes: Fixes, samples: number[], k: number, first: number, last: number): boolean {
  const odometer = Math.abs(fixes.speed[samples[k]]);
  if (odometer >= STANDING.speed / 2) return false;
  const [from, to] = [samples[Math.max(k - STANDING.samples, first)], samples[Math.min(k + STANDING.samples, last)]];
  const metres = chordBetween(fixes, scale.at(fixes.latitude[from]), from, to);
  const seconds = (fixes.epochUs[to] - fixes.epochUs[from]) / 1e6;
  return metres <= seconds * (odometer < STANDSTILL_SPEED ? CLEAR_SPEED : STANDING.speed);
}

function spacedOut(fixes: Fixes, samples: number[]): number[] {
  const kept = samples.slice(0, 1);
  for (const sample of samples) {
    const metres = chordBetween(fixes, scale.at(fixes.latitude[sample]), kept[kept.length - 1], sample);
    if (metres >= SAMPLE_SPACING) kept.push(sample);
  }
  return kept;
}

/** The sample at a corner ends one part and starts the next. */
function splitAtCorners({ longitude, latitude }: Fixes, samples: number[]): number[][] {
  const parts: number[][] = [];
  const least = cosineOf(SHARPEST_CORNER);
  let start = 0;
  for (let k = 1; k < samples.length - 1; k++) {
    const [a, b, c] = [samples[k - 1], samples[k], samples[k + 1]];
    const { east, north } = scale.at(latitude[b]);
    const [x1, y1] = [(longitude[b] - longitude[a]) * east, (latitude[b] - latitude[a]) * north];
    const [x2, y2] = [(longitude[c] - longitude[b]) * east, (latitude[c] - latitude[b]) * north];
    if (x1 * x2 + y1 * y2 >= least * Math.sqrt((x1 * x1 + y1 * y1) * (x2 * x2 + y2 * y2))) continue;
    parts.push(samples.slice(start, k + 1));
    start = k;
  }
  return [...parts, samples.slice(start)];
}
