import { DEGREES_PER_RADIAN } from '../base/geometry/angles.ts';
import { LocalScale } from '../base/geometry/ellipsoid.ts';
import { GRAVITY, RAIL_DISTANCE } from './railway/alignment.ts';
import { edgeIndexAt, type Progress, type Trip, upTheLine } from './drive.ts';
import { UnevenTrack } from './imperfections.ts';
import type { ResolvedOptions } from './options.ts';
import { TrackPoint } from './railway/track.ts';
import type { SetupErrors } from './setup-errors.ts';

const USUAL_BOGIE_DISTANCE = 19; // m
const EARTH_RADIUS = 6_371_000; // m

/** Body roll on the springs, per angle of unbalanced sideways acceleration. */
const FLEXIBILITY = 0.15;

/** rad of pitch per m/s² of acceleration. */
const SQUAT = 3e-4;

/** Swaying on uneven track: amplitudes in rad, and wave numbers in rad per metre run. */
const SWAY = { roll: 1e-3, rollWave: 0.134, pitch: 2e-4, pitchWave: 0.273, yaw: 2.5e-4, yawWave: 0.171 };

/**
 * A rigid body on two bogies, each on its two rails. Attitude is read off the body's axes, and does not use the
 * formulas of the checks. `place` fills the public fields, which are in the coach's own frame.
 */
export class Coach {
  /** Of the INS position. */
  longitude = NaN;
  latitude = NaN;
  height = NaN;
  /** The x-axis, north-east-down. */
  north = NaN;
  east = NaN;
  down = NaN;
  /** ° and °/s */
  roll = NaN;
  pitch = NaN;
  yaw = NaN;
  yawRate = NaN;
  /** m/s as the wheels roll it: with the slope, and at the track's height. */
  speed = NaN;
  /** Signed metres run along the x-axis, as the map measures them. */
  distance = NaN;
  readonly scale = new LocalScale();

  private readonly bogieSpacing: number;
  /** m from the rear bogie to the INS position. */
  private readonly sensorAt: number;
  private readonly rear = new TrackPoint();
  private readonly front = new TrackPoint();
  private readonly uneven: UnevenTrack | undefined;

  constructor({ bogieDistance, grade, seed }: ResolvedOptions, { leverArm = 0 }: SetupErrors) {
    this.uneven = grade === 'mewa12' ? new UnevenTrack(seed) : undefined;
    this.bogieSpacing = Math.abs(bogieDistance) || USUAL_BOGIE_DISTANCE;
    this.sensorAt = ((1 - Math.sign(bogieDistance)) / 2) * this.bogieSpacing + leverArm;
  }

  place({ trip, at, speed, acceleration }: Progress): this {
    const { rear, front, scale } = this;
    const { facing } = trip;
    locate(trip, at - facing * this.sensorAt, rear, this.uneven);
    locate(trip, at + facing * (this.bogieSpacing - this.sensorAt), front, this.uneven);
    scale.at(rear.latitude);

    const share = this.sensorAt / this.bogieSpacing;
    this.longitude = rear.longitude + share * (front.longitude - rear.longitude);
    this.latitude = rear.latitude + share * (front.latitude - rear.latitude);
    this.height = rear.height + share * (front.height - rear.height);
    this.distance = trip.distanceBefore + facing * (at - trip.from);
    const gradient = rear.gradient + share * (front.gradient - rear.gradient);
    const velocity = facing * speed;
    this.speed = velocity * Math.sqrt((1 + this.height / EARTH_RADIUS) ** 2 + gradient * gradient);

    // The x-axis runs from the rear bogie to the front one.
    const chordNorth = (front.latitude - rear.latitude) * scale.north;
    const chordEast = (front.longitude - rear.longitude) * scale.east;
    const chordDown = rear.height - front.height;
    const chord = Math.sqrt(chordNorth * chordNorth + chordEast * chordEast + chordDown * chordDown);
    const xNorth = (this.north = chordNorth / chord);
    const xEast = (this.east = chordEast / chord);
    const xDown = (this.down = chordDown / chord);
    const level = Math.sqrt(1 - xDown * xDown);

    // Each bogie's axles point from the left rail to the right one. The body takes the mean of the two.
    const rearNorth = rear.latitudeRate * scale.north;
    const rearEast = rear.longitudeRate * scale.east;
    const frontNorth = front.latitudeRate * scale.north;
    const frontEast = front.longitudeRate * scale.east;
    const rearWidth = Math.sqrt(RAIL_DISTANCE ** 2 - rear.cant * rear.cant);
    const frontWidth = Math.sqrt(RAIL_DISTANCE ** 2 - front.cant * front.cant);
    const axleNorth = -rearEast * rearWidth - frontEast * frontWidth;
    const axleEast = rearNorth * rearWidth + frontNorth * frontWidth;
    const axleDown = rear.cant + front.cant;

    // Across the x-axis lie a level direction to the right and one below it. Roll turns the y- and z-axes from these.
    const across = (north: number, east: number): number => (xNorth * east - xEast * north) / level;
    const below = (north: number, east: number, down: number): number =>
      level * down - (xDown * (xNorth * north + xEast * east)) / level;
    const axleRoll = Math.atan2(below(axleNorth, axleEast, axleDown), across(axleNorth, axleEast));

    // The bogies' difference in velocity is what turns the x-axis.
    const turnNorth = (velocity * (frontNorth - rearNorth)) / chord;
    const turnEast = (velocity * (frontEast - rearEast)) / chord;
    const turnDown = (velocity * (rear.gradient - front.gradient)) / chord;
    const turnAcross = across(turnNorth, turnEast);

    const unbalanced = (velocity * turnAcross) / GRAVITY - axleRoll;
    const roll = axleRoll - FLEXIBILITY * unbalanced + SWAY.roll * Math.sin(SWAY.rollWave * this.distance);
    const springPitch = SQUAT * facing * acceleration + SWAY.pitch * Math.sin(SWAY.pitchWave * this.distance);
    const hunting = SWAY.yaw * Math.sin(SWAY.yawWave * this.distance);
    const huntingRate = SWAY.yaw * SWAY.yawWave * velocity * Math.cos(SWAY.yawWave * this.distance);
    const towardsY =
      Math.cos(roll) * (turnAcross + huntingRate) + Math.sin(roll) * below(turnNorth, turnEast, turnDown);

    this.roll = roll * DEGREES_PER_RADIAN;
    this.pitch = (springPitch - Math.asin(xDown)) * DEGREES_PER_RADIAN;
    this.yaw = (Math.atan2(xEast, xNorth) + hunting) * DEGREES_PER_RADIAN;
    this.yawRate = towardsY * DEGREES_PER_RADIAN;
    return this;
  }
}

/** The track at a trip's metre `at`, seen along the coach's x-axis. */
function locate(trip: Trip, at: number, point: TrackPoint, uneven: UnevenTrack | undefined): void {
  const index = edgeIndexAt(trip, at);
  const edge = trip.edges[index];
  const position = upTheLine(trip, edge, at - trip.starts[index]);
  edge.track.locate(position, trip.sense * trip.facing, point);
  uneven?.bend(point, edge.chainage + position, trip.sense * trip.facing);
}
