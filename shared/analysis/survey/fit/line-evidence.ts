// What the passes over an edge say of the vector by which each gate's point must move.
// The positions give it directly. Their steps give its change, and so do the yaw and the wheel, far more exactly.
import { unknownColumn } from '../../../base/columns.ts';
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { CHANGES, LINE } from '../constants.ts';
import type { Gates } from '../passes/gates.ts';
import { fadingWeights, loadOf, type MeasuredChain, movingMean } from './chain.ts';
import type { CorrectedPass } from './corrected.ts';
import { DayMean } from './day-mean.ts';
import type { PositionScatter } from './noise.ts';
import { at } from './reference.ts';

/** A gate that is not surveyed has no weight. */
export interface LineEvidence extends MeasuredChain {
  gates: Gates;
  /** Of the vectors' east and north parts. */
  loads: Float64Array[];
  /** m², along each axis, from the scatter between the days. */
  variance: Float64Array;
  /** The share of that which is left against the track before and after. */
  localShare: number;
}

/** The east and the north part of a vector at each gate, m. */
type Vectors = [Float64Array, Float64Array];

export function lineEvidence(
  passes: CorrectedPass[],
  coverage: Uint8Array,
  azimuth: Float64Array,
  scatter: PositionScatter[],
): LineEvidence {
  const { gates } = passes[0].edge;
  const { count, spacing } = gates;
  const means = meanPositions(passes, coverage, scatter);
  const usual = (valueOf: (own: PositionScatter) => number): number =>
    passes.reduce((sum, { receiver }) => sum + valueOf(scatter[receiver]), 0) / passes.length;
  const [memory, variance] = [usual((own) => own.memory), usual(({ sigma }) => sigma ** 2)];
  const fading = fadingWeights(spacing, memory);
  const reckoningDrift = usual(({ wheelDrift, yawDrift }) => Math.max(wheelDrift, yawDrift));
  // The weight of a reckoned step, over that of the positions' step.
  const gain = Math.min(variance / (fading.step * reckoningDrift * spacing), LINE.mostReckoningWeight);
  // Up to this distance, the yaw's error moves the line less than the positions' does.
  const shapeReach = (2 * variance) / (memory * usual(({ yawSigma }) => (yawSigma * RADIANS_PER_DEGREE) ** 2));

  const reckoned = reckonedSteps(gates, azimuth, means.way);
  const steps = reckoned.map((own, axis) => {
    const beyond = means.step[axis].map((step, k) => step - own[k]);
    const smooth = movingMean(beyond, Math.floor(Math.min(shapeReach, LINE.shapeReach) / spacing));
    return smooth.map((metres, k) => (Number.isNaN(metres) ? means.step[axis][k] : own[k] + metres / (1 + gain)));
  });
  const gainAt = (k: number): number => (Number.isNaN(reckoned[0][Math.min(k, count - 2)]) ? 0 : gain);
  const chain = {
    // A gate at an end is shared with the next edge.
    levelWeight: means.weight.map((weight, k) => weight * fading.level * (k === 0 || k === count - 1 ? 0.5 : 1)),
    stepWeight: means.stepWeight.map((weight, k) => weight * fading.step * (1 + gainAt(k))),
  };
  return {
    ...{ gates, ...chain },
    loads: means.level.map((level, axis) => loadOf(chain, level, steps[axis])),
    localShare: Math.min(1, CHANGES.surroundings / memory),
    // The variance of such a chain goes with one over the root of its steps' weight.
    variance: means.variance.map((own, k) => own / Math.sqrt(1 + gainAt(k))),
  };
}

interface MeanPositions extends Record<'weight' | 'stepWeight' | 'variance' | 'way', Float64Array> {
  level: Vectors;
  step: Vectors;
}

/** A step is the mean of the passes' own steps, so the line does not jump where a pass begins or is left out. */
function meanPositions(passes: CorrectedPass[], coverage: Uint8Array, scatter: PositionScatter[]): MeanPositions {
  const { count, east, north } = passes[0].edge.gates;
  const vectors = (): Vectors => [unknownColumn(count), unknownColumn(count)];
  const [level, step, variance, way] = [vectors(), vectors(), unknownColumn(count), unknownColumn(count)];
  const [weight, stepWeight] = [new Float64Array(count), new Float64Array(count)];
  const days = new DayMean(passes, ({ receiver }) => 1 / scatter[receiver].sigma ** 2);
  const meanOf = (valueOf: (pass: CorrectedPass, i: number) => number, k: number): number => {
    for (let p = 0; p < passes.length; p++) days.values[p] = valueOf(passes[p], k - passes[p].first);
    return days.average().mean;
  };
  const lateralOf = (pass: CorrectedPass, i: number): number => at(pass.lateral, i);
  const aheadOf = (pass: CorrectedPass, i: number): number => at(pass.raw.ahead, i);
  const wayOf = (pass: CorrectedPass, i: number): number =>
    at(pass.raw.wheel, i) + aheadOf(pass, i + 1) - aheadOf(pass, i);
  for (let k = 0; k < count; k++) {
    if (coverage[k] > 0) continue;
    const [ahead, lateral] = [meanOf(aheadOf, k), meanOf(lateralOf, k)];
    [weight[k], variance[k]] = [days.weight, days.variance];
    level[0][k] = ahead * east[k] + lateral * north[k];
    level[1][k] = ahead * north[k] - lateral * east[k];
    if (k === count - 1 || coverage[k + 1] > 0) continue;
    way[k] = meanOf(wayOf, k);
    const change = (toAhead: Float64Array, toRight: Float64Array, sign: number): number =>
      meanOf(
        (pass, i) =>
          aheadOf(pass, i + 1) * toAhead[k + 1] -
          aheadOf(pass, i) * toAhead[k] +
          sign * (lateralOf(pass, i + 1) * toRight[k + 1] - lateralOf(pass, i) * toRight[k]),
        k,
      );
    [step[0][k], step[1][k]] = [change(east, north, 1), change(north, east, -1)];
    stepWeight[k] = days.weight;
  }
  return { level, step, weight, stepWeight, variance, way };
}

/** The step from each gate to the next as azimuth and wheel give it, less the mapped one. */
function reckonedSteps({ count, longitude, latitude }: Gates, azimuth: Float64Array, way: Float64Array): Vectors {
  const steps: Vectors = [unknownColumn(count), unknownColumn(count)];
  const scale = new LocalScale();
  for (let k = 0; k < count - 1; k++) {
    scale.at((latitude[k] + latitude[k + 1]) / 2);
    const heading = ((azimuth[k] + azimuth[k + 1]) / 2) * RADIANS_PER_DEGREE;
    const chord = way[k] * (1 - ((azimuth[k + 1] - azimuth[k]) * RADIANS_PER_DEGREE) ** 2 / 24);
    steps[0][k] = chord * Math.sin(heading) - (longitude[k + 1] - longitude[k]) * scale.east;
    steps[1][k] = chord * Math.cos(heading) - (latitude[k + 1] - latitude[k]) * scale.north;
  }
  return steps;
}
