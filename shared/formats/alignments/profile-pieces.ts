import type { Profile } from '../../model/edge.ts';

/** A range of stations (m from the alignment's start) over which a quantity follows one formula. NaN is unknown. */
export interface ProfilePiece {
  from: number;
  to: number;
  at(station: number): number;
}

/** Metres between the points of a profile, at most. */
export const WIDEST_STEP = 10;

/** Stations that differ by less (m) mean the same place: files round them. */
export const SAME_STATION = 0.1;

/** A chord is tested at these shares of its length. In the middle, an S-shaped ramp would meet it. */
const TESTED_SHARES = [0.3, 0.7];

/** The tests may miss the worst place, so they allow only this share of the tolerance. */
const TESTED_TOLERANCE = 0.8;

/** The steps of a piece are no longer halved from this number on, which bounds the memory. */
const MOST_STEPS = 4096;

/** The parts of adjoining pieces that lie on an alignment, with unknown ones where they fall short of its ends. */
export function fitToAlignment(pieces: ProfilePiece[], length: number): ProfilePiece[] {
  const inside = pieces
    .map((piece) => ({ ...piece, from: Math.max(piece.from, 0), to: Math.min(piece.to, length) }))
    .filter(({ from, to }) => from < to);
  if (inside.length === 0) return [];
  const [first, last] = [inside[0], inside[inside.length - 1]];
  if (first.from > SAME_STATION) inside.unshift({ from: 0, to: first.from, at: () => NaN });
  if (last.to < length - SAME_STATION) inside.push({ from: last.to, to: length, at: () => NaN });
  return inside;
}

/** Metres over which the quantity is known. */
export function knownLength(pieces: ProfilePiece[]): number {
  return pieces.reduce((sum, { from, to, at }) => sum + (Number.isNaN(at(from)) ? 0 : to - from), 0);
}

/** Points at both ends of each piece, and so many between that a straight line errs by less than `tolerance`. */
export function traceProfile(
  pieces: ProfilePiece[],
  tolerance: number,
  positionAt: (station: number) => number,
  onPoints: (count: number) => void,
): Profile {
  const position: number[] = [];
  const value: number[] = [];
  for (const { from, to, at } of pieces) {
    let steps = Math.ceil((to - from) / WIDEST_STEP);
    const stationAt = (step: number): number => (step === steps ? to : from + ((to - from) * step) / steps);

    const leavesChord = (step: number): boolean =>
      TESTED_SHARES.some((share) => {
        const straight = (1 - share) * at(stationAt(step)) + share * at(stationAt(step + 1));
        return Math.abs(at(stationAt(step + share)) - straight) > TESTED_TOLERANCE * tolerance;
      });
    while (steps < MOST_STEPS && Array.from({ length: steps }).some((_, step) => leavesChord(step))) steps *= 2;
    onPoints(steps + 1);
    for (let step = 0; step <= steps; step++) {
      position.push(positionAt(stationAt(step)));
      value.push(at(stationAt(step)));
    }
  }
  return { position: Float64Array.from(position), value: Float64Array.from(value), exact: true };
}
