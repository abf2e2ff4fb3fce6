import type { Profile } from '../../model/edge.ts';

/** A range of stations (m from the alignment's start) over which a quantity follows one formula. NaN is unknown. */
export interface Stretch {
  from: number;
  to: number;
  at(station: number): number;
}

/** Metres between the points of a profile, at most. */
export const WIDEST_STEP = 10;

/** Stations that differ by less (m) mean the same place: files round them. */
export const SAME_STATION = 0.1;

/** The parts of adjoining stretches that lie on an alignment, with unknown ones where they fall short of its ends. */
export function fitToAlignment(stretches: Stretch[], length: number): Stretch[] {
  const inside = stretches
    .map((stretch) => ({ ...stretch, from: Math.max(stretch.from, 0), to: Math.min(stretch.to, length) }))
    .filter(({ from, to }) => from < to);
  if (inside.length === 0) return [];
  const [first, last] = [inside[0], inside[inside.length - 1]];
  if (first.from > SAME_STATION) inside.unshift({ from: 0, to: first.from, at: () => NaN });
  if (last.to < length - SAME_STATION) inside.push({ from: last.to, to: length, at: () => NaN });
  return inside;
}

/** Metres over which the quantity is known. */
export function knownLength(stretches: Stretch[]): number {
  return stretches.reduce((sum, { from, to, at }) => sum + (Number.isNaN(at(from)) ? 0 : to - from), 0);
}

/** Points at both ends of each stretch, and so many between that a straight line errs by less than `tolerance`. */
export function traceProfile(
  stretches: Stretch[],
  tolerance: number,
  positionAt: (station: number) => number,
  onPoints: (count: number) => void,
): Profile {
  const position: number[] = [];
  const value: number[] = [];
  for (const { from, to, at } of stretches) {
    let steps = Math.ceil((to - from) / WIDEST_STEP);
    const stationAt = (step: number): number => (step === steps ? to : from + ((to - from) * step) / steps);
    // Not the middle of a step: there an S-shaped ramp meets its own chord.
    const strays = (step: number): boolean =>
      [0.3, 0.7].some((share) => {
        const straight = (1 - share) * at(stationAt(step)) + share * at(stationAt(step + 1));
        return Math.abs(at(stationAt(step + share)) - straight) > 0.8 * tolerance;
      });
    while (steps < 4096 && Array.from({ length: steps }).some((_, step) => strays(step))) steps *= 2;
    onPoints(steps + 1);
    for (let step = 0; step <= steps; step++) {
      position.push(positionAt(stationAt(step)));
      value.push(at(stationAt(step)));
    }
  }
  return { position: Float64Array.from(position), value: Float64Array.from(value), exact: true };
}
