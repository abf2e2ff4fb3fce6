import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { lengthOf, pointAt } from '../../base/geometry/polyline.ts';
import type { Candidate } from './candidate.ts';
import { axisAt } from './track.ts';
import type { NoTruth, RunTruth, TrueState } from './truth.ts';

export interface CompareOptions {
  /** m forward of the INS position, along the coach */
  antennaOffset: number;
  /** s */
  maxGap: number;
  /** m. Coordinates this near the driven track are on it. */
  trackTolerance: number;
}

/** One candidate sample. A number that does not apply is NaN. */
export interface ComparedSample {
  /** With the clock offset removed, if one was. */
  epochUs: number;
  /** `compared`, or why it was not. */
  outcome: string;
  runId?: string;
  /** The track point of the truth sample before it. */
  edgeId?: string;
  edgePosition?: number;
  alongTrack: number;
  crossTrack: number;
  speedError: number;
  /** How far the truth itself may be wrong along the track. */
  truthBound: number;
  rightTrack?: boolean;
  /** The along-track error and the true velocity, both positive the way the coach faces. */
  axisError: number;
  velocity: number;
  /** The true way from the balise group, positive the way the coach faces. */
  fromBalise: number;
  /** The reported distance from the balise group, minus the true one. */
  odometryError: number;
}

/**
 * A balise group is sought within this multiple of the reported distance, plus a margin (m), since the report may be
 * far off.
 */
const BALISE_REACH = { factor: 2, margin: 5000 };

/**
 * A position is sought on the track within this multiple of its straight distance from the truth, plus a margin (m).
 * The way round a half circle is 1.57 times its diameter. A longer reach would take in the other turns of a loop.
 */
const TRACK_REACH = { factor: 1.6, margin: 20 };

/** Where a candidate's sample lies on the driven track. */
interface AxisPlace {
  /** m along the track, and m to the right of it, as the coach faces. */
  axis: number;
  right: number;
  rightTrack?: boolean;
  /** The balise group's place, and the side of it that was reported. */
  balise?: { axis: number; side: number };
}

function placeOfReport({ run, pass, axis }: TrueState, id: string, distance: number): AxisPlace | string {
  const balise = run.balises.get(id);
  if (!balise) return 'unknown_balise';
  if (!balise.nominal) return 'balise_without_direction';
  const [nearest] = run.track
    .around(pass, axis, BALISE_REACH.factor * Math.abs(distance) + BALISE_REACH.margin)
    .filter(({ edge }) => edge.id === balise.edgeId)
    .map((passed) => {
      const nominal = balise.nominal === 'forward' ? passed.sign : -passed.sign;
      const start = axisAt(passed, balise.position);
      return {
        axis: start + nominal * distance,
        right: NaN,
        balise: { axis: start, side: distance < 0 ? -nominal : nominal },
      };
    })
    .sort((a, b) => Math.abs(a.axis - axis) - Math.abs(b.axis - axis));
  return nearest ?? 'balise_off_route';
}

function placeOf(candidate: Candidate, i: number, truth: TrueState, options: CompareOptions): AxisPlace | string {
  if (candidate.baliseId) return placeOfReport(truth, candidate.baliseId[i], candidate.position[i]);
  const { pass, axis, run } = truth;
  const position = candidate.position[i];
  const edge = candidate.edgeId && run.track.edges.get(candidate.edgeId[i]);
  if (candidate.edgeId && !edge) return 'unknown_edge';
  const point = edge ? pointAt(edge, position) : ([candidate.longitude[i], candidate.latitude[i]] as const);
  const centre = pointAt(pass.edge, Math.min(Math.max(pass.sign * (axis - pass.origin), 0), lengthOf(pass.edge)));

  const reach =
    TRACK_REACH.factor * distanceBetween(...centre, point[0], point[1]) +
    Math.abs(truth.velocity || 0) * options.maxGap +
    TRACK_REACH.margin;
  const [passed] = (edge ? run.track.around(pass, axis, reach) : [])
    .filter((near) => near.edge.id === edge?.id)
    .map((near) => axisAt(near, position))
    .sort((a, b) => Math.abs(a - axis) - Math.abs(b - axis));
  if (passed !== undefined) return { axis: passed, right: 0, rightTrack: true };
  const [place, right] = run.track.locate(pass, axis, reach, point[0], point[1]);
  return { axis: place, right, rightTrack: !edge && Math.abs(right) <= options.trackTolerance };
}

function truthAt(runs: RunTruth[], epochUs: number, maxGap: number): [RunTruth | undefined, TrueState | NoTruth] {
  let found: ReturnType<typeof truthAt> = [undefined, { reason: 'not_recorded' }];
  for (const run of runs) {
    if (run.covers(epochUs) && 'reason' in found[1]) found = [run, run.at(epochUs, maxGap)];
  }
  return found;
}

/** The errors of row `i`, with `clockOffset` (s) taken off its time. */
export function compareSample(
  candidate: Candidate,
  i: number,
  runs: RunTruth[],
  options: CompareOptions,
  clockOffset: number,
): ComparedSample {
  const epochUs = candidate.epochUs[i] - Math.round(clockOffset * 1e6);
  const [run, truth] = truthAt(runs, epochUs, options.maxGap);
  const sample: ComparedSample = {
    epochUs,
    outcome: 'reason' in truth ? truth.reason : 'compared',
    runId: run?.id,
    edgeId: 'reason' in truth ? truth.edgeId : truth.pass.edge.id,
    edgePosition: truth.position,
    alongTrack: NaN,
    crossTrack: NaN,
    speedError: NaN,
    truthBound: NaN,
    rightTrack: undefined,
    axisError: NaN,
    velocity: NaN,
    fromBalise: NaN,
    odometryError: NaN,
  };
  if ('reason' in truth) return sample;
  const place = placeOf(candidate, i, truth, options);
  if (typeof place === 'string') {
    return { ...sample, outcome: place, rightTrack: place === 'unknown_edge' ? false : undefined };
  }
  const antenna = truth.axis + options.antennaOffset;
  sample.axisError = place.axis - antenna;
  sample.truthBound = truth.bound;
  sample.velocity = truth.velocity;
  sample.alongTrack = truth.travel * sample.axisError;
  sample.crossTrack = truth.travel * place.right;
  sample.speedError = Math.abs(candidate.speed[i]) - Math.abs(truth.velocity);
  sample.rightTrack = place.rightTrack;
  if (place.balise) {
    sample.fromBalise = antenna - place.balise.axis;
    sample.odometryError = place.balise.side * sample.axisError;
  }
  return sample;
}
