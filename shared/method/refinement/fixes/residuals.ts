// Equation 7 of docs/refined-model.md.
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrap180 } from '../../../base/geometry/angles.ts';
import type { Recording } from '../../../model/recording.ts';
import type { FilterNodes } from '../odometry/nodes.ts';
import type { Coach, Springs } from '../track/coach.ts';

/** All that is needed to compare the recorded attitude with the map's at any node. */
export interface AttitudeModel {
  readonly recording: Recording;
  readonly nodes: FilterNodes;
  readonly coach: Coach;
  readonly springs: Springs;
}

/** A channel is one of the four things that both the INS and the map know. Angles are in °, the yaw rate in °/s. */
export interface ChannelResiduals {
  /** ε: recorded minus expected. NaN if either is unknown. */
  readonly residual: Float64Array;
  /** h: how the expected value changes per metre forward. */
  readonly slope: Float64Array;
}

/** A table of residuals. Each row holds one node, at one correction. */
export class Residuals {
  readonly roll: ChannelResiduals;
  readonly pitch: ChannelResiduals;
  readonly yaw: ChannelResiduals;
  readonly yawRate: ChannelResiduals;
  /** The same four, in this order. */
  readonly channels: ChannelResiduals[];
  /** °. See `Coach`. */
  readonly unbalancedAngle: Float64Array;

  constructor(rows: number) {
    const channel = (): ChannelResiduals => ({ residual: new Float64Array(rows), slope: new Float64Array(rows) });
    this.channels = [channel(), channel(), channel(), channel()];
    [this.roll, this.pitch, this.yaw, this.yawRate] = this.channels;
    this.unbalancedAngle = new Float64Array(rows);
  }

  /** Fills a row for a node that lies `correction` metres forward of its INS track point. */
  fill(row: number, model: AttitudeModel, node: number, correction: number): void {
    const { roll, pitch, yaw, yawRate } = this;
    const { nodes, recording, springs } = model;
    const i = nodes.sample[node];
    const speed = nodes.speed[node];
    const coach = model.coach.place(nodes.station[node] + nodes.facing[node] * correction, nodes.facing[node]);
    this.unbalancedAngle[row] = coach.unbalancedAngle(speed);
    roll.residual[row] = wrap180(recording.roll[i]) - coach.roll + springs.lean * this.unbalancedAngle[row];
    roll.slope[row] = coach.rollSlope;
    pitch.residual[row] = wrap180(recording.pitch[i]) - coach.pitch - springs.squat * nodes.acceleration[node];
    pitch.slope[row] = coach.pitchSlope;
    yaw.residual[row] = wrap180(recording.yaw[i] - coach.yaw);
    yaw.slope[row] = coach.yawSlope;
    // The yaw rate is compared, and not the curvature, whose noise grows without limit as the coach slows down.
    const ratePerCurvature = speed * DEGREES_PER_RADIAN * Math.cos((coach.roll || 0) * RADIANS_PER_DEGREE);
    yawRate.residual[row] = recording.yawRate[i] - ratePerCurvature * coach.curvature;
    yawRate.slope[row] = ratePerCurvature * coach.curvatureSlope;
  }
}
