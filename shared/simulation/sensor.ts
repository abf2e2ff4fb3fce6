import { wrap360 } from '../base/geometry/angles.ts';
import type { Recording } from '../model/recording.ts';
import { Coach } from './coach.ts';
import { type Drive, edgeIndexAt, Progress, upTheLine } from './drive.ts';
import { type FaultEvent, isBackground } from './faults.ts';
import { mapPosition } from './railway/line.ts';
import type { ResolvedOptions } from './options.ts';
import { CorrelatedNoise, Random } from './random.ts';
import type { SetupErrors } from './setup-errors.ts';

/** Where the INS position really was at each sample. */
export interface Truth {
  edgeId: string[];
  /** m from the edge's start, as the map stores it. */
  edgePosition: Float64Array;
  latitude: Float64Array;
  longitude: Float64Array;
  /** m/s, negative when running backwards. */
  speed: Float64Array;
  /** Index into the run's fault events, or -1 for a clean sample. */
  event: Int32Array;
}

export interface SimulatedSamples {
  recording: Recording;
  truth: Truth;
}

/** What a sensor needs to know of its run. */
export interface Ride {
  id: string;
  startUs: number;
  drive: Drive;
  events: FaultEvent[];
  setupErrors: SetupErrors;
}

/** m by which the INS's ellipsoidal heights exceed the map's. */
export const GEOID_HEIGHT = 49.5;

/** σ (m) per axis, and correlation time (s). MEWA12's 1.6 m is taken as the RMS in plan. */
const POSITION_NOISE = { ideal: [0.1, 60], mewa12: [1.6 / Math.SQRT2, 120] } as const;

/** An INS with an odometer, which reads one run from its start. */
export class Sensor {
  private readonly ride: Ride;
  private readonly options: ResolvedOptions;
  private readonly coach: Coach;
  /** The coach where a lasting fault makes the INS believe it is. */
  private readonly phantom: Coach;
  /** The coach as a lagging channel sees it. */
  private readonly earlier: Coach;
  private readonly random: Random;
  private readonly noise: Record<'north' | 'east' | 'height' | 'roll' | 'pitch' | 'yaw' | 'wheel', CorrelatedNoise>;
  private samplesRead = 0;
  private nextEvent = 0;
  /** What the current fault adds (m), and the share of the speed that it leaves. */
  private readonly effect = { north: 0, east: 0, grip: 1 };

  constructor(ride: Ride, options: ResolvedOptions) {
    this.ride = ride;
    this.options = options;
    this.coach = new Coach(options, ride.setupErrors);
    this.phantom = new Coach(options, ride.setupErrors);
    this.earlier = new Coach(options, ride.setupErrors);
    this.random = new Random(options.seed, options.vehicle, ride.id, 'noise');
    const noise = (sigma: number, memory: number): CorrelatedNoise =>
      new CorrelatedNoise(this.random, sigma, memory, 1 / options.sampleRate);
    const [sigma, memory] = POSITION_NOISE[options.grade ?? 'ideal'];
    this.noise = {
      north: noise(sigma, memory),
      east: noise(sigma, memory),
      height: noise(0.2, 60),
      roll: noise(0.02, 20),
      pitch: noise(0.015, 20),
      yaw: noise(0.04, 60),
      wheel: noise(5e-4, 30),
    };
  }

  /** The next `length` samples. */
  read(length: number): SimulatedSamples {
    const { coach, noise, random, effect } = this;
    const { drive, events, startUs, setupErrors } = this.ride;
    const { mountingOffsets, odometerScale, sampleRate } = this.options;
    const { recording, truth } = emptySamples(length);
    const background = events.filter(isBackground);
    const briefCount = events.length - background.length;
    const bias = background.find(({ fault }) => fault === 'mounting-bias');
    const progress = new Progress();

    for (let row = 0; row < length; row++) {
      const milliseconds = Math.round((1000 * this.samplesRead++) / sampleRate);
      const time = milliseconds / 1000;
      coach.place(drive.progressAt(time, progress));
      const { trip, at } = progress;
      while (this.nextEvent < briefCount && events[this.nextEvent].to <= time) this.nextEvent++;
      const active = this.nextEvent < briefCount && events[this.nextEvent].from <= time;
      const lasting = background.findIndex(({ from, to }) => from <= time && time < to);
      const ahead = lasting < 0 ? 0 : this.metresAhead(background[lasting], time, trip.facing);
      const believed = ahead === 0 ? coach : this.phantom.place({ ...progress, at: at + ahead });
      this.applyFault(active ? events[this.nextEvent] : undefined, time, trip.facing);

      const index = edgeIndexAt(trip, at);
      const edge = trip.edges[index];
      truth.edgeId[row] = edge.id;
      truth.edgePosition[row] = mapPosition(edge, upTheLine(trip, edge, at - trip.starts[index]));
      truth.latitude[row] = coach.latitude;
      truth.longitude[row] = coach.longitude;
      truth.speed[row] = coach.speed;
      truth.event[row] = active ? this.nextEvent : lasting < 0 ? -1 : briefCount + lasting;

      recording.epochUs[row] = startUs + 1000 * milliseconds;
      recording.latitude[row] = believed.latitude + (noise.north.next() + effect.north) / coach.scale.north;
      recording.longitude[row] = believed.longitude + (noise.east.next() + effect.east) / coach.scale.east;
      recording.height[row] = coach.height + GEOID_HEIGHT + noise.height.next();
      const turned = this.coachBefore(time, setupErrors.attitudeLag);
      recording.roll[row] = turned.roll + mountingOffsets.roll + noise.roll.next();
      recording.pitch[row] = turned.pitch + mountingOffsets.pitch + (bias?.size ?? 0) + noise.pitch.next();
      recording.yaw[row] = wrap360(turned.yaw + mountingOffsets.yaw + noise.yaw.next());
      recording.yawRate[row] = turned.yawRate + 0.02 * random.normal();
      // An odometer counts pulses, so it reads exactly zero at rest.
      const { speed } = this.coachBefore(time, setupErrors.speedLag);
      const jitter = 0.02 * Math.min(1, setupErrors.speedLag ? Math.abs(speed) : progress.speed) * random.normal();
      recording.speed[row] = speed * odometerScale * effect.grip * (1 + noise.wheel.next()) + jitter;
    }
    return { recording, truth };
  }

  /** The coach `lag` seconds before the present sample. Before the run's start it stands. */
  private coachBefore(time: number, lag = 0): Coach {
    if (lag === 0) return this.coach;
    return this.earlier.place(this.ride.drive.progressAt(Math.max(0, time - lag), new Progress()));
  }

  /** A lasting fault keeps its place on the track when the train reverses, so it is then behind. */
  private metresAhead({ fault, from, to, size }: FaultEvent, time: number, facing: number): number {
    if (fault === 'mounting-bias') return 0;
    const ahead = size * facing * this.ride.drive.progressAt(from, new Progress()).trip.facing;
    return fault === 'curve-shift' ? ahead : ahead * Math.sin((Math.PI * (time - from)) / (to - from)) ** 2;
  }

  private applyFault(event: FaultEvent | undefined, time: number, facing: number): void {
    const { effect, coach } = this;
    effect.north = effect.east = 0;
    effect.grip = 1;
    if (!event) return;
    const { size, bearing = 0 } = event;
    const elapsed = time - event.from;
    const displace = (metres: number, azimuth: number): void => {
      effect.north = metres * Math.cos(azimuth);
      effect.east = metres * Math.sin(azimuth);
    };
    switch (event.fault) {
      case 'gnss-jump':
        return displace(size, bearing);
      case 'multipath':
        return displace(size * (0.7 + 0.3 * Math.sin(elapsed / 1.7)), bearing + Math.sin(elapsed / 4.3));
      case 'tunnel-drift':
        return displace(size * (elapsed / (event.to - event.from)) ** 2, bearing);
      case 'along-track-shift':
        return displace(facing * size, Math.atan2(coach.east, coach.north));
      case 'wheel-slide':
        effect.grip = 1 - size;
    }
  }
}

function emptySamples(length: number): SimulatedSamples {
  const column = (): Float64Array => new Float64Array(length);
  const position = (): Pick<Truth, 'latitude' | 'longitude' | 'speed'> => ({
    latitude: column(),
    longitude: column(),
    speed: column(),
  });
  return {
    recording: {
      length,
      epochUs: column(),
      ...position(),
      height: column(),
      roll: column(),
      pitch: column(),
      yaw: column(),
      yawRate: column(),
    },
    truth: { edgeId: new Array<string>(length), edgePosition: column(), ...position(), event: new Int32Array(length) },
  };
}
