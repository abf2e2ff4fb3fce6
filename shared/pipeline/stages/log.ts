import { InputError, refusalOf } from '../../base/errors.ts';
import { formatInstant } from '../../base/wording.ts';
import { lakeKeys } from '../../lake/layout.ts';
import { findLogFile, type LogPiece, type LogState, readLogState } from '../../lake/logs.ts';
import { ArchivedError, inputFile, type ObjectStore, type StoredObject, writeJson } from '../../lake/object-store.ts';
import { installationOf, type Settings } from '../../model/settings.ts';
import type { LogId } from '../../model/uploads.ts';
import { readCandidate } from '../../truth/evaluation/candidate.ts';
import { usualStepOf } from '../../truth/evaluation/presence.ts';
import { evaluateJobsAround, logSettingsFingerprint } from '../log-jobs.ts';
import { rowsIn, shifted, utcDaysOf, writePiece } from '../candidates/pieces.ts';
import { fingerprintOf } from '../fingerprint.ts';
import { distinctJobs } from '../inventory.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';

/** Each day of a log's time gets a piece and some jobs, so one wild timestamp must not add years. */
const LONGEST_LOG_US = 400 * 86_400e6;

/** Brings one log's pieces up to date, and then sends an evaluate job for each day that it is in or has left. */
export async function logStage(context: StageContext, job: JobOf<'log'>, settings: Settings): Promise<Outcome> {
  const { uploads, lake } = context;
  const id = { system: job.system, vehicle: job.vehicle, log: job.log };
  const save = (state: LogState): Promise<void> => writeJson(lake, lakeKeys.logState(id), state);
  const sendDays = ({ days, leaves }: Pick<LogState, 'days' | 'leaves'>): Promise<void> =>
    context.send(distinctJobs([...days, ...leaves].flatMap((day) => evaluateJobsAround({ vehicle: id.vehicle, day }))));

  const [old, file] = [await readLogState(lake, id), await findLogFile(uploads, id)];
  const settingsFingerprint = logSettingsFingerprint(settings, id);
  const fingerprint = fingerprintOf(file?.version, settingsFingerprint);
  const isAskedFor = job.force || job.repairDays !== undefined;
  if (old?.fingerprint === fingerprint && !isAskedFor && (await hasItsPieces(lake, id, old))) {
    // An earlier worker may have died before it sent these.
    await sendDays(old);
    return { result: 'unchanged' };
  }

  const { log: format, clockOffset = 0 } = installationOf(settings, id.system, id.vehicle);
  const read = file && (await readLog(uploads, file, format).catch(refusalOf));
  // What is published of an archived log stays.
  if (read instanceof ArchivedError && old?.reading) return { result: 'waiting', reason: read.message };
  const log = read instanceof InputError ? undefined : read;
  const span = log && shifted(log.candidate.span, -clockOffset);
  const spans = span ? utcDaysOf(span) : [];
  const days = spans.map(({ day }) => day);
  const earlier = new Set([...(old?.days ?? []), ...(old?.leaves ?? []), ...(job.repairDays ?? [])]);
  const leaves = [...earlier].filter((day) => !days.includes(day));

  // If this worker dies in the next lines, the next one reads here which days it may have touched.
  const pending: LogState = { status: 'pending', days, leaves, warnings: [] };
  if (days.length + leaves.length > 0) await save(pending);
  for (const day of leaves) await lake.delete(lakeKeys.logPiece({ ...id, day }));
  const state: LogState = { ...pending, fingerprint, settingsFingerprint };
  if (log && span) {
    const { candidate } = log;
    // The reader's remedies are those for `evaluate`.
    const warnings = log.warnings.map((text) => text.replace("--log-format's ", `candidates.${id.system}.log.`));
    const pieces: LogPiece[] = [];
    for (const piece of spans) {
      const rows = rowsIn(candidate, shifted(piece.span, clockOffset));
      pieces.push({ ...piece, checksum: await writePiece(lake, { ...id, day: piece.day }, rows) });
    }
    const facts = { pieces, span, samples: candidate.epochUs.length, clockOffset };
    const reading = { ...facts, usualStep: usualStepOf(candidate.epochUs) || 0, fingerprint: fingerprintOf(facts) };
    Object.assign(state, { status: 'done', warnings, reading });
  } else if (read instanceof ArchivedError) {
    Object.assign(state, {
      status: 'waiting',
      reason: `its file to be restored: ${read.message}`,
      fingerprint: undefined,
    });
  } else if (read instanceof InputError) Object.assign(state, { status: 'refused', reason: read.message });
  else {
    // The state goes last, since only it knows the days. Until then it tells them that the log has left.
    if (leaves.length > 0) await save({ ...pending, status: 'waiting', reason: 'its removal to be finished' });
    await sendDays(state);
    await lake.delete(lakeKeys.logState(id));
    return { result: old ? 'removed' : 'unchanged' };
  }
  await save(state);
  await sendDays(state);
  return { result: state.status as Outcome['result'], reason: state.reason, samples: state.reading?.samples };
}

async function readLog(
  uploads: ObjectStore,
  file: StoredObject,
  format: Parameters<typeof readCandidate>[1],
): ReturnType<typeof readCandidate> {
  const read = await readCandidate(inputFile(uploads, file), format);
  const [from, to] = read.candidate.span;
  if (to - from <= LONGEST_LOG_US) return read;
  throw new InputError(
    file.key,
    `Its times run from ${formatInstant(from)} to ${formatInstant(to)}, which is over 400 days. Correct them, or split the log.`,
  );
}

async function hasItsPieces(lake: ObjectStore, id: LogId, { days }: LogState): Promise<boolean> {
  return (await Promise.all(days.map((day) => lake.head(lakeKeys.logPiece({ ...id, day }))))).every(Boolean);
}
