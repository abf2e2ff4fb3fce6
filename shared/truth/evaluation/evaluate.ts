// Judges a candidate's log against runs that are in memory. It does no I/O.
import { UserError } from '../../base/errors.ts';
import { countOf, formatCount, formatInstant } from '../../base/wording.ts';
import type { MapOffset } from '../../model/map-settings.ts';
import { positionAt } from '../location/track.ts';
import type { RunTruth } from '../location/truth.ts';
import type { CabChanges } from './samples/cabs.ts';
import type { Candidate } from './candidate.ts';
import { type ClockEstimate, clockSamples, estimateClock } from './clock.ts';
import { errorsOf } from './samples/compare.ts';
import { V_TRAIN } from './etcs.ts';
import { type EvaluatedSamples, figuresOf, type SampleFigures } from './figures.ts';
import { measureCandidate, type MeasuredSamples } from './samples/measure.ts';
import { driftOf } from './samples/odometer.ts';
import { contextOf, type EvaluationOptions, judgeCandidate } from './judge-samples.ts';
import { type ExpectedRuns, period, type Period, type Presence, presenceOf } from './presence.ts';
import type { ErrorStatistics } from './statistics.ts';
import type { Undecided } from './samples/undecided.ts';

/** What an evaluation needs of the ground truth. */
export interface TruthAroundLog {
  runs: RunTruth[];
  expected: ExpectedRuns;
  /** See `GroundTruth.offsetsOf`. */
  mapOffsets: string[];
}

/** Neighbouring samples that were not compared for one reason, and the track point at which they begin. */
interface UncomparedPeriod extends Period {
  samples: number;
  /** So many of them were compared with a bridged truth. */
  bridged: number;
  reason: string;
  runId?: string;
  edgeId?: string;
  edgePosition?: number;
}

/** The result as `--format json` prints it, with null for NaN. Its own figures are of the samples with a verified truth. */
export interface Evaluation extends SampleFigures, Presence {
  kind: Candidate['kind'];
  /** Empty if the truth can decide every sample. */
  undecided: Undecided[];
  samples: SampleFigures['samples'] & { notCompared: Record<string, number> };
  withBridged: SampleFigures;
  bridgedOnly: SampleFigures;
  antennaOffset: number;
  antennaRight: number;
  mapOffset: MapOffset | null;
  clockOffset: number;
  clock: Omit<ClockEstimate, 'offset' | 'drift'> & { removed: number };
  odometryDrift: number;
  /** Only for position reports. */
  cabs: CabChanges | null;
  /** Only for an odometer: how often its count was reset, and how many samples its errors are counted from. */
  odometer: { resets: number; references: number } | null;
  /** m/s, if the log's speeds come in steps. */
  speedStep: number;
  notCompared: UncomparedPeriod[];
  truthLimit: string;
}

function truthLimitOf(bounds: ErrorStatistics, compared: number): string {
  const unbounded = compared - bounds.count;
  const rest = "a smaller error cannot be resolved. Across the track it is the map's, and for speed the odometer's.";
  if (bounds.count === 0) return `The ground truth's absolute along-track accuracy is that of the INS: ${rest}`;
  const except = unbounded > 0 ? `, or the INS's in the ${countOf(unbounded, 'sample')} with none` : '';
  return `The ground truth's along-track accuracy is its own bound, ${bounds.p50.toFixed(2)} m at the median${except}: ${rest}`;
}

/** The clock is fitted to at most so many samples, evenly spread. */
const CLOCK_SAMPLES = 10_000;

function uncomparedPeriodsOf({ measured, alongTrack }: EvaluatedSamples): UncomparedPeriod[] {
  const { length, outcome, run, before, epochUs } = measured;
  const periods: UncomparedPeriod[] = [];
  for (let first = 0, last = 0; first < length; first = ++last) {
    while (outcome[last + 1] === outcome[first] && run[last + 1] === run[first]) last++;
    if (outcome[first] === 'compared') continue;
    const [course, point] = [run[first]?.course, before[first]];
    const pass = course?.passes[point];
    periods.push({
      ...period(epochUs[first], epochUs[last]),
      samples: last + 1 - first,
      bridged: alongTrack.subarray(first, last + 1).filter(Number.isFinite).length,
      reason: outcome[first],
      runId: run[first]?.id,
      edgeId: pass?.edge.id,
      edgePosition: course && pass && positionAt(pass, course.axis[point]),
    });
  }
  return periods;
}

export function evaluateCandidate(
  candidate: Candidate,
  { runs, expected, mapOffsets }: TruthAroundLog,
  options: EvaluationOptions,
): { evaluation: Evaluation; samples: EvaluatedSamples } {
  const { removeClockOffset = 0, alertLimit, mapOffset } = options;
  const { bounds, kind } = candidate;
  if (alertLimit !== undefined && !bounds) {
    throw new UserError(
      '--alert-limit needs protection_level, along_track_protection_level, or L_DOUBTOVER and L_DOUBTUNDER in the log.',
    );
  }
  const rows = new Uint32Array(candidate.epochUs.length).map((_, i) => i);
  const measureAll = (clockOffset: number): MeasuredSamples =>
    measureCandidate(candidate, rows, runs, { ...options, clockOffset, withSelectivity: true });
  const stated = removeClockOffset === true ? 0 : removeClockOffset;
  let measured = measureAll(stated);
  let context = contextOf(candidate, measured, options);

  const recorded = rows.filter((i) => measured.run[i]);
  const spread = recorded.filter((i) => i % Math.ceil(recorded.length / CLOCK_SAMPLES) === 0);
  const { offset, drift, ...clock } = estimateClock(
    (clockOffset) => {
      const trial = measureCandidate(candidate, spread, runs, { ...options, clockOffset });
      return clockSamples(trial, errorsOf(candidate, trial, context));
    },
    stated,
    kind !== 'odometer readings',
  );
  const removed = removeClockOffset === true ? offset : stated;
  if (Number.isNaN(removed)) {
    throw new UserError('The clock offset cannot be estimated from this log. State it: --remove-clock-offset <s>.');
  }
  if (removed !== stated) {
    measured = measureAll(removed);
    context = contextOf(candidate, measured, options);
  }

  const { samples, undecided } = judgeCandidate(candidate, measured, context, mapOffsets, options);
  const figuresFor = (...bases: ('verified' | 'bridged')[]): SampleFigures =>
    figuresOf(samples, bases, bounds?.of, alertLimit);
  const [verified, withBridged] = [figuresFor('verified'), figuresFor('verified', 'bridged')];
  const notCompared: Record<string, number> = {};
  for (const outcome of measured.outcome)
    if (outcome !== 'compared') notCompared[outcome] = (notCompared[outcome] ?? 0) + 1;
  const [from, to] = candidate.span.map((time) => time - Math.round(removed * 1e6));
  if (withBridged.samples.compared === 0) {
    const reasons = Object.entries(notCompared).map(([reason, count]) => `${formatCount(count)} ${reason}`);
    throw new UserError(
      `No sample of the log (${formatInstant(from)} to ${formatInstant(to)}) could be compared: ${reasons.join(', ')}. Check the log's times and names against "railtruth query ground_truth".`,
    );
  }
  const { counts } = samples;
  const evaluation: Evaluation = {
    kind,
    undecided,
    ...verified,
    samples: { ...verified.samples, notCompared },
    withBridged,
    bridgedOnly: figuresFor('bridged'),
    antennaOffset: options.antennaOffset,
    antennaRight: options.antennaRight,
    mapOffset: mapOffset ?? null,
    clockOffset: offset,
    clock: { ...clock, removed },
    odometryDrift: counts ? driftOf(counts) : drift,
    cabs: context.cabs ?? null,
    odometer: counts
      ? {
          resets: context.resets.length,
          references: rows.filter((k) => counts.reference[k] === k && counts.way[k] === 0).length,
        }
      : null,
    speedStep: candidate.hasSteppedSpeed ? V_TRAIN.step : NaN,
    ...presenceOf(measured.epochUs, [from, to], expected, options),
    notCompared: uncomparedPeriodsOf(samples),
    truthLimit: truthLimitOf(verified.truthBound, verified.samples.compared),
  };
  return { evaluation, samples };
}
