// Equation 22 of docs/refined-model.md. A wrong calibration or map moves all fixes alike, so their scatter does not
// show it. What nothing decides goes into the bound.
import type { MapOffset } from '../../../model/map-settings.ts';
import type { VehicleSettings } from '../../../model/settings.ts';
import { surveyedStretchOf } from '../../checks/support.ts';
import { TUNED } from '../constants.ts';
import { sigmaFromBiases } from '../fixes/comparison.ts';
import type { Reason } from '../reasons.ts';
import { influenceOnFixes, influenceOnNodes } from './influence.ts';
import { dot, varianceAlong } from './least-squares.ts';
import { CoachAxis, isClearOffset, NO_OFFSET } from './map-offset.ts';
import { misplacementOfFixes } from './misplaced-fixes.ts';
import type { SolvedRun } from './solved-run.ts';
import {
  ATTITUDE_LAG,
  type CalibrationErrors,
  estimateCalibration,
  LEVER_ARM,
  OFFSET_EAST,
  OFFSET_NORTH,
  SPEED_LAG,
} from './witnesses.ts';

/** Per node, how far (m) the solution may be wrong as a whole. */
export class Doubt {
  readonly decidedBy: CalibrationErrors['decidedBy'];
  readonly isContradicted: boolean;
  /** The part of the correction that comes from the map's offset and its misplaced features. */
  readonly ofMap: Float64Array;

  /** The size of the error that is measured, and the parts of it that come from the features and from the offset. */
  private readonly bias: Float64Array;
  private readonly features: Float64Array;
  private readonly offset: Float64Array;
  /** The standard deviations of that measurement, and of what no witness measures: σ_b, and `calibratedTo`. */
  private readonly sigma: Float64Array;
  private readonly statedSigma: Float64Array;
  /** σ_u: the standard deviation with which a surveyed map has placed the features. */
  private readonly surveySigma: Float64Array;
  /** σ_b outweighs `calibratedTo`: the run keeps to one curvature. */
  private readonly isMonotonous: boolean;

  constructor(solved: SolvedRun, stated: VehicleSettings['calibratedTo']) {
    const { run, comparison, chain, fixes, model } = solved;
    const { nodes } = comparison.model;
    const surveyErrors = fixes.map(({ node }) => surveyedStretchOf(run.match, nodes.sample[node])?.errors.along ?? 0);
    const onFixes = influenceOnFixes(fixes, nodes, misplacementOfFixes(run, comparison, fixes), surveyErrors);
    const onNodes = influenceOnNodes(onFixes, chain, model, nodes);
    const errors = estimateCalibration(solved, onFixes, onNodes, stated);
    const likelyOffset = alongTrack(solved, { east: errors.mean[OFFSET_EAST], north: errors.mean[OFFSET_NORTH] });
    const measuredOffset = solved.sideways?.offset;
    // While the INS position is a witness, a small offset shows in the calibration's error. Otherwise nothing covers it.
    const offsetSigmas = errors.decidedBy ? TUNED.mapOffset.likelySigmas : TUNED.mapOffset.clearSigmas;
    const ofBiases = sigmaFromBiases(comparison);
    this.decidedBy = errors.decidedBy;
    this.isContradicted = errors.isContradicted;
    this.isMonotonous = ofBiases > (stated?.position ?? 0);
    this.ofMap = onNodes.features.map((metres, k) => metres - likelyOffset[k]);
    this.features = onNodes.unsignedFeatures.map(Math.abs);
    this.surveySigma = onNodes.survey.map(Math.abs);
    this.offset = alongTrack(solved, isClearOffset(measuredOffset, offsetSigmas) ? measuredOffset : NO_OFFSET).map(
      Math.abs,
    );

    [this.bias, this.sigma, this.statedSigma] = [0, 1, 2].map(() => new Float64Array(nodes.length));
    for (let k = 0, factors = [0, 0, 0]; k < nodes.length; k++) {
      factors[LEVER_ARM] = onNodes.leverArm[k];
      factors[ATTITUDE_LAG] = onNodes.attitudeLag[k];
      factors[SPEED_LAG] = onNodes.speedLag[k];
      this.statedSigma[k] = Math.abs(ofBiases * factors[LEVER_ARM]);
      if (stated && errors.decidedBy === 'calibratedTo') {
        const ofStated = lengthOf(stated.position * factors[LEVER_ARM], stated.lag * factors[ATTITUDE_LAG]);
        this.statedSigma[k] = lengthOf(this.statedSigma[k], ofStated);
        factors[LEVER_ARM] = factors[ATTITUDE_LAG] = 0;
      }
      // The line tells only of azimuth and curvature. Where cant or gradient placed the fixes, they may not have moved.
      const calibration = dot(factors, errors.mean);
      const withFeatures = Math.abs(calibration + onNodes.features[k]);
      this.bias[k] = Math.max(Math.abs(calibration), withFeatures, this.features[k]) + this.offset[k];
      this.sigma[k] = Math.sqrt(varianceAlong(errors, factors));
    }
  }

  /** A bound (m) that holds if calibration and map are right, widened by the doubt at a node. */
  widen(narrowBound: number, node: number): number {
    // Like σ_c, this error is shared by neighbouring fixes, and changes along the way.
    const bound = lengthOf(narrowBound, TUNED.bound.sigmas * this.surveySigma[node]);
    const { sigmas, noiseShare } = TUNED.doubt;
    const stated = TUNED.bound.sigmas * this.statedSigma[node];
    const noise = lengthOf(lengthOf(noiseShare * bound, stated), sigmas * this.sigma[node]);
    return Math.max(lengthOf(bound, stated), this.bias[node] + noise);
  }

  /** What widens a node's bound most. */
  reasonAt(node: number): Reason {
    const [features, offset] = [this.features[node], this.offset[node]];
    const measured = this.bias[node] - features - offset + TUNED.doubt.sigmas * this.sigma[node];
    const [stated, survey] = [this.statedSigma, this.surveySigma].map((sigma) => TUNED.bound.sigmas * sigma[node]);
    const most = Math.max(measured, stated, survey, features, offset);
    if (most === features) return 'misplacedFeatures';
    if (most === offset) return 'mapOffset';
    if (most === survey) return 'looseSurvey';
    if (most !== measured && this.isMonotonous) return 'noFixes';
    return this.decidedBy === undefined ? 'undecided' : 'looseCalibration';
  }
}

/** `Math.hypot` is slow, and this runs for every sample. */
const lengthOf = (a: number, b: number): number => Math.sqrt(a * a + b * b);

/** Per node, the part of an offset that lies along the x-axis. */
function alongTrack({ run, comparison }: SolvedRun, offset: MapOffset): Float64Array {
  const { length, sample } = comparison.model.nodes;
  const along = new Float64Array(length);
  if (offset === NO_OFFSET) return along;
  for (let k = 0, axis = new CoachAxis(); k < length; k++) {
    const { east, north } = axis.at(run, sample[k]);
    along[k] = east * offset.east + north * offset.north || (along[k - 1] ?? 0);
  }
  return along;
}
