import { UserError } from '../../base/errors.ts';
import { countOf, formatCount, formatInstant } from '../../base/wording.ts';
import type { Candidate } from './candidate.ts';
import { type ClockEstimate, estimateClock } from './clock.ts';
import { type ComparedSample, type CompareOptions, compareSample } from './compare.ts';
import { period, type Period, type Presence, presenceOf } from './presence.ts';
import { type Bounded, boundSample, type IntegrityClass } from './protection.ts';
import { errorStatistics, type ErrorStatistics, meanOf } from './statistics.ts';
import type { RunTruth } from './truth.ts';

export interface EvaluationOptions extends CompareOptions {
  /** s, or true for the estimate */
  removeClockOffset?: number | true;
  /** m */
  alertLimit?: number;
  /** s. A longer time with no position is an outage. */
  outage?: number;
}

/** Neighbouring samples that were not compared for one reason, and the track point at which they begin. */
interface UncomparedPeriod extends Period {
  samples: number;
  reason: string;
  runId?: string;
  edgeId?: string;
  edgePosition?: number;
}

/** The result as `--format json` prints it, with null for NaN. */
export interface Evaluation extends Presence {
  kind: Candidate['kind'];
  samples: { total: number; compared: number; share: number; notCompared: Record<string, number> };
  alongTrack: ErrorStatistics;
  crossTrack: ErrorStatistics;
  speed: ErrorStatistics;
  rightTrackShare: number;
  antennaOffset: number;
  clockOffset: number;
  clock: Omit<ClockEstimate, 'offset' | 'drift'> & { removed: number };
  odometryDrift: number;
  integrity:
    ({ of: string; alertLimit: number; breaches: number; unresolved: number } & Record<IntegrityClass, number>) | null;
  notCompared: UncomparedPeriod[];
  truthLimit: string;
  /** Of the truth's own along-track bound, over the compared samples that have one. */
  truthBound: ErrorStatistics;
}

export type EvaluatedSample = ComparedSample & Partial<Bounded>;

function truthLimitOf(bounds: ErrorStatistics, compared: number): string {
  const unbounded = compared - bounds.count;
  const rest = "a smaller error cannot be resolved. Across the track it is the map's, and for speed the odometer's.";
  if (bounds.count === 0) return `The ground truth's absolute along-track accuracy is that of the INS: ${rest}`;
  const except = unbounded > 0 ? `, or the INS's in the ${countOf(unbounded, 'sample')} with none` : '';
  return `The ground truth's along-track accuracy is its own bound, ${bounds.p50.toFixed(2)} m at the median${except}: ${rest}`;
}

/** The clock is fitted to at most so many samples, evenly spread. */
const CLOCK_SAMPLES = 10_000;

function uncomparedPeriodsOf(samples: ComparedSample[]): UncomparedPeriod[] {
  const periods: UncomparedPeriod[] = [];
  let first = 0;
  samples.forEach(({ outcome, runId, epochUs }, i) => {
    if (samples[i + 1]?.outcome === outcome && samples[i + 1].runId === runId) return;
    const { edgeId, edgePosition, epochUs: from } = samples[first];
    if (outcome !== 'compared') {
      periods.push({
        ...period(from, epochUs),
        samples: i + 1 - first,
        reason: outcome,
        runId,
        edgeId,
        edgePosition,
      });
    }
    first = i + 1;
  });
  return periods;
}

function integrityOf(samples: EvaluatedSample[], of: string, alertLimit = NaN): Evaluation['integrity'] {
  const count = (name: IntegrityClass): number =>
    Number.isNaN(alertLimit) ? NaN : samples.filter(({ integrity }) => integrity === name).length;
  return {
    of,
    alertLimit,
    breaches: samples.filter(({ provenError = NaN, level = NaN }) => provenError > level).length,
    unresolved: samples.filter(
      ({ error = NaN, provenError = NaN, level = NaN }) => error > level && provenError <= level,
    ).length,
    nominal: count('nominal'),
    unavailable: count('unavailable'),
    misleading: count('misleading'),
    hazardouslyMisleading: count('hazardouslyMisleading'),
  };
}

export function evaluate(
  candidate: Candidate,
  runs: RunTruth[],
  options: EvaluationOptions,
): { evaluation: Evaluation; samples: EvaluatedSample[] } {
  const { removeClockOffset = 0, alertLimit } = options;
  const { bounds } = candidate;
  if (alertLimit !== undefined && !bounds) {
    throw new UserError(
      '--alert-limit needs protection_level, along_track_protection_level, or L_DOUBTOVER and L_DOUBTUNDER in the log.',
    );
  }
  const rows = [...candidate.epochUs.keys()];
  const stated = removeClockOffset === true ? 0 : removeClockOffset;
  const recorded = rows.filter((i) => runs.some((run) => run.covers(candidate.epochUs[i] - stated * 1e6)));
  const spread = recorded.filter((i) => i % Math.ceil(recorded.length / CLOCK_SAMPLES) === 0);
  const { offset, drift, ...clock } = estimateClock(
    (trial) => spread.map((i) => compareSample(candidate, i, runs, options, trial)),
    stated,
  );
  const removed = removeClockOffset === true ? offset : stated;
  if (Number.isNaN(removed)) {
    throw new UserError('The clock offset cannot be estimated from this log. State it: --remove-clock-offset <s>.');
  }
  const samples = rows.map((i): EvaluatedSample => {
    const sample = compareSample(candidate, i, runs, options, removed);
    return Object.assign(sample, bounds && boundSample(bounds, i, sample, alertLimit));
  });

  const counts: Record<string, number> = {};
  for (const { outcome } of samples) counts[outcome] = (counts[outcome] ?? 0) + 1;
  const { compared = 0, ...notCompared } = counts;
  const [from, to] = candidate.span.map((time) => time - Math.round(removed * 1e6));
  if (compared === 0) {
    const reasons = Object.entries(notCompared).map(([reason, count]) => `${formatCount(count)} ${reason}`);
    throw new UserError(
      `No sample of the log (${formatInstant(from)} to ${formatInstant(to)}) could be compared: ${reasons.join(', ')}. Check the log's times and names against "railtruth query ground_truth".`,
    );
  }
  const truthBound = errorStatistics(samples.map((sample) => sample.truthBound));
  const evaluation: Evaluation = {
    kind: candidate.kind,
    samples: { total: samples.length, compared, share: compared / samples.length, notCompared },
    alongTrack: errorStatistics(samples.map(({ alongTrack }) => alongTrack)),
    crossTrack: errorStatistics(samples.map(({ crossTrack }) => crossTrack)),
    speed: errorStatistics(samples.map(({ speedError }) => speedError)),
    rightTrackShare: meanOf(
      samples.flatMap(({ rightTrack }) => (rightTrack === undefined ? [] : [Number(rightTrack)])),
    ),
    antennaOffset: options.antennaOffset,
    clockOffset: offset,
    clock: { ...clock, removed },
    odometryDrift: drift,
    integrity: bounds ? integrityOf(samples, bounds.of, alertLimit) : null,
    ...presenceOf(
      [from, ...samples.map(({ epochUs }) => epochUs), to],
      runs.map((run) => run.span),
      options.outage,
    ),
    notCompared: uncomparedPeriodsOf(samples),
    truthLimit: truthLimitOf(truthBound, compared),
    truthBound,
  };
  return { evaluation, samples };
}
