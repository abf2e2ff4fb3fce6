import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrap180 } from '../../base/geometry/angles.ts';
import { medianOf, spreadOf } from '../../base/robust.ts';
import type { Recording } from '../../model/recording.ts';
import type { Coach } from './coach.ts';
import type { Nodes } from './nodes.ts';

/** How the body moves on its springs. */
export interface Springs {
  /** It leans outwards by this share of the unbalanced angle. */
  lean: number;
  /** ° of pitch per m/s². */
  squat: number;
}

/** One of the four things that the INS and the map both know. Angles are in °, and the yaw rate in °/s. */
export interface Channel {
  /** Per node: recorded minus expected, and how the expected value changes per metre forward. NaN if unknown. */
  error: Float64Array;
  slope: Float64Array;
  /** The run's usual error, and the σ about it. */
  bias: number;
  sigma: number;
  /** Between the errors of one node and the next. */
  correlation: number;
  readonly leastSigma: number;
}

const HIGHEST_CORRELATION = 0.95;

/** Fewer nodes tell nothing of a channel's noise, or of the springs. */
const FEWEST_NODES = 15;

/** The springs are fitted where their load is above `from` (° or m/s²), and held to what a vehicle can do. */
const LEAN = { from: 0.7, most: 0.5 };
const SQUAT = { from: 0.2, most: 1 };

/** Features are rough if, `metres` on, the slopes miss by this share of the change and by so many σ on average. */
const ROUGHNESS = { metres: 4, share: 0.4, sigmas: 0.15, nodes: 100 };

/** Compares the recorded attitude with the track's at the nodes, wherever these are thought to be. */
export class Ruler {
  readonly springs: Springs = { lean: 0, squat: 0 };
  /** The features change within a few metres, as in a map that was measured and not designed. */
  isRough = false;
  readonly roll: Channel;
  readonly pitch: Channel;
  readonly yaw: Channel;
  readonly channels: Channel[];
  readonly coach: Coach;
  readonly nodes: Nodes;
  private readonly yawRate: Channel;
  private readonly unbalanced: Float64Array;
  private readonly recording: Recording;

  constructor(coach: Coach, nodes: Nodes, recording: Recording) {
    const column = (): Float64Array => new Float64Array(nodes.length);
    this.channels = [0.01, 0.005, 0.01, 0.005].map((leastSigma) => ({
      error: column(),
      slope: column(),
      bias: NaN,
      sigma: NaN,
      correlation: NaN,
      leastSigma,
    }));
    [this.roll, this.pitch, this.yaw, this.yawRate] = this.channels;
    this.unbalanced = column();
    this.coach = coach;
    this.nodes = nodes;
    this.recording = recording;
  }

  /** Fills in one node's errors and slopes, for a place so many metres forward of the INS's track point. */
  compare(node: number, correction: number): void {
    const { nodes, recording, roll, pitch, yaw, yawRate } = this;
    const { lean, squat } = this.springs;
    const i = nodes.sample[node];
    const speed = nodes.speed[node];
    const coach = this.coach.place(nodes.station[node] + nodes.facing[node] * correction, nodes.facing[node]);
    const unbalanced = (this.unbalanced[node] = coach.unbalancedAngle(speed) || 0);
    roll.error[node] = wrap180(recording.roll[i]) - coach.roll + lean * unbalanced;
    roll.slope[node] = coach.rollSlope;
    pitch.error[node] = wrap180(recording.pitch[i]) - coach.pitch - squat * nodes.acceleration[node];
    pitch.slope[node] = coach.pitchSlope;
    yaw.error[node] = wrap180(recording.yaw[i] - coach.yaw);
    yaw.slope[node] = coach.yawSlope;
    // The rate stands in for the curvature, whose noise grows without limit as the coach slows down.
    const ratePerCurvature = speed * DEGREES_PER_RADIAN * Math.cos((coach.roll || 0) * RADIANS_PER_DEGREE);
    yawRate.error[node] = recording.yawRate[i] - ratePerCurvature * coach.curvature;
    yawRate.slope[node] = ratePerCurvature * coach.curvatureSlope;
  }

  /** Compares every node, and learns the springs and each channel's noise from the errors. */
  compareAll(correction: Float64Array): void {
    const { nodes, springs, unbalanced } = this;
    for (let node = 0; node < nodes.length; node++) this.compare(node, correction[node]);
    springs.lean = refit(this.roll.error, (k) => -unbalanced[k], springs.lean, LEAN);
    springs.squat = refit(this.pitch.error, (k) => nodes.acceleration[k], springs.squat, SQUAT);
    this.channels.forEach(learnNoise);
  }

  /** Finds whether some channel's slopes foretell badly what it reads a little further on. It needs the noise. */
  feelRoughness(correction: Float64Array): void {
    const { channels, nodes } = this;
    const sums = channels.map(() => ({ foretold: 0, missed: 0, count: 0 }));
    for (let node = 0; node < nodes.length; node += Math.ceil(nodes.length / ROUGHNESS.nodes)) {
      this.compare(node, correction[node] + ROUGHNESS.metres);
      const further = channels.map(({ error }) => error[node]);
      this.compare(node, correction[node]);
      channels.forEach(({ error, slope, sigma }, c) => {
        const foretold = (slope[node] * ROUGHNESS.metres) / sigma;
        const missed = (error[node] - further[c]) / sigma - foretold;
        if (Number.isNaN(missed)) return;
        sums[c].foretold += Math.abs(foretold);
        sums[c].missed += Math.abs(missed);
        sums[c].count++;
      });
    }
    this.isRough = sums.some(
      ({ foretold, missed, count }) => missed > ROUGHNESS.share * foretold && missed > ROUGHNESS.sigmas * count,
    );
  }
}

/** The share of the load that the errors follow. They are adjusted from the share `before` to the new one. */
function refit(error: Float64Array, loadAt: (node: number) => number, before: number, limits: typeof LEAN): number {
  const { length } = error;
  const bias = medianOf(length, (k) => error[k]);
  const left = (k: number): number => (Math.abs(loadAt(k)) > limits.from ? (error[k] - bias) / loadAt(k) : NaN);
  const share = Math.min(Math.max(before + (medianOf(length, left, FEWEST_NODES) || 0), 0), limits.most);
  for (let k = 0; k < length; k++) error[k] -= (share - before) * loadAt(k);
  return share;
}

function learnNoise(channel: Channel): void {
  const { error, leastSigma } = channel;
  const bias = (channel.bias = medianOf(error.length, (k) => error[k], FEWEST_NODES));
  const sigma = (channel.sigma = Math.max(
    spreadOf(error.length, (k) => error[k] - bias),
    leastSigma,
  ));
  // The difference of two errors has the variance 2σ² (1 - correlation).
  const step = Math.max(spreadOf(error.length - 1, (k) => error[k + 1] - error[k]) || 0, leastSigma);
  channel.correlation = Math.min(Math.max(1 - (step / sigma) ** 2 / 2, 0), HIGHEST_CORRELATION);
}
