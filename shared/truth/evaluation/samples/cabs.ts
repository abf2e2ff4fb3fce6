// A position report is of the train's front end, which is that of the active cab. So the point that it means moves by
// the train's length when the driver changes ends.
import { median } from 'simple-statistics';
import { unknownColumn } from '../../../base/columns.ts';
import { medianOf } from '../../../base/robust.ts';
import type { Candidate } from '../candidate.ts';
import type { MeasuredSamples } from './measure.ts';

export interface CabChanges {
  changes: number;
  /** m, and where that is from. NaN and null if it is unknown. */
  trainLength: number;
  lengthFrom: '--train-length' | 'L_TRAIN' | 'the leap of the position' | null;
  /** Where no cab was followed: m by which the error differs between the two directions, if it is a train's length. */
  unexplainedLeap: number;
}

/** m/s. A driver changes ends at rest, but the reports just before and after may be of a train that is still rolling. */
const SLOW = 2;
/** m. No train is shorter. */
const SHORTEST_TRAIN = 10;
/** A change of cab is one leap. The steps of the error beside it are below this share of it. */
const CALM_SHARE = 0.25;

/** The entries that have a place, which are the only ones that tell of the cab. */
const placedIn = ({ forward }: MeasuredSamples): number[] =>
  [...forward.keys()].filter((k) => !Number.isNaN(forward[k]));

/**
 * The sizes (m) of the leaps that are changes of cab. Such a leap is at rest, and towards the end that is then the
 * front: by Q_DIRLRBG, or else because the train came in with the other end first, and does not go on that way.
 */
function leapsOf({ forward, velocity, travel, cab, run }: MeasuredSamples, placed: number[]): number[] {
  const stepTo = (n: number): number => forward[placed[n]] - forward[placed[n - 1]];
  const travelFrom = (n: number, step: 1 | -1): number => {
    while (Math.abs(velocity[placed[n]]) < SLOW) n += step;
    return travel[placed[n]];
  };
  return placed.flatMap((k, n) => {
    const [before, leap] = [placed[n - 1], stepTo(n)];
    const [size, side] = [Math.abs(leap), Math.sign(leap)];
    if (!(size >= SHORTEST_TRAIN) || run[before] !== run[k]) return [];
    const isAtRest = Math.max(Math.abs(velocity[before]), Math.abs(velocity[k])) < SLOW;
    if (!isAtRest || [n - 1, n + 1].some((beside) => Math.abs(stepTo(beside)) > CALM_SHARE * size)) return [];
    if (!Number.isNaN(cab[before] + cab[k])) return cab[k] === side && cab[before] === -side ? size : [];
    const [cameIn, goesOn] = [travelFrom(n - 1, -1), travelFrom(n, 1)];
    return cameIn === -side && goesOn !== cameIn ? size : [];
  });
}

/**
 * For each entry, the metres by which the front end lies forward of the INS position. That is NaN at the other cab, if
 * the train's length is unknown. `antennaOffset` is one of the two ends.
 */
export function followCabs(
  candidate: Candidate,
  measured: MeasuredSamples,
  { antennaOffset, trainLength: stated }: { antennaOffset: number; trainLength?: number },
): { offsets: Float64Array; cabs: CabChanges } {
  const { forward, velocity, travel, cab, run, rows } = measured;
  const placed = placedIn(measured);
  const leaps = leapsOf(measured, placed);
  const byLeaps = leaps.length > 0 ? median(leaps) : NaN;
  const logged = medianOf(rows.length, (k) => candidate.trainLength[rows[k]]);
  const lengthAt = (k: number): number => stated ?? (candidate.trainLength[rows[k]] || logged || byLeaps);
  const isFollowed = lengthAt(0) > 0 || (cab.includes(1) && cab.includes(-1));
  // The INS lies between the two ends, so the offset's sign tells which end it is. With none, it is the first cab's.
  const firstMoving = placed.find((k) => !Number.isNaN(cab[k]) || Math.abs(velocity[k]) >= SLOW) ?? placed[0];
  const ownSide = Math.sign(antennaOffset) || cab[firstMoving] || travel[firstMoving];

  const offsets = unknownColumn(rows.length).fill(antennaOffset);
  let [changes, side] = [0, NaN];
  (isFollowed ? placed : []).forEach((k, n) => {
    const [before, earlierSide] = [placed[n - 1], side];
    const otherEnd = antennaOffset - ownSide * lengthAt(k);
    // With no Q_DIRLRBG, the cab is that of the nearer end. It cannot change while the train moves on.
    const movesOn = run[before] === run[k] && travel[before] === travel[k] && Math.abs(velocity[k]) >= SLOW;
    const isOtherNearer = Math.abs(forward[k] - otherEnd) < Math.abs(forward[k] - antennaOffset);
    if (!Number.isNaN(cab[k])) side = cab[k];
    else if (!movesOn) side = isOtherNearer ? -ownSide : ownSide;
    if (side === -earlierSide) changes++;
    if (side !== ownSide) offsets[k] = otherEnd;
  });

  const errorOf = (way: number): number =>
    medianOf(placed.length, (n) => (travel[placed[n]] === way ? forward[placed[n]] : NaN));
  const leap = isFollowed || cab.some(Number.isFinite) ? NaN : errorOf(1) - errorOf(-1);
  return {
    offsets,
    cabs: {
      changes,
      trainLength: stated ?? (logged || byLeaps),
      lengthFrom: stated ? '--train-length' : logged ? 'L_TRAIN' : byLeaps ? 'the leap of the position' : null,
      unexplainedLeap: leap >= SHORTEST_TRAIN ? leap : NaN,
    },
  };
}
