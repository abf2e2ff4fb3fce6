import { wrap180 } from '../../base/geometry/angles.ts';
import { medianOf } from '../../base/robust.ts';
import type { Samples } from './samples.ts';

/**
 * Marks in `repeated` those of the samples that `others` has too, and returns how many it newly marked.
 * Two samples are the same if their time and position are, and every channel that both have.
 */
export function markRepeats(samples: Samples, others: Samples, repeated: Uint8Array): number {
  let marked = 0;
  for (let i = 0, first = 0; i < samples.length; i++) {
    const time = samples.epochUs[i];
    while (first < others.length && others.epochUs[first] < time) first++;
    for (let j = first; !repeated[i] && others.epochUs[j] === time; j++) {
      if (!isSame(samples, i, others, j)) continue;
      repeated[i] = 1;
      marked++;
    }
  }
  return marked;
}

/** Turning an angle into the driving frame and back changes its last digits. */
const differs = (difference: number): boolean => Math.abs(difference) > 1e-9;

function isSame(a: Samples, i: number, b: Samples, j: number): boolean {
  if (a.latitude[i] !== b.latitude[j] || a.longitude[i] !== b.longitude[j]) return false;
  // At a standstill, two runs may take the driving direction of the same sample differently.
  const sign = a.backwards[i] === b.backwards[j] ? 1 : -1;
  return !(
    differs(a.height[i] - b.height[j]) ||
    differs(a.speed[i] - b.speed[j]) ||
    differs(a.curvature[i] - b.curvature[j]) ||
    differs(a.roll[i] - sign * b.roll[j]) ||
    differs(a.pitch[i] - sign * b.pitch[j]) ||
    differs(wrap180(a.yaw[i] - b.yaw[j] + (sign < 0 ? 180 : 0)))
  );
}

/** A recording is interrupted by a step of so many usual ones. So one missing sample is no interruption. */
const STEPS_TO_INTERRUPT = 2.5;

/** In µs. A shorter step is no interruption at any rate, and a longer one always is. */
const SHORTEST_INTERRUPTION = 2.5e6;
const MOST_MEDIAN_STEP = 60e6;

/** The median time from one sample to the next, in µs. */
export function usualStepUs(epochUs: Float64Array): number {
  const step = medianOf(epochUs.length - 1, (i) => epochUs[i + 1] - epochUs[i] || NaN);
  return step < MOST_MEDIAN_STEP ? step : MOST_MEDIAN_STEP;
}

/** The times that a recording covers, each from a first to a last sample with no interruption between them. */
export function coveredTimes(parts: Float64Array[]): [number, number][] {
  const interruption = Math.max(STEPS_TO_INTERRUPT * usualStepUs(parts[0]), SHORTEST_INTERRUPTION);
  const covered: [number, number][] = [];
  for (const times of parts) {
    for (const time of times) {
      const last = covered[covered.length - 1];
      if (last && time - last[1] <= interruption) last[1] = time;
      else covered.push([time, time]);
    }
  }
  return covered;
}

/** Marks the samples whose time is covered, and returns how many it newly marked. */
export function markCovered(epochUs: Float64Array, covered: [number, number][], marks: Uint8Array): number {
  let marked = 0;
  for (let i = 0, next = 0; i < epochUs.length; i++) {
    while (next < covered.length && covered[next][1] < epochUs[i]) next++;
    if (next === covered.length || marks[i] || epochUs[i] < covered[next][0]) continue;
    marks[i] = 1;
    marked++;
  }
  return marked;
}

/** The samples that are not marked. */
export function withoutRepeats(samples: Samples, repeated: Uint8Array): Samples {
  const kept = <T extends object>(columns: T): T =>
    Object.fromEntries(
      Object.entries(columns).map(([name, value]) => [
        name,
        ArrayBuffer.isView(value) ? (value as Float64Array).filter((_, i) => !repeated[i]) : value,
      ]),
    ) as T;
  const rest = kept(samples);
  return { ...rest, length: rest.epochUs.length, errors: kept(samples.errors) };
}
