import { countOf, formatCount, formatPercent } from '../../shared/base/wording.ts';
import { LAKE_FOLDERS } from '../../shared/lake/layout.ts';
import type { ObjectStore } from '../../shared/lake/object-store.ts';
import type { AggregateState } from '../../shared/lake/state.ts';
import { CHECK_NAMES } from '../../shared/model/checks.ts';
import { type LakeStatus, readStates } from '../../shared/pipeline/status.ts';
import type { JobReport } from '../../shared/runtime/local/batch.ts';
import { note, print } from './terminal.ts';

const LINES_SHOWN = 20;

/** Tells what a local run did and what the lake now holds. False if anything is refused or failed. */
export async function printSummary(lake: ObjectStore, status: LakeStatus, reports: JobReport[]): Promise<boolean> {
  const { runs } = status;
  const done = (stage: string): number =>
    reports.filter(({ job, result }) => job.stage === stage && result === 'done').length;
  const warnings = runs.flatMap(({ vehicle, run, warnings }) =>
    warnings.map((warning) => `${vehicle}/${run}: ${warning}`),
  );
  showSome(
    note,
    [...status.warnings, ...warnings].map((warning) => `warning: ${warning}`),
  );

  print(`Processed ${countOf(done('preprocess'), 'run')} and scored ${countOf(done('integrity'), 'day')}.`);
  await printAvailability(lake, status);
  const waiting = runs.filter((run) => run.status === 'waiting');
  showSome(
    print,
    waiting.map(({ vehicle, run, reason }) => `Waiting: ${vehicle}/${run} waits for ${reason}.`),
  );

  const refusedRuns = runs.filter((run) => run.status === 'refused');
  const refusals = [...status.refusals, ...refusedRuns.map((run) => run.reason)];
  const failures = reports.filter(({ result }) => result === 'failed' || result === 'blocked');
  if (refusals.length > 0) print(`Refused: ${countOf(refusals.length, 'file')}.`);
  for (const refusal of refusals) note(`refused: ${refusal}`);
  for (const reason of new Set(failures.map((failure) => failure.reason))) note(`error: ${reason}`);
  return refusals.length + failures.length === 0;
}

async function printAvailability(lake: ObjectStore, { runs }: LakeStatus): Promise<void> {
  const days = (await readStates<AggregateState>(lake, LAKE_FOLDERS.aggregateStates)).map(([, state]) => state);
  const sum = (pick: (day: AggregateState) => number): number => days.reduce((total, day) => total + pick(day), 0);
  const points = sum((day) => day.counts.point_count);
  if (points === 0) return print('The lake holds no points.');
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
  if (lacking.length > 0) {
    print(
      `  Required checks that lacked data: ${lacking.map(({ name, count }) => `${name} ${formatCount(count)}`).join(', ')}.`,
    );
    print(`  Because ${[...new Set(runs.flatMap((run) => run.missingData ?? []))].join('; ')}.`);
    print('  Supply the data, or narrow requiredChecks in settings.json.');
  }
  const nearBalises = sum((day) => day.nearFailedBalises);
  if (nearBalises > 0) print(`  Around failed balise passages: ${formatCount(nearBalises)}.`);
}

function showSome(write: (text: string) => void, lines: string[]): void {
  lines.slice(0, LINES_SHOWN).forEach((line) => write(line));
  if (lines.length > LINES_SHOWN)
    write(`… and ${formatCount(lines.length - LINES_SHOWN)} more: see "railtruth status".`);
}
