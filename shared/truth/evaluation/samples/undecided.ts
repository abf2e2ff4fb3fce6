// Where the ground truth cannot decide whether an error is the candidate's, and what would decide it.
import { distanceBetween } from '../../../base/geometry/ellipsoid.ts';
import { pointAt } from '../../../base/geometry/polyline.ts';
import { lastAtOrBefore } from '../../../base/search.ts';
import { ChordTally } from '../../../formats/maps/lines/chords.ts';
import { STANDSTILL_SPEED } from '../../../model/checks.ts';
import type { Edge } from '../../../model/edge.ts';
import { rowsWithin } from '../../location/source.ts';
import { positionAt } from '../../location/track.ts';
import type { RunTruth } from '../../location/truth.ts';
import type { Candidate } from '../candidate.ts';
import type { SampleErrors } from './compare.ts';
import type { MeasuredSamples } from './measure.ts';

export const UNDECIDED_CAUSES = {
  own_recording: {
    reason: 'The log is the ground truth’s own recording, or is made from it, so it is compared with itself.',
    remedy: 'Give the log of a system that is independent of that INS and its odometer.',
  },
  coarse_map: {
    reason: 'The map is coarse. Its lines may lie metres from the track, and that counts as the candidate’s error.',
    remedy: 'Use a surveyed map, or the track’s design.',
  },
  no_bound: {
    reason:
      'The ground truth has no bound. It may itself be metres off along the track, and that counts as the candidate’s error.',
    remedy: 'Set "method": "refined" in settings.json, keep an alongTrackLimit, and process the uploads again.',
  },
  map_offset: {
    reason: 'The map lies beside the positions of the ground truth’s runs, and that counts as the candidate’s error.',
    remedy: 'Or give the offset here, as --map-offset east,north.',
  },
};

export type UndecidedCause = keyof typeof UNDECIDED_CAUSES;

export interface Undecided {
  cause: UndecidedCause;
  /** The number of samples, bridged ones included, that it concerns. */
  samples: number;
  reason: string;
  remedy: string;
}

/** A copy may have been rounded: its times to the millisecond (µs), its places to 7 decimals (m), and its speeds (m/s). */
const SAME = { time: 999, place: 0.02, speed: 0.001 };

function isCopyOf(run: RunTruth, point: number, candidate: Candidate, i: number): boolean | undefined {
  const { longitude, latitude, speed } = run.points;
  if (candidate.kind === 'odometer readings') {
    const isMoving = Math.abs(speed[point]) >= STANDSTILL_SPEED;
    return isMoving ? Math.abs(Math.abs(candidate.speed[i]) - Math.abs(speed[point])) <= SAME.speed : undefined;
  }
  const pass = run.course.passes[point];
  const position = pass ? positionAt(pass, run.course.axis[point]) : NaN;
  if (candidate.edgeId)
    return candidate.edgeId[i] === pass?.edge.id && Math.abs(candidate.position[i] - position) <= SAME.place;
  const isAt = (x: number, y: number): boolean =>
    distanceBetween(x, y, candidate.longitude[i], candidate.latitude[i]) <= SAME.place;
  return isAt(longitude[point], latitude[point]) || (pass !== undefined && isAt(...pointAt(pass.edge, position)));
}

/** Whether most of the log's rows in a run have the time and the values of one of its points, recorded or published. */
function isOwnRecording(candidate: Candidate, run: RunTruth): boolean {
  const times = run.points.epochUs;
  const [first, end] = rowsWithin(candidate.epochUs, [run.firstUs, run.lastUs]);
  let votes = 0;
  for (let i = first; i < end && !candidate.baliseId; i++) {
    const point = lastAtOrBefore(times, candidate.epochUs[i] + SAME.time);
    const isCopy = times[point] >= candidate.epochUs[i] - SAME.time && isCopyOf(run, point, candidate, i);
    if (isCopy !== undefined) votes += isCopy ? 1 : -1;
  }
  return votes > 0;
}

/** Several logs are judged against one run. */
const curveCutters = new WeakMap<RunTruth, boolean>();

/** As the map's readers judge it, for the edges that a run drove. */
function cutsCurves(run: RunTruth): boolean {
  const known = curveCutters.get(run);
  if (known !== undefined) return known;
  const { course } = run;
  const tally = new ChordTally();
  for (const { longitude, latitude } of new Set(course.passes.flatMap((pass): Edge | [] => pass?.edge ?? [])))
    tally.add(Array.from(longitude, (x, i) => [x, latitude[i]]));
  curveCutters.set(run, tally.isCoarse);
  return tally.isCoarse;
}

/**
 * For each sample that has errors, the first cause that leaves it undecided. And each cause with all its samples.
 * `mapOffsets` are what the runs show of an offset that nothing has allowed for.
 */
export function findUndecided(
  candidate: Candidate,
  measured: MeasuredSamples,
  { alongTrack, truthBound }: SampleErrors,
  mapOffsets: string[],
): { bySample: (UndecidedCause | null)[]; undecided: Undecided[] } {
  const runs = [...new Set(measured.run)].filter((run) => run !== undefined);
  const copied = new Set<unknown>(runs.filter((run) => isOwnRecording(candidate, run)));
  const coarse = new Set<unknown>(runs.filter((run) => run.map.isCoarse || cutsCurves(run)));
  const tests: Record<UndecidedCause, (k: number) => boolean> = {
    own_recording: (k) => copied.has(measured.run[k]),
    coarse_map: (k) => coarse.has(measured.run[k]) || measured.pass[k]?.edge.coarse === true,
    no_bound: (k) => Number.isNaN(truthBound[k]),
    map_offset: () => mapOffsets.length > 0,
  };
  const bySample = new Array<UndecidedCause | null>(measured.length).fill(null);
  const undecided = (Object.keys(UNDECIDED_CAUSES) as UndecidedCause[]).flatMap((cause): Undecided | [] => {
    let samples = 0;
    for (let k = 0; k < measured.length; k++) {
      if (Number.isNaN(alongTrack[k]) || !tests[cause](k)) continue;
      bySample[k] ??= cause;
      samples++;
    }
    const { reason, remedy } = UNDECIDED_CAUSES[cause];
    const measuredOffsets = cause === 'map_offset' ? mapOffsets : [];
    return samples > 0 ? { cause, samples, reason, remedy: [...measuredOffsets, remedy].join(' ') } : [];
  });
  return { bySample, undecided };
}
