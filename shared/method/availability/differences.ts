import { wrap180 } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { pointAt, type Polyline } from '../../base/geometry/polyline.ts';
import { medianOf } from '../../base/robust.ts';
import { CHECK_VALUES } from '../../model/checks.ts';
import type { MeasuringCheck } from '../../model/edge-survey.ts';
import { mapDifference } from '../checks/differences.ts';
import type { Samples } from '../checks/samples.ts';
import { PHYSICAL, TUNED } from '../refinement/constants.ts';
import { curvatureWeight } from '../refinement/refined-samples.ts';
import { balancingAngle } from '../refinement/track/coach.ts';
import { directionAt } from './same-track.ts';

/** m. Over a longer way, a usual error outlasts any fault of the map, and so is the sensor's. */
const LONGER_THAN_A_FAULT = 6000;

/** A median needs so many samples. */
const FEWEST = 10;

const scale = new LocalScale();

/** Metres from a line to a point, at right angles to its direction at `at`. Positive is to the right. */
export function metresRightOf(line: Polyline, at: number, longitude: number, latitude: number): number {
  const [footLongitude, footLatitude] = pointAt(line, at);
  const [aheadEast, aheadNorth] = directionAt(line, at);
  const { east, north } = scale.at(latitude);
  return (longitude - footLongitude) * east * aheadNorth - (latitude - footLatitude) * north * aheadEast;
}

/** What the errors of some samples of one run say of the map, once the sensor's bias and the body's lean are out. */
export class MapDifferences {
  private readonly samples: Samples;
  private readonly failures: Uint8Array;
  private readonly lines: { line: Polyline }[];
  private readonly railDistance: number;
  /** Both are found when the first violation needs them. */
  private readonly biases: Partial<Record<MeasuringCheck, number>> = {};
  private leanShare: number | undefined;

  /** `samples.edge` is an index into `lines`. `failures` has the checks that each sample fails. */
  constructor(samples: Samples, failures: Uint8Array, lines: { line: Polyline }[], railDistance: number) {
    this.samples = samples;
    this.failures = failures;
    this.lines = lines;
    this.railDistance = railDistance;
  }

  /** In the unit of the check's quantity. */
  at(check: MeasuringCheck, i: number): number {
    const { samples } = this;
    if (check === 'geometry') {
      const { line } = this.lines[samples.edge[i]];
      return metresRightOf(line, samples.edgePosition[i], samples.longitude[i], samples.latitude[i]);
    }
    const alongEdge = samples.alongEdge[i] === 1;
    let measured = samples[check][i] - this.biasAt(check, i);
    let error = wrap180(samples.errors[check][i] - this.biasAt(check, i));
    if (check === 'curvature' && samples.alongTrackCorrection) error /= curvatureWeight(samples.speed[i]);
    if (check === 'roll') {
      const lean = this.leanAt(i);
      measured += lean;
      // The refined method expects a lean by the map's cant. So a wrong cant shows 1 + lean times as large.
      error = samples.lean === undefined ? error + lean : error / (1 + samples.lean);
    }
    return mapDifference(check, { measured, error, alongEdge }, this.railDistance);
  }

  /** In the driving frame. It keeps its sign in the coach's. */
  private biasAt(check: MeasuringCheck, i: number): number {
    const { length, errors, backwards, speed, kilometrage } = this.samples;
    if (check === 'curvature' || kilometrage[length - 1] - kilometrage[0] < LONGER_THAN_A_FAULT) return 0;
    const signAt = (row: number): number => (check !== 'yaw' && backwards[row] ? -1 : 1);
    this.biases[check] ??= medianOf(length, (row) => (speed[row] === 0 ? NaN : signAt(row) * errors[check][row])) || 0;
    return signAt(i) * this.biases[check];
  }

  /** ° by which the recorded roll falls short of balancing the centrifugal force. NaN with no gyro or no speed. */
  private shortfallAt(i: number): number {
    const { speed, curvature, roll } = this.samples;
    return balancingAngle(speed[i], curvature[i]) - roll[i] + this.biasAt('roll', i);
  }

  /**
   * ° by which the body leans outwards. It records φ − lean × (β − φ) on a track that is tilted by φ, where β would
   * balance. So it leans by lean / (1 + lean) of the shortfall. The samples that pass show that share.
   */
  private leanAt(i: number): number {
    const { length, errors, lean } = this.samples;
    const shareOf = (some: number): number => some / (1 + some);
    const shareAt = (row: number): number => {
      const shortfall = this.shortfallAt(row);
      const tells =
        Math.abs(shortfall) > TUNED.channels.leastUnbalancedAngle && !(this.failures[row] & CHECK_VALUES.roll);
      return tells ? (this.biasAt('roll', row) - errors.roll[row]) / shortfall : NaN;
    };
    this.leanShare ??=
      lean === undefined
        ? Math.min(Math.max(medianOf(length, shareAt, FEWEST) || 0, 0), shareOf(PHYSICAL.mostLean))
        : shareOf(lean);
    return this.leanShare * this.shortfallAt(i) || 0;
  }
}
