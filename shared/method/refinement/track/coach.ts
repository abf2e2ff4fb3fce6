// Equation 6 of docs/refined-model.md.
import { DEGREES_PER_RADIAN } from '../../../base/geometry/angles.ts';
import { horizontalShare, pitchFromGradient, rollFromCant } from '../../checks/equations.ts';
import type { AttitudeSettings } from '../../checks/expected-attitude.ts';
import type { PlacedRun } from '../../checks/samples.ts';
import { legAt } from '../../matching/trajectory.ts';
import { PHYSICAL } from '../constants.ts';
import type { RouteProfiles } from './route-profile.ts';

const GRAVITY = 9.81; // m/s²

/** The roll (°) that would balance the sideways acceleration at a speed (m/s) and a curvature (1/m). */
export const balancingAngle = (speed: number, curvature: number): number =>
  ((speed * speed * curvature) / GRAVITY) * DEGREES_PER_RADIAN;

/** How the body moves on its springs. */
export interface Springs {
  /** It leans outwards by this share of the unbalanced angle. */
  readonly lean: number;
  /** It pitches by so many ° per m/s² of acceleration. */
  readonly squat: number;
}

/**
 * The attitude that the map gives a coach on two bogies, in the coach's frame.
 * `place` is called for every sample, so it returns its result in the public fields and allocates nothing.
 */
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
  readonly bogieSpacing: number;
  /** A `bogieDistance` of 0 says that the position is the centre's. It does not say how far apart the bogies are. */
  readonly isSpacingGiven: boolean;

  private readonly profiles: RouteProfiles;
  private readonly model: AttitudeSettings;
  /** m from the INS position forward to midway between the bogies. */
  private readonly toCentre: number;

  constructor(profiles: RouteProfiles, model: AttitudeSettings, bogieSpacing = Math.abs(model.bogieDistance)) {
    this.profiles = profiles;
    this.model = model;
    this.toCentre = model.bogieDistance / 2 - model.positionOffset;
    this.bogieSpacing = Math.max(bogieSpacing, PHYSICAL.shortestBogieSpacing);
    this.isSpacingGiven = model.bogieDistance !== 0;
  }

  withBogieSpacing(metres: number): Coach {
    return new Coach(this.profiles, this.model, metres);
  }

  /** Puts the INS position at a station. The body is the chord between the bogies, and takes their mean cant. */
  place(station: number, facing: number): this {
    const { profiles, bogieSpacing } = this;
    const { railDistance } = this.model;
    const from = station + facing * this.toCentre - bogieSpacing / 2;
    for (let i = 0; i < profiles.grids.length; i++) profiles.grids[i].locate(from, from + bogieSpacing);
    const cant = profiles.cant.read();
    const gradient = profiles.gradient.read();
    const azimuth = profiles.azimuth.read();
    const curvature = profiles.curvature.read();
    this.roll = facing * rollFromCant(cant.ends, railDistance);
    this.pitch = facing * pitchFromGradient(gradient.mean);
    this.yaw = azimuth.mean + (facing < 0 ? 180 : 0);
    this.curvature = facing * curvature.mean;
    // `facing` turns both the value and the direction of the move, so it cancels in every slope but the yaw's.
    this.rollSlope = (cant.endsSlope / (1000 * railDistance)) * DEGREES_PER_RADIAN;
    this.pitchSlope = (gradient.meanSlope / 1000) * DEGREES_PER_RADIAN;
    this.yawSlope = facing * azimuth.meanSlope;
    this.curvatureSlope = curvature.meanSlope;
    return this;
  }

  /**
   * The angle (°) by which the sideways acceleration exceeds what the cant balances, where the coach is placed.
   * It is positive in a right curve, and 0 where it is unknown.
   */
  unbalancedAngle(speed: number): number {
    return balancingAngle(speed, this.curvature) - this.roll || 0;
  }
}

/** Metres on the map per metre that a wheel rolls, over the 2 m around a station. 1 where the gradient is unknown. */
export function levelShareAt({ gradient }: RouteProfiles, station: number): number {
  gradient.grid.locate(station - 1, station + 1);
  return horizontalShare(gradient.read().mean);
}

/** 1 if the coach's x-axis points towards rising stations at a sample, else -1. */
export function facingAt({ match, motion }: PlacedRun, sample: number): number {
  const travel = Boolean(motion.alongEdge[sample]) === legAt(match.trajectory, match.segment[sample]).forward ? 1 : -1;
  return motion.backwards[sample] ? -travel : travel;
}
