import { InputError } from '../errors.ts';
import type { Settings } from '../settings.ts';
import { ObjectChangedError } from '../storage/object-store.ts';
import type { Job, Outcome, StageContext } from './jobs.ts';
import { loadSettings, refusalOf } from './settings-file.ts';

/** Starting again at once is quicker than waiting for the queue to deliver the job again. */
const ATTEMPTS = 4;

/** Does one job. Bad input is an outcome; an error is a passing fault, and the job must be repeated. */
export async function runJob(context: StageContext, job: Job): Promise<Outcome> {
  for (let attempt = 1; ; attempt++) {
    try {
      const settings = await loadSettings(context.uploads).catch(refusalOf);
      if (settings instanceof InputError) return { result: 'blocked', reason: settings.message };
      return await runStage(context, job, settings);
    } catch (error) {
      if (!(error instanceof ObjectChangedError) || attempt === ATTEMPTS) throw error;
    }
  }
}

/** A Lambda loads only its own stage. */
async function runStage(context: StageContext, job: Job, settings: Settings): Promise<Outcome> {
  switch (job.stage) {
    case 'map':
      return (await import('./compile-map.ts')).compileMap(context, job, settings);
    case 'preprocess':
      return (await import('./preprocess.ts')).preprocess(context, job, settings);
    case 'integrity':
      return (await import('./integrity.ts')).scoreDay(context, job, settings);
    case 'aggregate':
      return (await import('./aggregate.ts')).aggregateDay(context, job, settings);
  }
}
