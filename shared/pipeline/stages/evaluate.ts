import { InputError, refusalOf, UserError } from '../../base/errors.ts';
import { lakeKeys } from '../../lake/layout.ts';
import { type EvaluationState, readEvaluationState } from '../../lake/logs.ts';
import { writeJson } from '../../lake/object-store.ts';
import { DamagedError } from '../../lake/work-files.ts';
import { installationOf, type Settings } from '../../model/settings.ts';
import type { TableName } from '../../model/tables.ts';
import type { TimeRange } from '../../truth/location/source.ts';
import { loadAreas } from '../area-files.ts';
import { DayEvaluation } from '../candidates/day-evaluation.ts';
import { type DayLog, findDayLogs } from '../candidates/day-logs.ts';
import { isEvaluationFrozen, openSpan } from '../candidates/day-span.ts';
import { DayTruth } from '../candidates/day-truth.ts';
import { daysFrom } from '../log-jobs.ts';
import { fingerprintOf } from '../fingerprint.ts';
import { FURTHEST_MOVE, isBeforeFreeze } from '../frozen.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';
import { DayTables } from './day-tables.ts';

/** A day as its job finds it. */
interface EvaluatedDay {
  job: JobOf<'evaluate'>;
  tables: DayTables;
  old: EvaluationState | undefined;
  span: TimeRange;
  /** Its tables are damaged. They are written again only if all that they were made from is still the same. */
  isFrozen: boolean;
}

/** Compares the logs of all systems on one vehicle with one day's ground truth. */
export async function evaluateStage(
  context: StageContext,
  job: JobOf<'evaluate'>,
  settings: Settings,
): Promise<Outcome> {
  const { lake } = context;
  const isFrozen = await isEvaluationFrozen(lake, job, settings);
  const [tables, old] = [await DayTables.open(lake, job), await readEvaluationState(lake, job)];
  if (!isFrozen)
    return update(context, { job, tables, old, span: await openSpan(lake, job, settings), isFrozen }, settings);

  // The open days after it take their time from it, and may have looked before it was frozen.
  const open = daysFrom(job.day, 1, FURTHEST_MOVE).filter((day) => !isBeforeFreeze(day, settings));
  await context.send(open.map((day) => ({ stage: 'evaluate', vehicle: job.vehicle, day })));
  const isWhole = await tables.areWhole();
  const mending = !isWhole && old && (await update(context, { job, tables, old, span: old.span, isFrozen }, settings));
  if (mending && mending.result === 'done') return mending;
  await tables.saveManifest();
  return tables.outcome(false);
}

async function update(context: StageContext, day: EvaluatedDay, settings: Settings): Promise<Outcome> {
  const { job, tables, old, span, isFrozen } = day;
  const { logs, repairs } = await findDayLogs(context, job.vehicle, span, old?.logs ?? []);
  if (repairs.length > 0) return { result: 'waiting', reason: 'logs to be read again', repairs };
  if (logs.length === 0) {
    const isRemoved = !isFrozen && (await tables.remove(lakeKeys.evaluationState(job), old !== undefined));
    return { result: isRemoved ? 'removed' : 'unchanged' };
  }
  try {
    return await evaluate(context, day, logs, settings);
  } catch (error) {
    if (error instanceof TruthError) return { result: 'waiting', reason: error.message };
    throw error;
  }
}

/** The truth's tables are damaged, or its map is not ready. Whatever mends that sends another job here. */
class TruthError extends Error {}

function asTruthError(error: unknown): never {
  throw error instanceof UserError && !(error instanceof DamagedError) ? new TruthError(error.message) : error;
}

async function evaluate(
  { uploads, lake }: StageContext,
  day: EvaluatedDay,
  logs: DayLog[],
  settings: Settings,
): Promise<Outcome> {
  const { job, tables, old, span, isFrozen } = day;
  const areas = await loadAreas(uploads).catch(refusalOf);
  if (areas instanceof InputError) return { result: 'refused', reason: areas.message };
  const truth = await DayTruth.open(lake, job, span, Object.keys(old?.truth ?? {})).catch(asTruthError);
  if (!truth || truth.repairs.length > 0)
    return { result: 'waiting', reason: 'the ground truth', repairs: truth?.repairs };

  const fingerprint = fingerprintOf(
    logs.map(({ system, log, reading }) => [
      system,
      log,
      reading.fingerprint,
      installationOf(settings, system, job.vehicle),
    ]),
    [span, truth.inputs, areas.fingerprint, settings.segmentLength, settings.h3Resolutions],
  );
  if (isFrozen && old?.fingerprint !== fingerprint) return { result: 'unchanged' };
  if (!isFrozen && old?.fingerprint === fingerprint && (await isAsWritten(tables, old))) return { result: 'unchanged' };

  const evaluation = new DayEvaluation(job.vehicle, truth, areas.index, settings);
  await evaluation.read(lake, logs).catch(asTruthError);
  await truth.requireUnchanged();
  const state: EvaluationState = {
    fingerprint,
    span,
    truth: truth.inputs.days,
    logs: evaluation.shares,
    hasTables: evaluation.hasRows,
  };
  if (!evaluation.hasRows) {
    await tables.remove(lakeKeys.evaluationState(job), old !== undefined);
    await writeJson(lake, lakeKeys.evaluationState(job), state);
    return { result: 'waiting', reason: 'the ground truth' };
  }
  // A day that is marked as changing would no longer be frozen.
  if (!isFrozen) await tables.beginChange([]);
  await tables.write('candidate_errors', evaluation.errorBatches());
  for (const [table, batches] of Object.entries(evaluation.batches)) await tables.write(table as TableName, batches);
  await writeJson(lake, lakeKeys.evaluationState(job), state);
  await tables.saveManifest();
  return { result: 'done', samples: state.logs.reduce((sum, { evaluated }) => sum + evaluated, 0) };
}

/** A day that waits for its truth has a state, and no tables. */
async function isAsWritten(tables: DayTables, state: EvaluationState): Promise<boolean> {
  if (!state.hasTables) return tables.manifest === undefined;
  if (!tables.isSettled() || !(await tables.areWhole())) return false;
  await tables.saveManifest();
  return true;
}
