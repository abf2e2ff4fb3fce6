// The rejected points that belong to no one event. They are judged one by one, and gathered by kind.
import { formatCount, formatPercent } from '../../../base/wording.ts';
import { CHECK_VALUES, type CheckName, CHECKS, decodeFlags, perCheck } from '../../../model/checks.ts';
import { ATTITUDE_NAMES, type AttitudeName, MAP_FEATURES } from '../evidence/attitude.ts';
import { type Diagnosis, type Inquiry, NOISE_THRESHOLDS } from '../evidence/inquiry.ts';
import { peakIn } from '../evidence/spans.ts';
import { amount, errorSize, mapFolder, metres, recordingFile } from '../evidence/words.ts';
import { hasNoBounds } from './bounds.ts';
import { diagnoseRefusedFixes, lacksSatellites } from './dead-reckoning.ts';
import { positionFault } from './slips.ts';
import { isUnsupported } from './unsupported.ts';
import { type LastingFault, lastingFaults } from './whole-run.ts';

/** A diagnosis whose words depend on all of its rows. */
export type Describe = (rows: number[]) => Diagnosis;

/** A single point may stray further than a stretch does. */
const OUTLIER_THRESHOLDS = 1.5 * NOISE_THRESHOLDS;

/** The share of points that one check rejects on a sound run, at most. */
const USUAL_FALSE_ALARMS = 0.05;

const isAttitude = (name: CheckName): name is AttitudeName => ATTITUDE_NAMES.some((own) => own === name);

export class Remainder {
  private readonly inquiry: Inquiry;
  private readonly missingBounds: Diagnosis | undefined;
  private readonly doubtedBounds: Diagnosis | undefined;
  private readonly unsupported: Diagnosis;
  private readonly lasting: LastingFault[];
  /** The lasting fault for which the refined method gave the whole run no bound. */
  private readonly grossFault: LastingFault | undefined;
  private readonly outliers = perCheck<Describe>(
    ({ name }) =>
      (rows) =>
        this.describeOutliers(name, rows),
  );

  constructor(
    inquiry: Inquiry,
    missingBounds: Diagnosis | undefined,
    doubtedBounds: Diagnosis | undefined,
    unsupported: Diagnosis,
  ) {
    this.inquiry = inquiry;
    this.missingBounds = missingBounds;
    this.doubtedBounds = doubtedBounds;
    this.unsupported = unsupported;
    this.lasting = lastingFaults(inquiry);
    this.grossFault = hasNoBounds(inquiry.run) ? this.lasting.find(({ isGross }) => isGross) : undefined;
  }

  /** Why a row is rejected. `step` is the step that holds it. */
  judge(row: number, step: number): Diagnosis | Describe {
    const { run, diagnoses } = this.inquiry;
    const integrity = run.integrity[row];
    const event = diagnoses[step];
    // The refined method also lacks the map's features where the other bogie is in a gap.
    const isAtGap = event?.cause === 'route-gap' || event?.cause === 'off-map';
    const lack = isUnsupported(run, row) ? this.unsupported : this.missingData;
    if (integrity === 0 && run.missing[row] && !isAtGap) return lack;
    if (integrity === 0 && run.fixRefused[row]) return this.refusedFixes;
    if (event) return event;
    const fault = this.lasting.find(({ checks }) => checks & integrity);
    if (fault) return fault.diagnosis;
    if (integrity & CHECK_VALUES.geometry && lacksSatellites(run, row)) return this.drift;
    const outlier = decodeFlags(integrity).find((name) => this.excessOf(name, row, step) >= OUTLIER_THRESHOLDS);
    // A fault upsets the checks for up to a second around it.
    if (outlier) return diagnoses[step - 1] ?? diagnoses[step + 1] ?? this.outliers[outlier];
    if (run.missing[row]) return lack;
    if (run.boundFailed[row] && Number.isNaN(run.alongTrackBound[row]))
      return this.grossFault?.diagnosis ?? this.missingBounds ?? this.noise;
    if (run.baliseFailed[row] && integrity === 0) return this.failedBalises;
    return integrity === 0 ? (this.doubtedBounds ?? this.wideBounds) : this.noise;
  }

  /** The error, less what the coach's length and springs can cause, as a multiple of the threshold. */
  private excessOf(name: CheckName, row: number, step: number): number {
    const { run, seconds, attitude } = this.inquiry;
    const near = seconds.widened({ from: step, to: step + 1 }, 1);
    const allowance = isAttitude(name) ? peakIn(near, (at) => attitude[name].allowance[at]) : 0;
    return (Math.abs(run.errors[name][row]) - allowance) / seconds.thresholds[name][step];
  }

  private describeOutliers(name: CheckName, rows: number[]): Diagnosis {
    const { run } = this.inquiry;
    const worst = rows.reduce((most, row) => Math.max(most, Math.abs(run.errors[name][row])), 0);
    return {
      cause: 'unknown',
      evidence: `The ${name} error reaches ${errorSize(name, worst)} (threshold ${errorSize(name, run.days[0].thresholds[name])}). That is too much for noise, and fits no known fault.`,
      remedy: `Look at ${recordingFile(run)} at these times, and at the map at these places.`,
    };
  }

  private readonly noise: Describe = (rows) => {
    const { run } = this.inquiry;
    const counts = CHECKS.map(({ name, value }) => ({
      name,
      count: rows.filter((row) => run.integrity[row] & value).length,
    }))
      .filter(({ count }) => count > 0)
      .sort((a, b) => b.count - a.count);
    const [{ name: worst, count }] = counts;
    const isTooNoisy = run.days[0].capped[worst] && count > USUAL_FALSE_ALARMS * run.length;
    const isOfBody = isAttitude(worst) && Number.isNaN(run.alongTrackCorrection[0]);
    return {
      cause: 'noise',
      evidence: `${formatPercent(rows.length / run.length)} of the run’s points fail, but by no more than sensor noise and the coach’s length in curves can explain: ${counts.map(({ name, count }) => `${name} ${formatCount(count)}`).join(', ')}.`,
      remedy: isTooNoisy
        ? `The ${worst} error scatters more than its cap allows. Improve the sensor or the map, or accept it by raising sigmaCaps.${worst} in settings.json.`
        : `None is needed: thresholds of 3 σ reject some good points.${isOfBody ? ' With method "refined" in settings.json, fewer fail in curves.' : ''}`,
    };
  };

  private readonly drift: Describe = (rows) => {
    const { errors, days } = this.inquiry.run;
    const worst = rows.reduce((most, row) => Math.max(most, errors.geometry[row]), 0);
    return positionFault(
      `The position lies up to ${metres(worst)} beside the track (threshold ${metres(days[0].thresholds.geometry)}).`,
    );
  };

  private readonly refusedFixes: Describe = (rows) => diagnoseRefusedFixes(this.inquiry.run, rows);

  private readonly wideBounds: Describe = (rows) => {
    const bounds = Float64Array.from(rows, (row) => this.inquiry.run.alongTrackBound[row]).sort();
    return {
      cause: 'noise',
      evidence: `No check fails, but the along-track bound is ${amount(bounds[0])} to ${metres(bounds[bounds.length - 1])}, which is above alongTrackLimit. The odometer’s noise adds up far from a curve or balise.`,
      remedy: 'Add balise passages, or raise alongTrackLimit in settings.json.',
    };
  };

  private readonly failedBalises: Describe = (rows) => ({
    cause: 'along-track-shift',
    evidence: `${formatCount(rows.length)} points lie around a balise passage that failed: the position is further than baliseTolerance from the balise.`,
    remedy: `See the table balise_passages. If every passage is off alike, set vehicles.${this.inquiry.run.vehicle}.baliseAntennaOffset in settings.json; if one balise always is, correct it in ${mapFolder(this.inquiry.run)}.`,
  });

  private readonly missingData: Describe = (rows) => {
    const { run } = this.inquiry;
    const lacks = new Map<string, number>();
    for (const row of rows) {
      for (const lack of new Set(decodeFlags(run.missing[row]).map((name) => this.lackOf(name, row))))
        lacks.set(lack, (lacks.get(lack) ?? 0) + 1);
    }
    const isIn = (source: string): boolean => [...lacks.keys()].some((lack) => lack.startsWith(source));
    const places = [isIn('the recording') && recordingFile(run), isIn('the map') && mapFolder(run)].filter(Boolean);
    return {
      cause: 'missing-data',
      evidence: `Required checks could not run: ${[...lacks].map(([lack, count]) => `${lack} (${formatCount(count)})`).join(', ')}.`,
      remedy: `Add the data to ${places.join(' and ')}, or narrow requiredChecks in settings.json.`,
    };
  };

  private lackOf(name: CheckName, row: number): string {
    const { run } = this.inquiry;
    const lacksSpeed = Number.isNaN(run.speed[row]);
    if (name === 'longitudinal' || name === 'geometry')
      return run.epochUs[row] === run.epochUs[row - 1] ? 'the recording repeats a time' : 'the recording has no speed';
    if (!Number.isNaN(run[name][row])) return `the map has no ${MAP_FEATURES[name]}`;
    if (name !== 'curvature') return `the recording has no ${name}`;
    // The refined method takes a missing roll from the map.
    const lacksRoll = Number.isNaN(run.roll[row]) && Number.isNaN(run.alongTrackCorrection[row]);
    return `the recording has no ${lacksSpeed ? 'speed' : lacksRoll ? 'roll' : 'yaw_rate'}`;
  }
}
