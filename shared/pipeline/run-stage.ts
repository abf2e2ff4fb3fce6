import { InputError, refusalOf } from '../base/errors.ts';
import { ObjectChangedError } from '../lake/object-store.ts';
import type { Settings } from '../model/settings.ts';
import type { Job, Outcome, StageContext } from './jobs.ts';
import { loadSettings } from './settings-file.ts';

export type Stage<Own extends Job = Job> = (context: StageContext, job: Own, settings: Settings) => Promise<Outcome>;

/** Starting again at once is quicker than waiting for the queue to deliver the job again. */
const ATTEMPTS = 4;

/** Does one job. Bad input is an outcome; an error is a passing fault, and the job must be repeated. */
export async function runStage<Own extends Job>(stage: Stage<Own>, context: StageContext, job: Own): Promise<Outcome> {
  for (let attempt = 1; ; attempt++) {
    try {
      const settings = await loadSettings(context.uploads).catch(refusalOf);
      if (settings instanceof InputError) return { result: 'blocked', reason: settings.message };
      return await stage(context, job, settings);
    } catch (error) {
      if (!(error instanceof ObjectChangedError) || attempt === ATTEMPTS) throw error;
    }
  }
}
