import { DEGREES_PER_RADIAN } from '../../base/geometry/angles.ts';
import { horizontalShare, pitchFromGradient, rollFromCant } from '../checks/equations.ts';
import type { Model } from '../checks/expected-attitude.ts';
import type { PlacedRun } from '../checks/samples.ts';
import { legAt, type Trajectory } from '../matching/trajectory.ts';
import type { RouteGrid } from './route-grid.ts';
import { RouteProfile } from './route-profile.ts';

const GRAVITY = 9.81; // m/s²

/** m. No vehicle feels the track at one point only. */
const SHORTEST_SPAN = 3;

/** The attitude that the map gives a coach on two bogies. `place` fills the public fields, in the coach's frame. */
export class Coach {
  /** °, and 1/m. NaN where the map lacks the feature. */
  roll = NaN;
  pitch = NaN;
  yaw = NaN;
  curvature = NaN;
  /** How each changes per metre that the coach moves along its x-axis. */
  rollSlope = NaN;
  pitchSlope = NaN;
  yawSlope = NaN;
  curvatureSlope = NaN;

  /** m between the bogies. */
  span: number;
  /** A bogie distance of 0 says that the position is the centre's, and not how far apart the bogies are. */
  readonly isSpanKnown: boolean;

  private readonly grids: RouteGrid[] = [];
  private readonly cant: RouteProfile;
  private readonly gradient: RouteProfile;
  private readonly azimuth: RouteProfile;
  private readonly bend: RouteProfile;
  private readonly railDistance: number;
  /** m from the INS position forward to midway between the bogies. */
  private readonly toCentre: number;

  constructor(trajectory: Trajectory, { bogieDistance, positionOffset, railDistance }: Model) {
    this.cant = new RouteProfile(trajectory, 'cant', this.grids);
    this.gradient = new RouteProfile(trajectory, 'gradient', this.grids);
    this.azimuth = new RouteProfile(trajectory, 'azimuth', this.grids);
    this.bend = new RouteProfile(trajectory, 'curvature', this.grids);
    this.railDistance = railDistance;
    this.toCentre = bogieDistance / 2 - positionOffset;
    this.span = Math.max(Math.abs(bogieDistance), SHORTEST_SPAN);
    this.isSpanKnown = bogieDistance !== 0;
  }

  /** Puts the INS position at a station. The body is the chord between the bogies, and takes their mean cant. */
  place(station: number, facing: number): this {
    const from = station + facing * this.toCentre - this.span / 2;
    for (let i = 0; i < this.grids.length; i++) this.grids[i].moveTo(from, from + this.span);
    const cant = this.cant.read();
    const gradient = this.gradient.read();
    const azimuth = this.azimuth.read();
    const bend = this.bend.read();
    this.roll = facing * rollFromCant(cant.ends, this.railDistance);
    this.pitch = facing * pitchFromGradient(gradient.mean);
    this.yaw = azimuth.mean + (facing < 0 ? 180 : 0);
    this.curvature = facing * bend.mean;
    // Turning the coach round changes the sign of its way and of every value but yaw.
    this.rollSlope = (cant.endsSlope / (1000 * this.railDistance)) * DEGREES_PER_RADIAN;
    this.pitchSlope = (gradient.meanSlope / 1000) * DEGREES_PER_RADIAN;
    this.yawSlope = facing * azimuth.meanSlope;
    this.curvatureSlope = bend.meanSlope;
    return this;
  }

  /** The angle (°) by which the sideways acceleration exceeds what the cant balances, positive in a right curve. */
  unbalancedAngle(speed: number): number {
    return ((speed * speed * this.curvature) / GRAVITY) * DEGREES_PER_RADIAN - this.roll;
  }

  /** Metres on the map per metre that a wheel rolls at a station. 1 where the gradient is unknown. */
  levelShareAt(station: number): number {
    this.gradient.grid.moveTo(station - 1, station + 1);
    return horizontalShare(this.gradient.read().mean);
  }
}

/** 1 if the coach's x-axis points towards rising stations at a sample, else -1. */
export function facingAt({ match, motion }: PlacedRun, sample: number): number {
  const travel = Boolean(motion.alongEdge[sample]) === legAt(match.trajectory, match.segment[sample]).forward ? 1 : -1;
  return motion.backwards[sample] ? -travel : travel;
}
