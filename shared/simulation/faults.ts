import { type Drive, timeAt, type Trip, upTheLine } from './drive.ts';
import { mapPosition, type SimulatedEdge } from './railway/line.ts';
import type { MapFault } from './map-faults.ts';
import { type Fault, LASTING_FAULTS, type ResolvedOptions } from './options.ts';
import { Random } from './random.ts';

/** One occurrence of a fault in a run. */
export interface FaultEvent {
  fault: Fault;
  /** s from the run's start. It affects the samples from `from` up to, but not at, `to`. */
  from: number;
  to: number;
  /** In the fault's own unit: m, ° of pitch, the share of speed lost, or as in `MapFault`. */
  size: number;
  /** Azimuth (rad) of a position error. */
  bearing?: number;
}

/** The coach's time on one edge of one trip. */
export interface Leg {
  trip: Trip;
  edge: SimulatedEdge;
  /** The trip's metre at which the edge begins. */
  start: number;
  from: number;
  to: number;
  /** What the route file says: another edge on the wrong track, none in a gap. */
  listed: SimulatedEdge | undefined;
}

export interface FaultSetting {
  drive: Drive;
  /** s */
  duration: number;
  mapFaults: MapFault[];
  /** The run's INS has been knocked askew, if mounting bias is among the faults. */
  askew: boolean;
}

/** An event that could happen, and what it would do to the route. */
type Chance = Omit<FaultEvent, 'fault'> & { relist?: () => void };

/** Each fault occurs about once in this many seconds, where the run gives it a chance. */
const RECURRENCE = 1800;

/** s of clean running between two events. */
const SEPARATION = 3;

/** Whether other faults may happen during this one. */
export const isBackground = ({ fault }: FaultEvent): boolean =>
  fault === 'mounting-bias' || LASTING_FAULTS.some((name) => name === fault);

/** The run's legs, and its fault events: no two overlap, but for those in the background, which come last. */
export function planFaults(
  runId: string,
  setting: FaultSetting,
  options: ResolvedOptions,
): { legs: Leg[]; events: FaultEvent[] } {
  const { drive, duration } = setting;
  const legs = drive.trips.flatMap(legsOf).filter((leg) => leg.from < duration);
  const events = legs.flatMap((leg) => meetMapFaults(leg, setting.mapFaults)).filter(({ from }) => from < duration);
  const randomFor = (fault: Fault): Random => new Random(options.seed, options.vehicle, runId, fault);

  for (const [fault, chancesOf] of CHANCES) {
    if (!options.faults.includes(fault)) continue;
    const random = randomFor(fault);
    let wanted = Math.max(1, Math.round(duration / RECURRENCE));
    for (const { relist, ...event } of random.shuffled(chancesOf({ legs, drive, random, options }))) {
      const clashes = (other: FaultEvent): boolean =>
        other.from < event.to + SEPARATION && event.from < other.to + SEPARATION;
      if (event.to + SEPARATION > duration || events.some(clashes)) continue;
      events.push({ fault, ...event });
      relist?.();
      if (--wanted === 0) break;
    }
  }
  events.sort((a, b) => a.from - b.from);
  LASTING_FAULTS.forEach((fault, half) => {
    if (!options.faults.includes(fault)) return;
    const random = randomFor(fault);
    const from = (half / 2 + random.between(0.02, 0.13)) * duration;
    const size = fault === 'curve-shift' ? options.shift : options.faultScale * random.sign() * random.between(6, 15);
    events.push({ fault, from, to: from + 0.35 * duration, size });
  });
  if (setting.askew && options.faults.includes('mounting-bias')) {
    const random = randomFor('mounting-bias');
    const size = options.faultScale * random.sign() * random.between(0.5, 0.8);
    events.push({ fault: 'mounting-bias', from: 0, to: duration, size });
  }
  return { legs, events };
}

function legsOf(trip: Trip): Leg[] {
  const times = trip.starts.map((start) => timeAt(trip, start));
  return trip.edges.map((edge, i) => ({
    trip,
    edge,
    start: trip.starts[i],
    from: times[i],
    to: times[i + 1],
    listed: edge,
  }));
}

function meetMapFaults({ trip, edge, start }: Leg, mapFaults: MapFault[]): FaultEvent[] {
  return mapFaults
    .filter(({ edgeId }) => edgeId === edge.id)
    .map(({ fault, from, to, size }) => {
      const times = [from, to].map((position) =>
        timeAt(trip, start + upTheLine(trip, edge, mapPosition(edge, position))),
      );
      return { fault, from: Math.min(...times), to: Math.max(...times), size };
    });
}

interface Scene {
  legs: Leg[];
  drive: Drive;
  random: Random;
  options: ResolvedOptions;
}

function positionError({ random, options }: Scene, least: number, most: number): Pick<Chance, 'size' | 'bearing'> {
  return { size: options.faultScale * random.between(least, most), bearing: random.between(0, 2 * Math.PI) };
}

/** Where each fault can happen. Those with the fewest chances choose first. */
const CHANCES: [Fault, (scene: Scene) => Chance[]][] = [
  [
    'along-track-shift',
    ({ legs, options }) =>
      legs
        .filter(({ edge }) => edge.kind === 'level')
        .map(({ trip, start, edge }) => ({
          from: timeAt(trip, start + 60),
          to: timeAt(trip, start + edge.track.length - 60),
          size: options.shift,
        })),
  ],
  [
    'tunnel-drift',
    (scene) =>
      scene.legs
        .filter(({ edge }) => edge.tunnel)
        .map(({ from, to }) => ({ from, to, ...positionError(scene, 3, 15) })),
  ],
  [
    'wrong-track',
    ({ legs }) =>
      legs.flatMap(({ edge, from }, i) => {
        const twin = edge.lower.above.find((other) => other !== edge && other.upper === edge.upper);
        if (!twin || i === 0 || legs[i - 1].edge === edge) return [];
        // A train that turns back is on the platform for two legs.
        const visit = legs.slice(i, legs[i + 1]?.edge === edge ? i + 2 : i + 1);
        const relist = (): void => visit.forEach((leg) => (leg.listed = twin));
        return [{ from, to: visit[visit.length - 1].to, size: edge.track.length, relist }];
      }),
  ],
  [
    'multipath',
    (scene) =>
      scene.drive.phases
        .filter(({ fromSpeed, toSpeed }) => fromSpeed + toSpeed === 0)
        .map(({ time, duration }) => ({ from: time + 2, to: time + duration - 2, ...positionError(scene, 2, 6) })),
  ],
  [
    'wheel-slide',
    ({ drive, random, options }) =>
      drive.phases
        .filter(({ fromSpeed, toSpeed }) => fromSpeed - toSpeed > 8)
        .map(({ time, duration }) => {
          const from = time + random.between(0.1, 0.4) * duration;
          return { from, to: from + random.between(3, 8), size: options.faultScale * random.between(0.1, 0.3) };
        }),
  ],
  [
    'route-gap',
    ({ legs }) =>
      legs
        .filter(({ edge }) => ['level', 'straight', 'curve'].includes(edge.kind))
        .map((leg) => ({
          from: leg.from,
          to: leg.to,
          size: leg.edge.track.length,
          relist: () => (leg.listed = undefined),
        })),
  ],
  [
    'gnss-jump',
    (scene) =>
      scene.legs
        .filter(
          ({ edge, from, to }) => !edge.tunnel && edge.kind !== 'platform' && edge.kind !== 'loop' && to - from > 10,
        )
        .map((leg) => {
          const from = scene.random.between(leg.from, leg.to - 10);
          return { from, to: from + scene.random.between(3, 10), ...positionError(scene, 2, 15) };
        }),
  ],
];
