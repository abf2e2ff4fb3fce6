import { setTimeout as sleep } from 'node:timers/promises';
import type { InputError } from '../shared/base/errors.ts';
import { type Attempt, attempting } from '../shared/pipeline/attempts.ts';
import { dispatch, dispatchDeployment, dispatchSweep } from '../shared/pipeline/dispatch/dispatch.ts';
import { eventOf, refusalEvent } from '../shared/pipeline/events.ts';
import { BACKFILL_JOBS, type JobOf, type StageName, type Work } from '../shared/pipeline/jobs.ts';
import { queueOf, STAGE_QUEUES } from '../shared/pipeline/queues.ts';
import { runStage, type Stage } from '../shared/pipeline/run-stage.ts';
import { SourceError } from '../shared/pipeline/source.ts';
import { parseBackfill, parseDispatch, parseJob } from './messages.ts';
import { type Delivery, type HandlerContext, Postponed, queueHandler, type QueueHandler } from './queue-handler.ts';

/** Turns S3's notifications and deployments into jobs, and does the parts of sweeps. */
export function dispatchHandler(context: HandlerContext): QueueHandler {
  return queueHandler('standard', context, async (delivery) => {
    const { logger } = delivery;
    const work = parseDispatch(delivery.body);
    if (work.stage === 'dispatch' && work.keys.length === 0) return logger.info('Test event ignored');
    logger.appendKeys(work.stage === 'dispatch' ? { keys: work.keys } : { sweep: work });
    const report = async (refusal: InputError | undefined): Promise<void> => {
      if (!refusal) return logger.info('Jobs sent');
      const reason = refusal.message;
      logger.warn('Upload refused', { reason });
      delivery.count('RefusedUploads', 1);
      const kind = refusal instanceof SourceError ? 'uploads' : 'settings';
      if (work.stage === 'dispatch' || (work.stage === 'deployed' && kind === 'uploads'))
        await context.publish?.(refusalEvent({ kind }, reason));
    };
    if (work.stage === 'deployed') return report(await dispatchDeployment(context, work.isNew));
    await attempting(context.lake, attemptOf(work, delivery), async () => {
      if (work.stage === 'sweep') return report(await dispatchSweep(context, work));
      const { warnings, refusal } = await dispatch(context, work);
      for (const reason of warnings) logger.warn('Upload ignored', { reason });
      await report(refusal);
    });
  });
}

/** Does the jobs on one stage's FIFO queue. `guest` does those of the other stage that shares the queue. */
export function stageHandler<Name extends StageName>(
  name: Name,
  stage: Stage<JobOf<Name>>,
  context: HandlerContext,
  guest?: Stage,
): QueueHandler {
  return queueHandler('fifo', context, async (delivery) => {
    const { logger, count } = delivery;
    const job = parseJob(delivery.body);
    logger.appendKeys({ ...job });
    const chosen = job.stage === name ? (stage as Stage) : queueOf(job) === name && guest;
    if (!chosen) throw new Error(`A ${job.stage} job is on the ${name} queue.`);
    const outcome = await attempting(context.lake, attemptOf(job, delivery), async () => {
      const own = await runStage(chosen, context, job);
      // An earlier try may have done the work, and failed before it could tell anyone.
      const event = await eventOf(context.lake, job, own, delivery.number > 1);
      if (event) await context.publish?.(event);
      return own;
    });
    // The later stages handle the same samples again.
    if (job.stage === 'preprocess' && outcome.samples) count('Samples', outcome.samples);
    if (outcome.result === 'damaged') {
      logger.warn('Table damaged', { ...outcome });
      return count('DamagedTables', 1);
    }
    if (outcome.result !== 'refused' && outcome.result !== 'blocked') return logger.info('Job ended', { ...outcome });
    // A blocked job counts too, so that the alarm goes on for as long as new data is held up.
    logger.warn('Upload refused', { ...outcome });
    count('RefusedUploads', 1);
  });
}

const attemptOf = (work: Work, { number, isLast, deadline }: Delivery): Attempt => ({ work, number, isLast, deadline });

/** Milliseconds between two looks at the queues, and those kept in hand for sending. */
const [POLL_MS, RESERVE_MS] = [2000, 20_000];

/** Passes a backfill's jobs on once the queues are short. Until then it waits, and so holds back the next backfills. */
export function backfillHandler(context: HandlerContext): QueueHandler {
  const isBusy = async (): Promise<boolean> => {
    const waiting = await Promise.all(STAGE_QUEUES.map(async (stage) => (await context.waitingOn?.(stage)) ?? 0));
    return Math.max(...waiting) > 2 * BACKFILL_JOBS;
  };
  return queueHandler('standard', context, async ({ body, logger, deadline }) => {
    const { jobs } = parseBackfill(body);
    while (await isBusy()) {
      if (Date.now() + POLL_MS + RESERVE_MS > deadline) throw new Postponed();
      await sleep(POLL_MS);
    }
    await context.send(jobs);
    logger.info('Jobs sent', { jobs: jobs.length });
  });
}
