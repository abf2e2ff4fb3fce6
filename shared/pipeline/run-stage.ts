import { InputError } from '../base/errors.ts';
import { listSome } from '../base/wording.ts';
import { LAKE_FOLDERS } from '../lake/layout.ts';
import { ownerOf, pieceOfKey } from '../lake/listing.ts';
import { ObjectChangedError } from '../lake/object-store.ts';
import { DamagedError } from '../lake/work-files.ts';
import type { Settings } from '../model/settings.ts';
import { SETTINGS_KEY } from '../model/uploads.ts';
import { settingsForWork } from './blocked.ts';
import type { Job, Outcome, StageContext } from './jobs.ts';

export type Stage<Own extends Job = Job> = (context: StageContext, job: Own, settings: Settings) => Promise<Outcome>;

/** Starting again at once is quicker than waiting for the queue to deliver the job again. */
const ATTEMPTS = 4;

/** Does one job. Bad input is an outcome; an error is a passing fault, and the job must be repeated. */
export async function runStage<Own extends Job>(stage: Stage<Own>, context: StageContext, job: Own): Promise<Outcome> {
  let outcome: Outcome | undefined;
  // A sweep reads states, and cannot know of one that is about to be written. So the worker itself looks again.
  for (let attempt = 1, before = await surroundingsOf(context, job); attempt <= ATTEMPTS; attempt++) {
    const latest = await attemptStage(stage, context, job);
    outcome = latest.result === 'unchanged' ? (outcome ?? latest) : latest;
    const after = await surroundingsOf(context, job);
    if (after === before) return outcome;
    before = after;
  }
  throw new ObjectChangedError(`${SETTINGS_KEY} or a map`);
}

/** The versions of all that a job depends on besides its own files. */
async function surroundingsOf({ uploads, lake }: StageContext, { stage }: Job): Promise<string> {
  const usesMaps = stage === 'preprocess' || stage === 'aggregate';
  return JSON.stringify(await Promise.all([uploads.head(SETTINGS_KEY), usesMaps && lake.list(LAKE_FOLDERS.mapStates)]));
}

async function attemptStage<Own extends Job>(stage: Stage<Own>, context: StageContext, job: Own): Promise<Outcome> {
  let damage: DamagedError | undefined;
  for (let attempt = 1; ; attempt++) {
    try {
      const settings = await settingsForWork(context);
      if (settings instanceof InputError) return { result: 'blocked', reason: settings.message };
      return await sendRepairs(context, await stage(context, job, settings));
    } catch (error) {
      if (!(error instanceof ObjectChangedError || error instanceof DamagedError)) throw error;
      // A file that another worker has just replaced is missed only once, since the next attempt reads the new state.
      if (error instanceof DamagedError && error.keys[0] === damage?.keys[0]) {
        const repairs = error.keys.flatMap((key) => repairJobs(key, job));
        return sendRepairs(context, { result: 'waiting', reason: `${listSome(error.keys)} to be made again`, repairs });
      }
      if (attempt === ATTEMPTS) throw error;
      if (error instanceof DamagedError) damage = error;
    }
  }
}

async function sendRepairs(context: StageContext, outcome: Outcome): Promise<Outcome> {
  if (outcome.repairs) await context.send(outcome.repairs);
  return outcome;
}

/** The job that makes a file in work/ again, which `job` needs. */
function repairJobs(key: string, job: Job): Job[] {
  const piece = pieceOfKey(key);
  if (piece)
    return [{ stage: 'log', system: piece.system, vehicle: piece.vehicle, log: piece.log, repairDays: [piece.day] }];
  const owner = ownerOf(key);
  if ('version' in owner) {
    return [{ stage: 'map', ...owner, damagedKey: key, resume: job.stage === 'preprocess' ? job : undefined }];
  }
  return 'day' in job ? [{ stage: 'preprocess', ...owner, repairDays: [job.day], isRoutine: true }] : [];
}
