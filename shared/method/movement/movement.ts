// What the positions of a recording say about its movement, to compare the other channels with.
import { median } from 'simple-statistics';
import { DEGREES_PER_RADIAN, wrap180 } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Recording } from '../../model/recording.ts';

/** A median of fewer seconds, or of fewer baselines, could be that of a single fault. */
export const FEWEST_SECONDS = 20;
const FEWEST_BASELINES = 10;

/** At most so many seconds are looked at, evenly spread, so that a long recording takes no longer. */
const MOST_SECONDS = 1000;

/** Below this speed (m/s), noise hides the course. */
const LEAST_SPEED = 3;

/** A chord that takes longer (s) may span a pause of the logger. */
const LONGEST_CHORD = 10;

/** A baseline is a few chords of about this length (m): long against a position's noise, and short against a curve. */
const CHORD = 25;
const CHORDS_PER_BASELINE = 4;

/** A median's standard error is so many median deviations over the root of the count, if the noise is normal. */
const MEDIAN_ERROR = 1.86;
const MARGIN_SIGMAS = 3;

/** About a second of clear movement. Angles are in degrees, and speeds in m/s. */
export interface MovingSecond {
  /** Its first row. */
  start: number;
  /** From the positions. */
  groundSpeed: number;
  course: number;
  slope: number;
  /** °/s, from the change of the yaw. */
  turnRate: number;
  /** The channels at its start. */
  speed: number;
  yaw: number;
  yawRate: number;
  roll: number;
  pitch: number;
}

/** About 100 m of movement, which shows errors that are too small for one second. Angles are in degrees. */
export interface Baseline {
  /** Its first row. */
  start: number;
  /** From the positions. The length is in m. */
  length: number;
  course: number;
  slope: number;
  /** m that the odometer counts, negative when running backwards. */
  wheelLength: number;
  /** The change of the yaw. */
  turn: number;
  /** The channels' means. */
  yaw: number;
  pitch: number;
}

/** The median, if there are enough values. */
export function typical(values: number[]): number {
  const known = values.filter(Number.isFinite);
  return known.length >= FEWEST_SECONDS ? median(known) : NaN;
}

/** The median of values from baselines, and a margin of about three standard errors. NaN if there are too few. */
export function medianWithMargin(values: number[]): { value: number; margin: number } {
  const known = values.filter(Number.isFinite);
  if (known.length < FEWEST_BASELINES) return { value: NaN, margin: NaN };
  const value = median(known);
  const deviation = median(known.map((one) => Math.abs(one - value)));
  return { value, margin: (MARGIN_SIGMAS * MEDIAN_ERROR * deviation) / Math.sqrt(known.length) };
}

const scale = new LocalScale();

/**
 * From row `i` to the first that is `leastSeconds` later.
 * Undefined at the end, across a pause, or if it is too slow.
 */
function chordFrom(
  { length, epochUs, latitude, longitude }: Recording,
  i: number,
  leastSeconds: number,
): Record<'end' | 'seconds' | 'metres' | 'course', number> | undefined {
  let end = i + 1;
  while (end < length && epochUs[end] - epochUs[i] < leastSeconds * 1e6) end++;
  const seconds = (epochUs[end] - epochUs[i]) / 1e6;
  const east = wrap180(longitude[end] - longitude[i]) * scale.at(latitude[i]).east;
  const north = (latitude[end] - latitude[i]) * scale.north;
  const metres = Math.hypot(east, north);
  if (!(seconds <= LONGEST_CHORD && metres / seconds > LEAST_SPEED)) return undefined;
  return { end, seconds, metres, course: Math.atan2(east, north) * DEGREES_PER_RADIAN };
}

export function movingSecondsOf(recording: Recording): MovingSecond[] {
  const { length, epochUs, height, speed, roll, pitch, yaw, yawRate } = recording;
  const moving: MovingSecond[] = [];
  const stride = Math.ceil(length / MOST_SECONDS);
  for (let i = 0; i < length;) {
    // Where several rows share a time, that time is nearest to the truth for the first of them.
    while (epochUs[i] === epochUs[i - 1] && i < length) i++;
    const chord = chordFrom(recording, i, 1);
    if (chord) {
      const { end, seconds, metres, course } = chord;
      moving.push({
        start: i,
        groundSpeed: metres / seconds,
        course,
        slope: ((height[end] - height[i]) / metres) * DEGREES_PER_RADIAN,
        turnRate: wrap180(yaw[end] - yaw[i]) / seconds,
        speed: speed[i],
        yaw: yaw[i],
        yawRate: yawRate[i],
        roll: roll[i],
        pitch: pitch[i],
      });
    }
    i = Math.max(chord?.end ?? 0, i + stride);
  }
  return moving;
}

/** Baselines that do not overlap. Each starts where one of the moving seconds does. */
export function baselinesOf(recording: Recording, moving: MovingSecond[]): Baseline[] {
  const baselines: Baseline[] = [];
  let firstUnusedRow = 0;
  for (const { start, groundSpeed } of moving) {
    if (start < firstUnusedRow) continue;
    const chords = [];
    for (let i = start; chords.length < CHORDS_PER_BASELINE;) {
      const chord = chordFrom(recording, i, Math.max(1, CHORD / groundSpeed));
      if (!chord) break;
      chords.push(chord);
      i = chord.end;
    }
    if (chords.length < CHORDS_PER_BASELINE) continue;
    const [first, last] = [chords[0], chords[CHORDS_PER_BASELINE - 1]];
    const length = chords.reduce((sum, { metres }) => sum + metres, 0);
    const veer = chords.reduce((sum, { metres, course }) => sum + metres * wrap180(course - first.course), 0) / length;
    const rise = recording.height[last.end] - recording.height[start];
    firstUnusedRow = last.end;
    baselines.push({
      start,
      length,
      course: first.course + veer,
      slope: Math.atan(rise / length) * DEGREES_PER_RADIAN,
      ...channelsOver(recording, start, last.end),
    });
  }
  return baselines;
}

function channelsOver(
  { epochUs, speed, yaw, pitch }: Recording,
  from: number,
  to: number,
): Pick<Baseline, 'wheelLength' | 'turn' | 'yaw' | 'pitch'> {
  let wheelLength = 0;
  let turned = 0;
  let pitched = 0;
  for (let i = from; i < to; i++) {
    wheelLength += ((speed[i] + speed[i + 1]) / 2) * ((epochUs[i + 1] - epochUs[i]) / 1e6);
    turned += (wrap180(yaw[i] - yaw[from]) + wrap180(yaw[i + 1] - yaw[from])) / 2;
    pitched += (pitch[i] + pitch[i + 1]) / 2;
  }
  const steps = to - from;
  return { wheelLength, turn: wrap180(yaw[to] - yaw[from]), yaw: yaw[from] + turned / steps, pitch: pitched / steps };
}
