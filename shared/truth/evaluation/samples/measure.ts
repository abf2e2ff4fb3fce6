// Lays each sample of a candidate beside the truth at its time. It does not yet know which point of the train is meant.
import { unknownColumn } from '../../../base/columns.ts';
import { rowsWithin } from '../../location/source.ts';
import type { EdgePass } from '../../location/track.ts';
import { type Basis, hasTruth, type RunTruth, TrueState } from '../../location/truth.ts';
import type { Candidate } from '../candidate.ts';
import {
  type AxisPlace,
  placeCoordinates,
  placeOnEdge,
  placeReport,
  type PlacingFailure,
  type PlacingOptions,
} from './placing.ts';
import { TrackChoice } from './selectivity.ts';

/** `compared` if the truth is verified and the sample could be placed. Otherwise it says why not. */
export type SampleOutcome = 'compared' | Exclude<Basis, 'verified' | 'bridged'> | PlacingFailure | 'other_cab';

/** A column for each quantity, with an entry for each of `rows`. A number that does not apply is NaN. */
export class MeasuredSamples {
  readonly length: number;
  /** The candidate's rows, in order of time. */
  readonly rows: Uint32Array;
  /** With the clock offset removed, if one was. */
  readonly epochUs: Float64Array;
  readonly basis: Basis[];
  readonly outcome: SampleOutcome[];
  /** The run that covers the time, and its point before it. */
  readonly run: (RunTruth | undefined)[];
  readonly before: Int32Array;
  /** Where there is a truth: the fields of `TrueState`. */
  readonly pass: (EdgePass | undefined)[];
  readonly axis: Float64Array;
  readonly velocity: Float64Array;
  readonly acceleration: Float64Array;
  readonly travel: Float64Array;
  readonly bound: Float64Array;
  /** Where the sample could also be placed: m forward of the INS position, and the fields of `AxisPlace`. */
  readonly forward: Float64Array;
  readonly right: Float64Array;
  readonly rightTrack: Float64Array;
  /** See `TrackChoice`. */
  readonly nearestTrack: Float64Array;
  /** Of a position report, along the axis: its balise group's place, the reported side, and the active cab's side. */
  readonly baliseAxis: Float64Array;
  readonly baliseSide: Float64Array;
  readonly cab: Float64Array;

  constructor(rows: Uint32Array, epochUs: Float64Array) {
    const length = (this.length = rows.length);
    this.rows = rows;
    this.epochUs = epochUs;
    this.basis = new Array<Basis>(length).fill('not_recorded');
    this.outcome = new Array<SampleOutcome>(length).fill('not_recorded');
    this.run = new Array<RunTruth | undefined>(length).fill(undefined);
    this.before = new Int32Array(length);
    this.pass = new Array<EdgePass | undefined>(length).fill(undefined);
    this.axis = unknownColumn(length);
    this.velocity = unknownColumn(length);
    this.acceleration = unknownColumn(length);
    this.travel = unknownColumn(length);
    this.bound = unknownColumn(length);
    this.forward = unknownColumn(length);
    this.right = unknownColumn(length);
    this.rightTrack = unknownColumn(length);
    this.nearestTrack = unknownColumn(length);
    this.baliseAxis = unknownColumn(length);
    this.baliseSide = unknownColumn(length);
    this.cab = unknownColumn(length);
  }

  /** A sample with a bridged truth keeps the outcome that it would have without it. */
  leaveOut(k: number, reason: SampleOutcome): void {
    this.forward[k] = this.right[k] = NaN;
    if (this.outcome[k] === 'compared') this.outcome[k] = reason;
  }
}

function placeOf(
  candidate: Candidate,
  i: number,
  run: RunTruth,
  truth: TrueState,
  options: PlacingOptions,
): AxisPlace | PlacingFailure {
  if (candidate.baliseId) return placeReport(run, truth, candidate.baliseId[i], candidate.position[i]);
  if (candidate.edgeId) return placeOnEdge(run, truth, candidate.edgeId[i], candidate.position[i]);
  // An odometer gives no place. Its count is compared later, from one sample to the next.
  if (candidate.kind === 'odometer readings') return { axis: truth.axis, right: NaN };
  return placeCoordinates(run, truth, candidate, i, options);
}

/** `clockOffset` (s) is taken off the candidate's times. Track selectivity takes time, and is found only if asked for. */
export function measureCandidate(
  candidate: Candidate,
  rows: Uint32Array,
  runs: RunTruth[],
  options: PlacingOptions & { clockOffset: number; withSelectivity?: boolean },
): MeasuredSamples {
  const shiftUs = Math.round(options.clockOffset * 1e6);
  const found = new MeasuredSamples(
    rows,
    new Float64Array(rows.length).map((_, k) => candidate.epochUs[rows[k]] - shiftUs),
  );
  const truth = new TrueState();
  for (const run of runs) {
    let choice: TrackChoice | undefined;
    const [first, end] = rowsWithin(found.epochUs, [run.firstUs, run.lastUs]);
    for (let k = first; k < end; k++) {
      if (hasTruth(found.basis[k])) continue;
      const isLocated = run.at(found.epochUs[k], truth);
      found.run[k] = run;
      found.before[k] = truth.before;
      found.basis[k] = truth.basis;
      found.outcome[k] = truth.unbridged === 'verified' ? 'compared' : truth.unbridged;
      if (!isLocated) continue;
      found.pass[k] = truth.pass;
      found.axis[k] = truth.axis;
      found.velocity[k] = truth.velocity;
      found.acceleration[k] = truth.acceleration;
      found.travel[k] = truth.travel;
      found.bound[k] = truth.bound;
      const place = placeOf(candidate, rows[k], run, truth, options);
      if (typeof place === 'string') {
        found.leaveOut(k, place);
        if (place === 'unknown_edge') found.rightTrack[k] = 0;
        continue;
      }
      found.forward[k] = place.axis - truth.axis;
      found.right[k] = place.right;
      found.rightTrack[k] = Number(place.rightTrack);
      if (options.withSelectivity && place.beside)
        found.nearestTrack[k] = (choice ??= new TrackChoice(run.map)).judge(place);
      if (!place.balise) continue;
      found.baliseAxis[k] = place.balise.axis;
      found.baliseSide[k] = place.balise.side;
      found.cab[k] = place.balise.nominal * candidate.orientation[rows[k]];
    }
  }
  return found;
}
