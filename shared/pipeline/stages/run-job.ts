import type { Job, Outcome, StageContext } from '../jobs.ts';
import { runStage, type Stage } from '../run-stage.ts';

/** Whichever stage a job is for. Each is loaded when it is first needed. */
export const anyStage: Stage = async (context, job, settings) => {
  switch (job.stage) {
    case 'map':
      return (await import('./map.ts')).mapStage(context, job, settings);
    case 'preprocess':
      return (await import('./preprocess.ts')).preprocessStage(context, job, settings);
    case 'integrity':
      return (await import('./integrity.ts')).integrityStage(context, job, settings);
    case 'aggregate':
      return (await import('./aggregate.ts')).aggregateStage(context, job, settings);
    case 'log':
      return (await import('./log.ts')).logStage(context, job, settings);
    case 'evaluate':
      return (await import('./evaluate.ts')).evaluateStage(context, job, settings);
  }
};

export const runJob = (context: StageContext, job: Job): Promise<Outcome> => runStage(anyStage, context, job);
