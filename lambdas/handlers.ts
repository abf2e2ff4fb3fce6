import {
  BatchProcessor,
  EventType,
  processPartialResponse,
  SqsFifoPartialProcessorAsync,
} from '@aws-lambda-powertools/batch';
import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import type { Context, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { dispatch } from '../shared/pipeline/dispatch.ts';
import type { JobOf, StageContext, StageName } from '../shared/pipeline/jobs.ts';
import { runStage, type Stage } from '../shared/pipeline/run-stage.ts';
import { parseJob, parseNotification } from './messages.ts';

export type QueueHandler = (event: SQSEvent, invocation?: Context) => Promise<SQSBatchResponse>;

export interface HandlerContext extends StageContext {
  /** Has the function's own queue deliver a message again after so many seconds. */
  redeliver?(receiptHandle: string, seconds: number): Promise<void>;
}

/** Seconds from each failure to the next try. Left alone, SQS would wait six times the function's timeout. */
const RETRY_DELAYS = [30, 120, 600, 3600];

type Count = (metric: 'RefusedUploads' | 'Samples', value: number) => void;

/** Turns S3's notifications into jobs. */
export function dispatchHandler(context: HandlerContext): QueueHandler {
  return queueHandler(new BatchProcessor(EventType.SQS), context, async (body, logger, count) => {
    const keys = parseNotification(body).map(({ key }) => key);
    logger.appendKeys({ keys });
    if (keys.length === 0) return logger.info('Test event ignored');
    const { warnings, refusal } = await dispatch(context, keys);
    for (const reason of warnings) logger.warn('Upload ignored', { reason });
    if (!refusal) return logger.info('Jobs sent');
    logger.warn('Upload refused', { reason: refusal });
    count('RefusedUploads', 1);
  });
}

/** Does the jobs on one stage's FIFO queue. */
export function stageHandler<Name extends StageName>(
  name: Name,
  stage: Stage<JobOf<Name>>,
  context: HandlerContext,
): QueueHandler {
  return queueHandler(new SqsFifoPartialProcessorAsync(), context, async (body, logger, count) => {
    const job = parseJob(body);
    logger.appendKeys({ ...job });
    if (job.stage !== name) throw new Error(`A ${job.stage} job is on the ${name} queue.`);
    const outcome = await runStage(stage, context, job as JobOf<Name>);
    if (outcome.samples) count('Samples', outcome.samples);
    if (outcome.result !== 'refused' && outcome.result !== 'blocked') return logger.info('Job ended', { ...outcome });
    // A blocked job counts too, so that the alarm goes on for as long as settings.json holds up new data.
    logger.warn('Upload refused', { ...outcome });
    count('RefusedUploads', 1);
  });
}

/** A message whose `work` throws goes back to the queue, and the others of its batch do not. */
function queueHandler(
  processor: BatchProcessor | SqsFifoPartialProcessorAsync,
  { redeliver }: HandlerContext,
  work: (body: string, logger: Logger, count: Count) => Promise<void>,
): QueueHandler {
  const rootLogger = new Logger({ persistentKeys: { stack: process.env.STACK_NAME } });
  const metrics = new Metrics({ namespace: 'railtruth' });
  const count: Count = (metric, value) => void metrics.singleMetric().addMetric(metric, MetricUnit.Count, value);

  const handleRecord = async ({ body, messageId, receiptHandle, attributes }: SQSRecord): Promise<void> => {
    const logger = rootLogger.createChild({ persistentKeys: { messageId } });
    try {
      await work(body, logger, count);
    } catch (error) {
      logger.error('Job failed', { error });
      const delay = RETRY_DELAYS[Number(attributes.ApproximateReceiveCount) - 1] ?? 0;
      await redeliver?.(receiptHandle, delay).catch((cause: unknown) =>
        logger.warn('Retry not brought forward', { error: cause }),
      );
      throw error;
    }
  };
  return (event, invocation) => {
    if (invocation) rootLogger.addContext(invocation);
    const options = { throwOnFullBatchFailure: false };
    return processor instanceof SqsFifoPartialProcessorAsync
      ? processPartialResponse(event, handleRecord, processor, { ...options, skipGroupOnError: true })
      : processPartialResponse(event, handleRecord, processor, options);
  };
}
