import { lastAtOrBefore } from '../../base/search.ts';
import { VERIFIED, VIOLATED } from '../../method/checks/integrity.ts';
import { PHYSICAL } from '../../method/refinement/constants.ts';
import type { Balise, Edge } from '../../model/edge.ts';
import { findBridges } from './bridges.ts';
import { type RunCourse, layCourse } from './course.ts';
import { accountsOf } from './disputes.ts';
import type { TruthPoints } from './points.ts';
import { type Rates, ratesOf } from './rates.ts';
import { DrivenTrack, type EdgePass, type Side, sideOf } from './track.ts';

/** What the truth at an instant rests on, or why there is none. docs/locating.md explains each. */
export const BASES = [
  'not_recorded',
  'verified',
  'bridged',
  'violated',
  'incomplete',
  'gap',
  'track_unknown',
  'map_changed',
  'no_time',
] as const;
export type Basis = (typeof BASES)[number];

export const hasTruth = (basis: Basis): boolean => basis === 'verified' || basis === 'bridged';

/** The coach at one instant. It is filled again and again, so that a long list of times allocates nothing. */
export class TrueState {
  basis: Basis = 'not_recorded';
  /** What the basis would be if nothing were bridged. */
  unbridged: Exclude<Basis, 'bridged'> = 'not_recorded';
  /** The run's points before and after the instant. They are the same if it is a point's own time. */
  before = 0;
  after = 0;
  /** The checks that either of them violates. */
  integrity = 0;
  /** The rest holds only where there is a truth. */
  pass!: EdgePass;
  /** m, m/s and m/s² along the axis. */
  axis = NaN;
  velocity = NaN;
  acceleration = NaN;
  /** The driving direction. */
  travel: Side = 1;
  /** m that `axis` may be wrong. NaN if the truth does not say. */
  bound = NaN;
}

/** The part of the map around a run. */
export interface TruthMap {
  edges: Map<string, Edge>;
  balises: Map<string, Balise>;
  /** Its lines may lie metres from the track, although its edges do not say so. */
  isCoarse?: boolean;
}

/** One run's points, laid out on the track that it drove. It does no I/O. */
export class RunTruth {
  readonly id: string;
  readonly map: TruthMap;
  readonly track: DrivenTrack;
  readonly course: RunCourse;
  readonly points: Pick<TruthPoints, 'epochUs' | 'status' | 'integrity' | 'latitude' | 'longitude' | 'speed'>;
  /** s: the longest step between two points to interpolate over. */
  readonly maxGap: number;
  private readonly isLocated: Uint8Array;
  private readonly motion: Rates & Record<'axis' | 'bound', Float64Array>;

  constructor(id: string, points: TruthPoints, map: TruthMap, maxGap: number) {
    const { epochUs, status, integrity, latitude, longitude, speed } = points;
    this.id = id;
    this.map = map;
    this.maxGap = maxGap;
    this.points = { epochUs, status, integrity, latitude, longitude, speed };
    this.track = new DrivenTrack(map.edges);
    this.course = layCourse(points, this.track);
    const accounts = accountsOf(points, this.course);
    const { bridges, placings } = findBridges(points, accounts);
    const isLocated = (this.isLocated = new Uint8Array(status.length));
    for (const { before, after } of bridges) isLocated.fill(1, before, after);
    this.course.passes.forEach((pass, i) => {
      if (!pass) return;
      if (status[i] === VERIFIED) isLocated[i] = 1;
      pass.tally.points++;
      pass.tally.located += isLocated[i];
    });
    this.motion = { axis: placings.axis, bound: placings.bound, ...ratesOf(accounts, bridges, isLocated, maxGap) };
  }

  get firstUs(): number {
    return this.points.epochUs[0];
  }

  get lastUs(): number {
    return this.points.epochUs[this.points.epochUs.length - 1];
  }

  /** Whether track leads to a point from the one before, with no long pause between them. */
  follows(point: number): boolean {
    const { epochUs } = this.points;
    return this.course.joined[point] === 1 && epochUs[point] - epochUs[point - 1] <= 1e6 * this.maxGap;
  }

  /** Fills in the state at a time from `firstUs` to `lastUs`, and tells whether there is a truth. */
  at(epochUs: number, state: TrueState): boolean {
    const { epochUs: times, status, integrity } = this.points;
    const { passes } = this.course;
    const i = (state.before = lastAtOrBefore(times, epochUs));
    const j = (state.after = times[i] === epochUs ? i : i + 1);
    state.integrity = integrity[i] | integrity[j];
    if (status[i] === VIOLATED || status[j] === VIOLATED) state.unbridged = 'violated';
    else if (status[i] !== VERIFIED || status[j] !== VERIFIED) state.unbridged = 'incomplete';
    else if (!passes[i] || !passes[j]) state.unbridged = 'map_changed';
    else state.unbridged = i === j || this.follows(j) ? 'verified' : 'gap';
    const isLocated = this.isLocated[i] === 1 && this.isLocated[j] === 1 && (i === j || this.follows(j));
    state.basis = isLocated && state.unbridged !== 'verified' ? 'bridged' : state.unbridged;
    if (isLocated) this.interpolate(state, j > i ? (epochUs - times[i]) / (times[j] - times[i]) : 0);
    return isLocated;
  }

  /** The pass under the point of the train that lies `offset` metres forward. Undefined if its track is not known. */
  passUnder(pass: EdgePass, axis: number, offset: number): EdgePass | undefined {
    return offset === 0 ? pass : this.track.passAt(pass, axis + offset, false);
  }

  private interpolate(state: TrueState, share: number): void {
    const { before: i, after: j } = state;
    const { epochUs } = this.points;
    const { passes, travel } = this.course;
    const { axis, bound, velocity, acceleration } = this.motion;
    const seconds = (epochUs[j] - epochUs[i]) / 1e6;
    const gain = velocity[j] - velocity[i];
    // Under a constant acceleration, the train lags behind the straight line between two points by this times it.
    const lag = (seconds * seconds * share * (1 - share)) / 2;
    state.axis = axis[i] + share * (axis[j] - axis[i]) - ((gain / seconds) * lag || 0);
    state.velocity = velocity[i] + share * gain;
    state.acceleration = acceleration[i] + share * (acceleration[j] - acceleration[i]);
    state.travel = travel[share < 0.5 ? i : j] as Side;
    // The acceleration need not be constant. The bound allows for as much again as the method does where it knows none.
    state.bound = Math.max(bound[i], bound[j]) + PHYSICAL.acceleration * lag;
    const [earlier, later] = [passes[i], passes[j]] as EdgePass[];
    state.pass = sideOf(earlier, state.axis) === 0 ? earlier : (this.track.passAt(later, state.axis, true) ?? later);
  }
}
