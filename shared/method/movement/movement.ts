// What the positions of a recording say about its movement, to compare the other channels with.
import { median } from 'simple-statistics';
import { DEGREES_PER_RADIAN, wrap180 } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Recording } from '../../model/recording.ts';

/** Fewer stretches tell nothing. */
export const FEWEST_STRETCHES = 20;
const FEWEST_LEGS = 10;
const MOST_STRETCHES = 1000;

/** Below this (m/s), noise hides the course. */
const SLOWEST = 3;

/** A leg is a few chords of about this length (m): long against a position's noise, and short against a curve. */
const CHORD = 25;
const CHORDS_A_LEG = 4;

/** About a second of clear movement, with the channels at its start. Angles are in degrees. */
export type Stretch = Record<
  'start' | 'groundSpeed' | 'course' | 'slope' | 'turnRate' | 'speed' | 'yaw' | 'yawRate' | 'roll' | 'pitch',
  number
>;

/** About 100 m of it, for errors too small for a stretch to show. The channels are means, and lengths are in m. */
export type Leg = Record<'start' | 'length' | 'wheelLength' | 'course' | 'turn' | 'slope' | 'yaw' | 'pitch', number>;

/** The median, if there are enough values. */
export function typical(values: number[]): number {
  const known = values.filter(Number.isFinite);
  return known.length >= FEWEST_STRETCHES ? median(known) : NaN;
}

/** The median of values from legs, and a margin of about three standard errors. NaN if there are too few. */
export function estimate(values: number[]): { value: number; margin: number } {
  const known = values.filter(Number.isFinite);
  if (known.length < FEWEST_LEGS) return { value: NaN, margin: NaN };
  const value = median(known);
  // A median's standard error is 1.86 median deviations over the root of the count.
  return { value, margin: (3 * 1.86 * median(known.map((one) => Math.abs(one - value)))) / Math.sqrt(known.length) };
}

const scale = new LocalScale();

/** From row `i` to the first that is `seconds` later. Undefined at the end, across a pause, or if it is too slow. */
function chordFrom(
  { length, epochUs, latitude, longitude }: Recording,
  i: number,
  least: number,
): Record<'end' | 'seconds' | 'metres' | 'course', number> | undefined {
  let end = i + 1;
  while (end < length && epochUs[end] - epochUs[i] < least * 1e6) end++;
  const seconds = (epochUs[end] - epochUs[i]) / 1e6;
  const east = wrap180(longitude[end] - longitude[i]) * scale.at(latitude[i]).east;
  const north = (latitude[end] - latitude[i]) * scale.north;
  const metres = Math.hypot(east, north);
  if (!(seconds <= 10 && metres / seconds > SLOWEST)) return undefined;
  return { end, seconds, metres, course: Math.atan2(east, north) * DEGREES_PER_RADIAN };
}

export function stretchesOf(recording: Recording): Stretch[] {
  const { length, epochUs, height, speed, roll, pitch, yaw, yawRate } = recording;
  const stretches: Stretch[] = [];
  const stride = Math.ceil(length / MOST_STRETCHES);
  for (let i = 0; i < length;) {
    // Of rows that share a time, the first has it most nearly.
    while (epochUs[i] === epochUs[i - 1] && i < length) i++;
    const chord = chordFrom(recording, i, 1);
    if (chord) {
      const { end, seconds, metres, course } = chord;
      stretches.push({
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
  return stretches;
}

/** Legs that do not overlap. Each starts where a stretch does. */
export function legsOf(recording: Recording, stretches: Stretch[]): Leg[] {
  const legs: Leg[] = [];
  let free = 0;
  for (const { start, groundSpeed } of stretches) {
    if (start < free) continue;
    const chords = [];
    for (let i = start; chords.length < CHORDS_A_LEG;) {
      const chord = chordFrom(recording, i, Math.max(1, CHORD / groundSpeed));
      if (!chord) break;
      chords.push(chord);
      i = chord.end;
    }
    if (chords.length < CHORDS_A_LEG) continue;
    const [first, last] = [chords[0], chords[CHORDS_A_LEG - 1]];
    const length = chords.reduce((sum, { metres }) => sum + metres, 0);
    const veer = chords.reduce((sum, { metres, course }) => sum + metres * wrap180(course - first.course), 0) / length;
    const rise = recording.height[last.end] - recording.height[start];
    legs.push({
      start,
      length,
      course: first.course + veer,
      slope: Math.atan(rise / length) * DEGREES_PER_RADIAN,
      ...channelsOver(recording, start, (free = last.end)),
    });
  }
  return legs;
}

function channelsOver(
  { epochUs, speed, yaw, pitch }: Recording,
  from: number,
  to: number,
): Pick<Leg, 'wheelLength' | 'turn' | 'yaw' | 'pitch'> {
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
