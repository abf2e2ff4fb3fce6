import { lastAtOrBefore } from '../base/search.ts';
import type { Itinerary } from './itinerary.ts';
import type { SimulatedEdge } from './railway/line.ts';
import type { Random } from './random.ts';

/** The way between two reversals. Its metres count from where its first edge begins. */
export interface Trip {
  edges: SimulatedEdge[];
  /** Where each edge begins, and then where the last one ends. */
  starts: number[];
  /** 1 up the line, -1 down. */
  sense: number;
  /** 1 if the coach's x-axis points the way it goes, else -1. */
  facing: number;
  /** Where the coach sets off and where it halts. */
  from: number;
  to: number;
  /** Signed metres run along the x-axis before this trip. */
  distanceBefore: number;
  phases: Phase[];
}

/** A standstill, steady running, or an eased change of speed. Times are s from the run's start. */
export interface Phase {
  trip: Trip;
  time: number;
  duration: number;
  at: number;
  fromSpeed: number;
  toSpeed: number;
}

/** Where on its trip the coach is, and how it moves along it. Reusable. */
export class Progress {
  trip!: Trip;
  at = NaN;
  speed = NaN;
  acceleration = NaN;
}

/** m/s², the mean over a change of speed. Easing makes the peak half as much again. */
const ACCELERATION = 0.55;
const STOP_CHANCE = 0.7;

/** The motion of the INS position through one run. */
export class Drive {
  readonly trips: Trip[] = [];
  readonly phases: Phase[] = [];
  private readonly phaseTimes: number[] = [];
  private time = 0;

  /** Drives the itinerary for at least `duration` seconds. */
  constructor({ start, facing, hops }: Itinerary, duration: number, random: Random) {
    let hop = hops.next().value;
    let trip = this.beginTrip(start, start.track.length / 2, hop.sense, facing, 0);
    this.addPhase(trip, random.between(15, 25), 0, 0);
    while (this.time <= duration) {
      for (const edge of hop.edges) {
        trip.starts.push(trip.starts[trip.edges.length] + edge.track.length);
        trip.edges.push(edge);
      }
      hop = hops.next().value;
      const reverses = hop.sense !== trip.sense;
      if (!reverses && !random.chance(STOP_CHANCE)) continue;
      const platform = trip.edges[trip.edges.length - 1];
      const toEnd = platform.track.length / 2 + random.between(-30, 30);
      this.runTo(trip, trip.starts[trip.edges.length] - toEnd, random.between(0.88, 1));
      this.addPhase(trip, random.between(25, 50), 0, 0);
      if (!reverses) continue;
      const distance = trip.distanceBefore + trip.facing * (trip.to - trip.from);
      trip = this.beginTrip(platform, toEnd, hop.sense, -trip.facing, distance);
    }
    if (trip.phases.length === 0) this.trips.pop();
  }

  /** Before the drive and after it, the coach stands. */
  progressAt(time: number, progress: Progress): Progress {
    return advance(this.phases[lastAtOrBefore(this.phaseTimes, time)], time, progress);
  }

  private beginTrip(edge: SimulatedEdge, from: number, sense: number, facing: number, distanceBefore: number): Trip {
    const trip = {
      edges: [edge],
      starts: [0, edge.track.length],
      sense,
      facing,
      from,
      to: from,
      distanceBefore,
      phases: [],
    };
    this.trips.push(trip);
    return trip;
  }

  /** From standstill to standstill, at `pace` times the speed limits. */
  private runTo(trip: Trip, stop: number, pace: number): void {
    const zones: { length: number; limit: number }[] = [];
    for (let i = edgeIndexAt(trip, trip.to); i < trip.edges.length; i++) {
      const length = Math.min(stop, trip.starts[i + 1]) - Math.max(trip.to, trip.starts[i]);
      const limit = pace * trip.edges[i].speed;
      if (zones.at(-1)?.limit === limit) zones[zones.length - 1].length += length;
      else zones.push({ length, limit });
    }
    const reach = (speed: number, length: number): number => Math.sqrt(speed ** 2 + 2 * ACCELERATION * length);
    const speeds = [...zones.map(() => 0), 0];
    for (let i = 1; i < zones.length; i++) {
      speeds[i] = Math.min(zones[i - 1].limit, zones[i].limit, reach(speeds[i - 1], zones[i - 1].length));
    }
    for (let i = zones.length - 1; i > 0; i--) speeds[i] = Math.min(speeds[i], reach(speeds[i + 1], zones[i].length));

    zones.forEach(({ length, limit }, i) => {
      const [entry, exit] = [speeds[i], speeds[i + 1]];
      const top = Math.min(limit, Math.sqrt((entry ** 2 + exit ** 2) / 2 + ACCELERATION * length));
      const steady = length - (2 * top ** 2 - entry ** 2 - exit ** 2) / (2 * ACCELERATION);
      this.addPhase(trip, (top - entry) / ACCELERATION, entry, top);
      this.addPhase(trip, steady / top, top, top);
      this.addPhase(trip, (top - exit) / ACCELERATION, top, exit);
    });
  }

  private addPhase(trip: Trip, duration: number, fromSpeed: number, toSpeed: number): void {
    if (duration < 1e-9) return;
    const phase = { trip, time: this.time, duration, at: trip.to, fromSpeed, toSpeed };
    this.phases.push(phase);
    this.phaseTimes.push(this.time);
    trip.phases.push(phase);
    trip.to += (duration * (fromSpeed + toSpeed)) / 2;
    this.time += duration;
  }
}

function advance({ trip, time, duration, at, fromSpeed, toSpeed }: Phase, now: number, progress: Progress): Progress {
  const share = Math.max(0, Math.min(1, (now - time) / duration));
  const gain = toSpeed - fromSpeed;
  progress.trip = trip;
  progress.at = at + duration * share * (fromSpeed + gain * share * share * (1 - share / 2));
  progress.speed = fromSpeed + gain * share * share * (3 - 2 * share);
  progress.acceleration = (6 * gain * share * (1 - share)) / duration;
  return progress;
}

export function edgeIndexAt(trip: Trip, at: number): number {
  return lastAtOrBefore(trip.starts, at, 0, trip.edges.length - 1);
}

/** Turns metres from where the trip enters an edge into a position up the line, and back. */
export function upTheLine(trip: Trip, edge: SimulatedEdge, metres: number): number {
  return trip.sense > 0 ? metres : edge.track.length - metres;
}

/** When the coach reaches `at`. Outside the trip, that is when the trip begins or ends. */
export function timeAt(trip: Trip, at: number): number {
  const phase = trip.phases.findLast((candidate) => candidate.at < at);
  if (!phase) return trip.phases[0].time;
  const progress = new Progress();
  let [early, late] = [phase.time, phase.time + phase.duration];
  while (late - early > 1e-6) {
    const middle = (early + late) / 2;
    if (advance(phase, middle, progress).at < at) early = middle;
    else late = middle;
  }
  return late;
}
