import {
  BatchProcessor,
  EventType,
  processPartialResponse,
  SqsFifoPartialProcessorAsync,
} from '@aws-lambda-powertools/batch';
import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import type { Context, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { dispatch } from '../shared/stages/dispatch.ts';
import type { StageContext, StageName } from '../shared/stages/jobs.ts';
import { runJob } from '../shared/stages/run-job.ts';
import { parseJob, parseNotification } from './messages.ts';

export type QueueHandler = (event: SQSEvent, invocation?: Context) => Promise<SQSBatchResponse>;

type Count = (metric: 'RefusedUploads' | 'Samples', value: number) => void;

/** Turns S3's notifications into jobs. */
export function dispatchHandler(context: StageContext): QueueHandler {
  return queueHandler(new BatchProcessor(EventType.SQS), async (body, logger, count) => {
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
export function stageHandler(stage: StageName, context: StageContext): QueueHandler {
  return queueHandler(new SqsFifoPartialProcessorAsync(), async (body, logger, count) => {
    const job = parseJob(body);
    logger.appendKeys({ ...job });
    if (job.stage !== stage) throw new Error(`A ${job.stage} job is on the ${stage} queue.`);
    const outcome = await runJob(context, job);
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
  work: (body: string, logger: Logger, count: Count) => Promise<void>,
): QueueHandler {
  const rootLogger = new Logger({ persistentKeys: { stack: process.env.STACK_NAME } });
  const metrics = new Metrics({ namespace: 'railtruth' });
  const count: Count = (metric, value) => void metrics.singleMetric().addMetric(metric, MetricUnit.Count, value);

  const handleRecord = async ({ body, messageId }: SQSRecord): Promise<void> => {
    const logger = rootLogger.createChild({ persistentKeys: { messageId } });
    try {
      await work(body, logger, count);
    } catch (error) {
      logger.error('Job failed', { error });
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
