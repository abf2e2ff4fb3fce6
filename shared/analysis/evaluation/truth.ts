import { lastAtOrBefore } from '../../base/search.ts';
import type { Balise } from '../../model/edge.ts';
import type { TimeRange } from './presence.ts';
import { axisAt, type DrivenTrack, type EdgePass, type Side } from './track.ts';

export interface TruthPoint {
  epochUs: number;
  status: string;
  edgeId: string | null;
  position: number;
  alongEdge: boolean;
  backwards: boolean;
  speed: number | null;
  bound: number | null;
}

export interface TrueState {
  run: RunTruth;
  pass: EdgePass;
  axis: number;
  /** m/s along the axis */
  velocity: number;
  /** The driving direction. */
  travel: Side;
  /** Where the INS position lies on `pass`, at the sample before. */
  position: number;
  /** m that `axis` may be wrong. NaN if the truth does not say. */
  bound: number;
}

/** Why there is no truth, and the last track point up to then. */
export interface NoTruth {
  reason: string;
  edgeId?: string;
  position?: number;
}

/** No train is faster (m/s). A step that is longer by over the margin (m) for noise is a jump of the route. */
const TOP_SPEED = 170;
const STEP_MARGIN = 5;

/** One run's points in order of time, laid out on the track it drove. */
export class RunTruth {
  readonly id: string;
  readonly track: DrivenTrack;
  readonly balises: Map<string, Balise>;
  /** The whole run's first and last time. The points may be only those around the log. */
  readonly span: TimeRange = [Infinity, -Infinity];
  readonly times: number[] = [];
  private readonly statuses: string[] = [];
  private readonly passes: (EdgePass | undefined)[] = [];
  private readonly positions: number[] = [];
  private readonly speeds: number[] = [];
  private readonly bounds: number[] = [];
  private readonly travels: Side[] = [];
  /** The point shares its axis with the one before. */
  private readonly joined: boolean[] = [];
  private lastPass: EdgePass | undefined;

  constructor(id: string, track: DrivenTrack, balises: Map<string, Balise>) {
    this.id = id;
    this.track = track;
    this.balises = balises;
  }

  add({ epochUs, status, edgeId, position, alongEdge, backwards, speed, bound }: TruthPoint): void {
    const edge = edgeId === null ? undefined : this.track.edges.get(edgeId);
    const [travel, sign]: Side[] = [backwards ? -1 : 1, alongEdge === backwards ? -1 : 1];
    const last = this.lastPass;
    let pass: EdgePass | undefined;
    if (edge && last?.edge === edge && last.sign === sign) {
      // After a reversal, the switches may be set differently.
      pass = travel === this.travels.at(-1) ? last : { ...last, neighbours: { ...last.neighbours } };
    } else if (edge && last) {
      pass = this.track.join(last, -travel as Side, edge, sign, 0) ?? this.track.join(last, travel, edge, sign);
    }
    this.joined.push(pass !== undefined);
    if (edge) {
      pass ??= { edge, origin: 0, sign, neighbours: {} };
      this.lastPass = pass;
    }
    this.times.push(epochUs);
    this.include(epochUs);
    this.statuses.push(status);
    this.passes.push(pass);
    this.positions.push(position);
    this.speeds.push(travel * Math.abs(speed ?? NaN));
    this.bounds.push(bound ?? NaN);
    this.travels.push(travel);
  }

  include(epochUs: number): void {
    this.span[0] = Math.min(this.span[0], epochUs);
    this.span[1] = Math.max(this.span[1], epochUs);
  }

  covers(epochUs: number): boolean {
    return epochUs >= this.times[0] && epochUs <= this.times[this.times.length - 1];
  }

  /** For a time that the run covers. `maxGap` (s) is the longest step to interpolate over. */
  at(epochUs: number, maxGap: number): TrueState | NoTruth {
    const { times, speeds, positions } = this;
    const i = lastAtOrBefore(times, epochUs);
    const j = times[i] === epochUs ? i : i + 1;
    const [pass, nextPass] = [this.passes[i], this.passes[j]];
    const none = (reason: string): NoTruth => ({ reason, edgeId: pass?.edge.id, position: pass && positions[i] });
    const statuses = [this.statuses[i], this.statuses[j]];
    if (statuses.includes('violated')) return none('violated');
    if (!pass || !nextPass || statuses.some((status) => status !== 'verified')) return none('incomplete');
    const seconds = (times[j] - times[i]) / 1e6;
    const from = axisAt(pass, positions[i]);
    const step = axisAt(nextPass, positions[j]) - from;
    const isJump = Math.abs(step) > TOP_SPEED * seconds + STEP_MARGIN;
    if (j > i && (seconds > maxGap || !this.joined[j] || isJump)) return none('gap');
    const share = j > i ? (epochUs - times[i]) / (times[j] - times[i]) : 0;
    const gain = speeds[j] - speeds[i];
    const hasSpeed = !Number.isNaN(gain);
    return {
      run: this,
      pass,
      position: positions[i],
      bound: Math.max(this.bounds[i], this.bounds[j]),
      // Under constant acceleration, the train lags behind the straight line between two samples.
      axis: from + share * step - (hasSpeed ? (gain * seconds * share * (1 - share)) / 2 : 0),
      velocity: hasSpeed ? speeds[i] + share * gain : j > i ? step / seconds : this.slopeAt(i, maxGap),
      travel: this.travels[share < 0.5 ? i : j],
    };
  }

  /** The velocity at a sample that has no odometer speed: the mean of those 1 µs before and after it. */
  private slopeAt(i: number, maxGap: number): number {
    const sides = [i - 1, i + 1]
      .filter((k) => k in this.times && Math.abs(this.times[k] - this.times[i]) > 1)
      .map((k) => this.at(this.times[i] + (k - i), maxGap))
      .flatMap((state) => ('reason' in state ? [] : [state.velocity]));
    return sides.reduce((sum, value) => sum + value, 0) / sides.length;
  }
}
