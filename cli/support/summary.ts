import { countOf, formatCount, formatPercent, listSome } from '../../shared/base/wording.ts';
import { dayName, logName, runName } from '../../shared/lake/layout.ts';
import type { AggregateState } from '../../shared/lake/state.ts';
import { ONLY_DRAWN, UNSUPPORTED } from '../../shared/method/checks/support.ts';
import { offsetsOfMaps } from '../../shared/method/refinement/doubt/offset-findings.ts';
import { commonCorrection } from '../../shared/method/refinement/lasting-correction.ts';
import { byCost, calibrationReason, type ReasonCounts, REASONS } from '../../shared/method/refinement/reasons.ts';
import { CHECK_NAMES } from '../../shared/model/checks.ts';
import type { RunStatus } from '../../shared/pipeline/status/copies.ts';
import { distinctJobs } from '../../shared/pipeline/inventory.ts';
import { pointsIn, type PublishedDay } from '../../shared/pipeline/published.ts';
import { lossesBetween } from '../../shared/pipeline/removals.ts';
import type { LakeStatus, OutOfDateDay } from '../../shared/pipeline/status/lake-status.ts';
import type { JobReport } from '../../shared/runtime/local/batch.ts';
import { note, print } from './terminal.ts';
import { groupWarnings } from './warning-groups.ts';

const LINES_SHOWN = 20;

/** Tells what a local run did and what the lake now holds. False if anything is refused, failed or damaged. */
export function printSummary(status: LakeStatus, before: PublishedDay[], reports: JobReport[]): boolean {
  const { runs, logs } = status;
  const done = (stage: string): number =>
    distinctJobs(reports.flatMap(({ job, result }) => (job.stage === stage && result === 'done' ? job : []))).length;
  const ofRuns = runs.flatMap((run) => run.warnings.map((text) => ({ subject: runName(run), text })));
  const ofLogs = logs.flatMap((log) => log.warnings.map((text) => ({ subject: logName(log), text })));
  for (const line of groupWarnings([...status.warnings.map((text) => ({ text })), ...ofRuns, ...ofLogs]))
    note(`warning: ${line}`);

  print(`Processed ${countOf(done('preprocess'), 'run')} and scored ${countOf(done('integrity'), 'day')}.`);
  printMended(status, before);
  printLosses(status, before);
  printAvailability(status);
  printUnsupported(status);
  printMissingBounds(status);
  for (const { evidence, remedy } of offsetsOfMaps(runs)) print(`Map offset: ${evidence} ${remedy}`);
  showSome(outOfDateLines(status.outOfDate));
  const waiting = runs.filter((run) => run.status === 'waiting');
  showSome(waiting.map(({ vehicle, run, reason }) => `Waiting: ${vehicle}/${run} waits for ${reason}.`));
  printLogs(status, reports);

  const refused = [...runs, ...logs].filter((own) => own.status === 'refused');
  const refusals = [...status.refusals, ...refused.map(({ reason }) => reason)];
  const failures = reports.filter(({ result }) => result === 'failed' || result === 'blocked');
  if (refusals.length > 0) print(`Refused: ${countOf(refusals.length, 'file')}.`);
  for (const refusal of refusals) note(`refused: ${refusal}`);
  for (const reason of new Set(failures.map((failure) => failure.reason))) note(`error: ${reason}`);
  for (const { message } of status.damagedTables) note(`damaged: ${message}`);
  return refusals.length + failures.length + status.damagedTables.length === 0;
}

function printLogs({ logs }: LakeStatus, reports: JobReport[]): void {
  const done = logs.filter(({ samples }) => samples > 0);
  const samples = countOf(
    done.reduce((sum, log) => sum + log.samples, 0),
    'sample',
  );
  const systems = listSome([...new Set(done.map(({ system }) => system))]);
  if (done.length > 0) print(`Candidates: ${samples} in ${countOf(done.length, 'log')} of ${systems}.`);
  const kept = new Set(done.map(logName));
  for (const { job, result } of reports)
    if (job.stage === 'log' && result === 'removed' && !kept.has(logName(job)))
      print(`Removed the log ${logName(job)}, since its file is gone.`);
  showSome(
    logs.flatMap((log) => (log.status === 'waiting' ? `Waiting: ${logName(log)} waits for ${log.reason}.` : [])),
  );
}

function printMended({ days }: LakeStatus, before: PublishedDay[]): void {
  const whole = new Set(days.filter(({ faults }) => faults.length === 0).map(dayName));
  const keys = before.flatMap((day) => (whole.has(dayName(day)) ? day.faults.map(({ key }) => key) : []));
  if (keys.length > 0) print(`Mended ${countOf(keys.length, 'missing or damaged table file')}: ${listSome(keys)}.`);
}

function printLosses({ runs, days }: LakeStatus, before: PublishedDay[]): void {
  const losses = lossesBetween(before, days);
  if (losses.length === 0) return;
  const lost = losses.reduce((sum, loss) => sum + loss.before - loss.after, 0);
  print(
    `Removed ${formatCount(lost)} of the ${countOf(pointsIn(before), 'point')} that the lake held, from ${countOf(losses.length, 'run')}:`,
  );
  const byName = new Map(runs.map((run) => [runName(run), run]));
  // Every one is listed, since "railtruth status" no longer knows a run that is gone.
  for (const loss of losses) {
    const amount =
      loss.after === 0
        ? countOf(loss.before, 'point')
        : `from ${formatCount(loss.before)} to ${countOf(loss.after, 'point')}`;
    print(`  ${runName(loss)}: ${amount}; ${causeOfLoss(byName.get(runName(loss)))}.`);
  }
}

function causeOfLoss(run: RunStatus | undefined): string {
  if (!run) return 'its files are gone';
  if (run.status === 'waiting') return `it waits for ${run.reason}`;
  if (run.status === 'refused') return 'it is refused';
  return run.repeats.length > 0
    ? `it ${run.repeats.some(({ samples }) => samples > 0) ? 'repeats' : 'overlaps'} ${listSome(run.repeats.map(({ of }) => of))}`
    : 'it was read anew';
}

/** A line for each cause and vehicle. */
export function outOfDateLines(days: OutOfDateDay[]): string[] {
  const causes = { upgrade: 'since another release made the results', pending: 'since the work is not finished' };
  const groups = new Map<string, string[]>();
  for (const { vehicle, day, cause } of days) {
    const head = `Days of ${vehicle} that are out of date, ${causes[cause]}`;
    groups.set(head, [...(groups.get(head) ?? []), day]);
  }
  return [...groups].map(([head, names]) => `${head}: ${names.join(', ')}.`);
}

function printAvailability({ runs, days: published }: LakeStatus): void {
  const days = published.flatMap(({ aggregate }) => aggregate ?? []);
  const sum = (pick: (day: AggregateState) => number): number => days.reduce((total, day) => total + pick(day), 0);
  const points = sum((day) => day.counts.point_count);
  const uncounted = pointsIn(published) - points;
  if (uncounted > 0)
    print(
      `The tables also keep ${countOf(uncounted, 'point')} of unfinished or frozen days, which no figure here includes.`,
    );
  if (points === 0) return uncounted > 0 ? undefined : print('The lake holds no points.');
  const verified = sum((day) => day.counts.verified_count);
  print(
    `Availability: ${formatPercent(verified / points)} (${formatCount(verified)} of ${countOf(points, 'point')} verified).`,
  );
  print(
    `Violations: ${CHECK_NAMES.map((name) => `${name} ${formatCount(sum((day) => day.counts[`${name}_violations`]))}`).join(', ')}.`,
  );

  const incomplete = sum((day) => day.counts.incomplete_count);
  if (incomplete === 0) return;
  print(`Incomplete: ${countOf(incomplete, 'point')}.`);
  const lacking = CHECK_NAMES.map((name) => ({ name, count: sum((day) => day.incomplete[name]) })).filter(
    ({ count }) => count > 0,
  );
  const causes = causesOfMissingData(runs);
  const otherCauses = causes.filter((cause) => !SURVEY_CAUSES.includes(cause));
  if (lacking.length > 0 && (otherCauses.length > 0 || causes.length === 0)) {
    print(
      `  Required checks that lacked data: ${lacking.map(({ name, count }) => `${name} ${formatCount(count)}`).join(', ')}.`,
    );
    print(`  Because ${otherCauses.join('; ')}.`);
    print('  Supply the data, or narrow requiredChecks in settings.json.');
  }
  const nearBalises = sum((day) => day.nearFailedBalises);
  if (nearBalises > 0) print(`  Around failed balise passages: ${formatCount(nearBalises)}.`);
  const failedBounds = sum((day) => day.failedBounds);
  if (failedBounds > 0) print(`  With no along-track bound within alongTrackLimit: ${formatCount(failedBounds)}.`);
  const refusedFixes = sum((day) => day.refusedFixes);
  if (refusedFixes > 0) print(`  With a kind of fix among refusedFixKinds: ${formatCount(refusedFixes)}.`);
}

const causesOfMissingData = (runs: RunStatus[]): string[] => [...new Set(runs.flatMap((run) => run.missingData ?? []))];

/** No data and no setting helps against these. */
const SURVEY_CAUSES = [ONLY_DRAWN, UNSUPPORTED];

function printUnsupported({ runs }: LakeStatus): void {
  for (const cause of causesOfMissingData(runs))
    if (SURVEY_CAUSES.includes(cause)) print(`Some points cannot be verified, since ${cause}`);
}

/** Why points of the refined method, whatever their status, lack a bound within the limit, and what to do. */
function printMissingBounds({ runs, days }: LakeStatus): void {
  const counts: ReasonCounts = {};
  const originals = runs.filter(({ repeats }) => repeats.length === 0);
  for (const [reason, count] of runs.flatMap(({ unbounded = {} }) => byCost(unbounded)))
    counts[reason] = (counts[reason] ?? 0) + count;
  const lines = byCost(counts).map(([reason, count]) => `${countOf(count, 'point')}, since ${REASONS[reason]}`);
  const withheld = days.filter(({ integrity }) => integrity?.criteria.boundsWithheld).map(dayName);
  if (withheld.length > 0) lines.push(`All of ${listSome(withheld)}, since ${REASONS.calibration}`);
  if (lines.length > 0) print(['No usable along-track bound:', ...lines].join('\n  '));

  for (const vehicle of new Set(originals.map((run) => run.vehicle))) {
    const corrections = originals.flatMap((run) => (run.vehicle === vehicle && run.lasting) || []);
    const fault = commonCorrection(corrections);
    if (!fault) continue;
    const verdict = corrections.every(({ isCovered }) => isCovered)
      ? `The along-track bounds of ${vehicle} are widened`
      : `Do not trust the along-track bounds of ${vehicle}`;
    print(`${verdict}, since ${calibrationReason(fault)}`);
  }
}

function showSome(lines: string[]): void {
  lines.slice(0, LINES_SHOWN).forEach((line) => print(line));
  if (lines.length > LINES_SHOWN)
    print(`… and ${formatCount(lines.length - LINES_SHOWN)} more: see "railtruth status".`);
}
