import { wrap360 } from '../base/geometry/angles.ts';
import type { BalisePassage, RouteEntry } from '../model/recording.ts';
import { Coach } from './coach.ts';
import { Drive, edgeIndexAt, Progress, timeAt, upTheLine } from './drive.ts';
import { type FaultEvent, type Leg, planFaults } from './faults.ts';
import { planItinerary } from './itinerary.ts';
import { mapPosition, type Network, type SimulatedBalise } from './railway/line.ts';
import { TrackPoint } from './railway/track.ts';
import type { MapFault } from './map-faults.ts';
import { MINUTES_PER_DAY, type ResolvedOptions } from './options.ts';
import { Random } from './random.ts';
import { GEOID_HEIGHT, Sensor, type SimulatedSamples } from './sensor.ts';
import type { SetupErrors } from './setup-errors.ts';

/** The true state of one point of the train. The angles are those of the coach. */
export interface TrueState {
  latitude: number;
  longitude: number;
  /** m above the ellipsoid */
  height: number;
  edgeId: string;
  /** m from the edge's start, as the map stores it. */
  edgePosition: number;
  /** The x-axis points towards the edge's end. */
  facesAlongEdge: boolean;
  /** The coach runs backwards, or last did. */
  backwards: boolean;
  /** m/s along the x-axis. */
  speed: number;
  /** Signed metres run along the x-axis since the start, as the map measures them. */
  distance: number;
  /** ° */
  roll: number;
  pitch: number;
  yaw: number;
}

export interface TruePassage extends BalisePassage {
  balise: SimulatedBalise;
  /** The coach was moving in the balise group's nominal direction. */
  nominal: boolean;
}

const MINUTE_MS = 60_000;

/** Runs are spread over 06:00 to 22:00 if they fit, else over the whole day. The clock is Swiss winter time. */
const SERVICE = { start: 6 * 60, minutes: 16 * 60, utcOffset: 60 };

/** A mounting bias comes with the last run of the first day, and again after this many days. */
const BIAS_RECURRENCE = 7;

/** One run of the coach. It holds the plan, and makes samples on demand. */
export class SimulatedRun {
  readonly id: string;
  readonly day: string;
  readonly vehicle: string;
  readonly sampleCount: number;
  /** The first sample's time, and the time just after the last. */
  readonly startUs: number;
  readonly endUs: number;
  readonly drive: Drive;
  readonly events: FaultEvent[];
  readonly setupErrors: SetupErrors;
  private readonly legs: Leg[];
  private readonly runOfDay: number;
  private readonly options: ResolvedOptions;
  private coach: Coach | undefined;

  constructor(
    index: number,
    network: Network,
    mapFaults: MapFault[],
    options: ResolvedOptions,
    setupErrors: SetupErrors = {},
  ) {
    const { runsPerDay, runMinutes } = options;
    const dayIndex = Math.floor(index / runsPerDay);
    const midnight = Date.parse(options.firstDay) + dayIndex * MINUTES_PER_DAY * MINUTE_MS;
    const service = runsPerDay * runMinutes <= SERVICE.minutes ? SERVICE : { start: 0, minutes: MINUTES_PER_DAY };
    const duration = runMinutes * 60;
    this.options = options;
    this.setupErrors = setupErrors;
    this.runOfDay = index % runsPerDay;
    this.vehicle = options.vehicle;
    this.day = new Date(midnight).toISOString().slice(0, 10);
    this.id = `${this.day}-${String(this.runOfDay + 1).padStart(String(runsPerDay).length, '0')}`;
    const startMinute = service.start + (this.runOfDay * service.minutes) / runsPerDay - SERVICE.utcOffset;
    this.startUs = 1000 * (midnight + 1000 * Math.round(startMinute * 60));
    this.endUs = this.startUs + Math.round(duration * 1e6);
    this.sampleCount = Math.round(duration * options.sampleRate);

    const random = new Random(options.seed, options.vehicle, this.id, 'drive');
    this.drive = new Drive(planItinerary(network, this.runOfDay, random), duration, random);
    const askew =
      dayIndex % BIAS_RECURRENCE === 0 && (this.runOfDay === runsPerDay - 1 || index === options.runCount - 1);
    const { legs, events } = planFaults(this.id, { drive: this.drive, duration, mapFaults, askew }, options);
    this.legs = legs;
    this.events = events;
  }

  /** The route as its file gives it, faults included. Every second run names no directions. */
  route(): RouteEntry[] {
    return this.legs.flatMap(({ listed, trip }): RouteEntry[] => {
      if (!listed) return [];
      if (this.runOfDay % 2 === 1) return [{ edgeId: listed.id }];
      return [{ edgeId: listed.id, direction: trip.sense > 0 === listed.reversed ? 'reverse' : 'forward' }];
    });
  }

  /** The whole recording with its truth, before the files' rounding. */
  samples(): SimulatedSamples {
    return new Sensor(this, this.options).read(this.sampleCount);
  }

  /** The same, in bounded memory. */
  *sampleBlocks(blockLength = 4096): Generator<SimulatedSamples> {
    const sensor = new Sensor(this, this.options);
    for (let left = this.sampleCount; left > 0; left -= blockLength) yield sensor.read(Math.min(left, blockLength));
  }

  /** The INS position, or the track `offset` metres forward of it (at most 200 either way), at any time of the run. */
  stateAt(epochUs: number, offset = 0): TrueState {
    const progress = this.drive.progressAt((epochUs - this.startUs) / 1e6, new Progress());
    const coach = (this.coach ??= new Coach(this.options, this.setupErrors)).place(progress);
    const { trip } = progress;
    const at = progress.at + trip.facing * offset;
    const index = edgeIndexAt(trip, at);
    const edge = trip.edges[index];
    const position = upTheLine(trip, edge, at - trip.starts[index]);
    const { latitude, longitude, height } = offset === 0 ? coach : edge.track.locate(position, 1, new TrackPoint());
    return {
      latitude,
      longitude,
      height: height + GEOID_HEIGHT,
      edgeId: edge.id,
      edgePosition: mapPosition(edge, position),
      facesAlongEdge: trip.sense * trip.facing > 0 !== edge.reversed,
      backwards: trip.facing < 0,
      speed: coach.speed,
      distance: coach.distance,
      roll: coach.roll,
      pitch: coach.pitch,
      yaw: wrap360(coach.yaw),
    };
  }

  /** When an antenna `offset` metres forward of the INS position passed each balise, to the millisecond. */
  balisePassages(offset = this.options.baliseAntennaOffset): TruePassage[] {
    const passages = this.legs.flatMap(({ trip, edge, start }) =>
      edge.balises.flatMap((balise): TruePassage[] => {
        const at = start + upTheLine(trip, edge, mapPosition(edge, balise.position)) - trip.facing * offset;
        if (at <= trip.from || at >= trip.to) return [];
        const nominal = (trip.sense > 0 !== edge.reversed) === (balise.direction === 'forward');
        return [
          { epochUs: this.startUs + 1000 * Math.round(1000 * timeAt(trip, at)), baliseId: balise.id, balise, nominal },
        ];
      }),
    );
    const lastSampleUs = this.endUs - 1e6 / this.options.sampleRate;
    return passages.filter(({ epochUs }) => epochUs <= lastSampleUs).sort((a, b) => a.epochUs - b.epochUs);
  }
}
