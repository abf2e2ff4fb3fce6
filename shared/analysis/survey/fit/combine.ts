// Averages the passes over one edge.
import { unknownColumn } from '../../../base/columns.ts';
import { medianOf, spreadOf } from '../../../base/robust.ts';
import { QUANTITIES, type Quantity } from '../../../model/edge-survey.ts';
import { FEATURE_NAMES, type FeatureName } from '../../../model/edge.ts';
import { CALIBRATION_SAMPLE, CHANGES, NOISE, OUTLIERS } from '../constants.ts';
import type { Gates } from '../passes/gates.ts';
import { valueNear } from './chain.ts';
import type { CorrectedPass } from './corrected.ts';
import { coverageOf } from './coverage.ts';
import { DayMean } from './day-mean.ts';
import { type LineEvidence, lineEvidence } from './line-evidence.ts';
import type { PositionScatter } from './noise.ts';
import { at } from './reference.ts';
import { type CalibrationDoubt, systematicVariances } from './systematic.ts';

/** What the passes say of an edge, per gate. A quantity that is not measured there is NaN. */
export interface MeasuredEdge {
  gates: Gates;
  /** See `coverageOf`. */
  coverage: Uint8Array;
  /** The fewest passes on which anything rests. Where the map is kept, the number of sound ones. */
  passes: Int32Array;
  /** `lateral` is m to the right of the mapped line, and is filled when the lines are solved. */
  values: Record<FeatureName | 'lateral', Float64Array>;
  /** Standard errors. */
  errors: Record<Quantity, Float64Array>;
  /** The standard error of `lateral` against the track around it. */
  localErrors: Float64Array;
  /** See `EdgeSurvey.days`. */
  days: Record<string, number>;
}

export interface Combining extends CalibrationDoubt {
  minPasses: number;
  /** By receiver. */
  scatter: PositionScatter[];
  /** By vehicle, one over the variance of one pass. */
  featureWeights: Record<FeatureName, Float64Array>;
}

export function combinePasses(passes: CorrectedPass[], how: Combining): { edge: MeasuredEdge; line: LineEvidence } {
  const { gates } = passes[0].edge;
  const columns = <Name extends string>(names: readonly Name[]): Record<Name, Float64Array> =>
    Object.fromEntries(names.map((name) => [name, unknownColumn(gates.count)])) as Record<Name, Float64Array>;
  const raw = passes.map((pass) => pass.raw);
  const { coverage, sound } = coverageOf(raw, how.scatter, how.minPasses);
  const edge: MeasuredEdge = {
    ...{ gates, coverage, passes: sound, days: passesByDate(passes) },
    values: columns([...FEATURE_NAMES, 'lateral']),
    errors: columns(QUANTITIES),
    localErrors: new Float64Array(gates.count),
  };
  for (const name of FEATURE_NAMES) combineFeature(edge, passes, name, how);
  const line = lineEvidence(passes, coverage, edge.values.azimuth, how.scatter);
  fillLocalErrors(edge, passes, line);
  addLastingErrors(edge, passes, line.variance, how);
  return { edge, line };
}

function passesByDate(passes: CorrectedPass[]): Record<string, number> {
  const byDate = new Map<string, Uint16Array>();
  for (const { date, first, lateral, edge } of passes) {
    const counts = byDate.get(date) ?? new Uint16Array(edge.gates.count);
    byDate.set(date, counts);
    for (let i = 0; i < lateral.length; i++) if (!Number.isNaN(lateral[i])) counts[first + i]++;
  }
  const most = (counts: Uint16Array): number => counts.reduce((a, b) => Math.max(a, b));
  return Object.fromEntries([...byDate].map(([date, counts]) => [date, most(counts)]).sort());
}

/** All passes follow a displaced piece alike. Where they drift apart instead, as in a tunnel, their scatter shows it. */
function fillLocalErrors({ localErrors, gates }: MeasuredEdge, passes: CorrectedPass[], line: LineEvidence): void {
  const days = new DayMean(passes, () => 1);
  const reach = Math.round(CHANGES.surroundings / 2 / gates.spacing);
  const scatterSince = (k: number, other: number): number => {
    passes.forEach(({ lateral, first }, p) => (days.values[p] = at(lateral, k - first) - at(lateral, other - first)));
    return days.average().misfit / (days.days * (days.days - 1)) || 0;
  };
  for (let k = 0, scatter = 0; k < gates.count; k++) {
    if (k % CALIBRATION_SAMPLE.gateStride === 0)
      scatter = Math.max(
        scatterSince(k, Math.max(0, k - reach)),
        scatterSince(k, Math.min(gates.count - 1, k + reach)),
      );
    localErrors[k] = Math.sqrt(Math.max(line.variance[k] * line.localShare, scatter));
  }
}

function combineFeature(edge: MeasuredEdge, passes: CorrectedPass[], name: FeatureName, how: Combining): void {
  const weights = how.featureWeights[name];
  const columns = passes.map((pass) => pass[name]);
  const limits = Float64Array.from(passes, ({ source }) => OUTLIERS.featureSigmas / Math.sqrt(weights[source.vehicle]));
  const days = new DayMean(passes, ({ source }) => weights[source.vehicle]);
  const { values } = days;
  for (let k = 0; k < edge.gates.count; k++) {
    if (edge.coverage[k] > 0) continue;
    for (let p = 0; p < values.length; p++) values[p] = at(columns[p], k - passes[p].first);
    dropOutliers(values, limits);
    if (days.average().passes < how.minPasses) continue;
    edge.values[name][k] = days.mean;
    edge.errors[name][k] = Math.sqrt(days.variance);
    edge.passes[k] = Math.min(edge.passes[k], days.passes);
  }
}

/** Where the track changes quickly, all passes scatter more than usual, and the limits widen with them. */
function dropOutliers(values: Float64Array, limits: Float64Array): void {
  const median = medianOf(values.length, (p) => values[p]);
  let localLimit: number | undefined;
  for (let p = 0; p < values.length; p++) {
    const miss = Math.abs(values[p] - median);
    if (!(miss > limits[p])) continue;
    // Of two passes, neither can outvote the other.
    localLimit ??= OUTLIERS.featureSigmas * spreadOf(values.length, (q) => values[q] - median, 3) || 0;
    if (miss > localLimit) values[p] = NaN;
  }
}

/** Adds what is left of the calibration, what an error of place is worth where a feature changes, and its rounded corners. */
function addLastingErrors(
  edge: MeasuredEdge,
  passes: CorrectedPass[],
  lineVariance: Float64Array,
  how: Combining,
): void {
  const { values, errors, gates } = edge;
  let [systematic, computedAt]: [Record<Quantity, number> | undefined, number] = [undefined, 0];
  for (let k = 0; k < gates.count; k++) {
    if (edge.coverage[k] > 0) continue;
    // It changes slowly, and is costly.
    if (!systematic || k - computedAt >= CALIBRATION_SAMPLE.gateStride) {
      systematic = systematicVariances(passes, k, { cant: values.cant[k], curvature: values.curvature[k] }, how);
      computedAt = k;
    }
    const along = lineVariance[k] + systematic.along;
    errors.lateral[k] = Math.sqrt(lineVariance[k] + systematic.lateral);
    // With no features, a later run can only take them from the line.
    errors.along[k] = Math.sqrt(lineVariance[k]);
    for (const name of FEATURE_NAMES) {
      if (Number.isNaN(values[name][k])) continue;
      const slope = (valueNear(values[name], k, 0.5) - valueNear(values[name], k, -0.5)) / gates.spacing;
      const corner = name === 'azimuth' ? 0 : values[name][k - 1] - 2 * values[name][k] + values[name][k + 1] || 0;
      const lasting = systematic[name] + slope * slope * along + (NOISE.roundedCorner * corner) ** 2;
      errors[name][k] = Math.sqrt(errors[name][k] ** 2 + lasting);
      errors.along[k] = Math.sqrt(along);
    }
  }
}
