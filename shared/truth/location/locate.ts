// Where the train was at given instants.
import { unknownColumn } from '../../base/columns.ts';
import { pointAt } from '../../base/geometry/polyline.ts';
import { MAX_GAP } from './constants.ts';
import { type GroundTruth, rowsWithin } from './source.ts';
import { inOrder } from './time-order.ts';
import { type EdgePass, positionAt } from './track.ts';
import { BASES, type Basis, hasTruth, type RunTruth, TrueState } from './truth.ts';

export interface LocateOptions {
  /** m along the track from the INS position to the point that is asked for, positive the way the coach faces. */
  antennaOffset?: number;
  /** s. Points that are further apart have no truth between them. */
  maxGap?: number;
}

/** A place on the track for each row. What is unknown is NaN or null. */
export class TrackPlaces {
  readonly runId: (string | null)[];
  readonly edgeId: (string | null)[];
  readonly edgePosition: Float64Array;
  readonly longitude: Float64Array;
  readonly latitude: Float64Array;

  constructor(length: number) {
    this.runId = new Array<string | null>(length).fill(null);
    this.edgeId = new Array<string | null>(length).fill(null);
    this.edgePosition = unknownColumn(length);
    this.longitude = unknownColumn(length);
    this.latitude = unknownColumn(length);
  }

  set(row: number, pass: EdgePass, axis: number): void {
    const position = positionAt(pass, axis);
    const point = pointAt(pass.edge, position);
    this.edgeId[row] = pass.edge.id;
    this.edgePosition[row] = position;
    this.longitude[row] = point[0];
    this.latitude[row] = point[1];
  }
}

/** A row for each instant. Units and signs are those of the table `points`. */
export class Locations extends TrackPlaces {
  readonly epochUs: Float64Array;
  readonly basis: Basis[];
  /** 1 where the coach drives the way the edge points. */
  readonly alongEdge: Float64Array;
  readonly speed: Float64Array;
  readonly acceleration: Float64Array;
  readonly bound: Float64Array;
  /** The checks that the points before and after the instant violate. */
  readonly integrity: Uint8Array;
  private readonly state = new TrueState();

  constructor(epochUs: Float64Array) {
    const { length } = epochUs;
    super(length);
    this.epochUs = epochUs;
    this.basis = new Array<Basis>(length).fill('not_recorded');
    for (let row = 0; row < length; row++) if (Number.isNaN(epochUs[row])) this.basis[row] = 'no_time';
    this.alongEdge = unknownColumn(length);
    this.speed = unknownColumn(length);
    this.acceleration = unknownColumn(length);
    this.bound = unknownColumn(length);
    this.integrity = new Uint8Array(length);
  }

  /** Answers a row from a run that covers its time, unless an earlier run has answered it. */
  locate(row: number, run: RunTruth, antennaOffset: number): void {
    const { state } = this;
    if (hasTruth(this.basis[row])) return;
    const isLocated = run.at(this.epochUs[row], state);
    this.runId[row] = run.id;
    this.basis[row] = state.basis;
    this.integrity[row] = state.integrity;
    if (!isLocated) return;
    const pass = run.passUnder(state.pass, state.axis, antennaOffset);
    if (!pass) return void (this.basis[row] = 'track_unknown');
    this.set(row, pass, state.axis + antennaOffset);
    this.alongEdge[row] = pass.sign === state.travel ? 1 : 0;
    this.speed[row] = state.velocity;
    this.acceleration[row] = state.acceleration;
    this.bound[row] = state.bound;
  }

  /** The number of rows by their basis, for those that occur. */
  counts(): [Basis, number][] {
    const counts = new Map<Basis, number>(BASES.map((basis) => [basis, 0]));
    for (const basis of this.basis) counts.set(basis, (counts.get(basis) ?? 0) + 1);
    return [...counts].filter(([, count]) => count > 0);
  }
}

/** `epochUs` may be in any order, and NaN where a row has no time. Only one run is held at a time. */
export async function locateTimes(
  truth: GroundTruth,
  epochUs: Float64Array,
  { antennaOffset = 0, maxGap = MAX_GAP }: LocateOptions = {},
): Promise<Locations> {
  const locations = new Locations(epochUs);
  const { times, order } = inOrder(epochUs);
  for await (const run of truth.runsNear(times, { maxGap })) {
    const [first, end] = rowsWithin(times, [run.firstUs, run.lastUs]);
    for (let k = first; k < end; k++) locations.locate(order[k], run, antennaOffset);
  }
  return locations;
}
