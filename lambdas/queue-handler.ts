import {
  BatchProcessor,
  EventType,
  processPartialResponse,
  SqsFifoPartialProcessorAsync,
} from '@aws-lambda-powertools/batch';
import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import type { Context, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import type { Attempt } from '../shared/pipeline/attempts.ts';
import type { PipelineEvent } from '../shared/pipeline/events.ts';
import type { StageContext } from '../shared/pipeline/jobs.ts';
import { MOST_TRIES, type StageQueue } from '../shared/pipeline/queues.ts';

export type QueueHandler = (event: SQSEvent, invocation?: Context) => Promise<SQSBatchResponse>;

export interface HandlerContext extends StageContext {
  /** Has the function's own queue deliver a message again after so many seconds. */
  redeliver?(receiptHandle: string, seconds: number): Promise<void>;
  /** About how many jobs wait on a stage's queue. */
  waitingOn?(stage: StageQueue): Promise<number>;
  publish?(event: PipelineEvent): Promise<void>;
}

/** One message, and what its work may need. */
export interface Delivery extends Pick<Attempt, 'number' | 'isLast' | 'deadline'> {
  body: string;
  logger: Logger;
  count(metric: 'RefusedUploads' | 'DamagedTables' | 'Samples', value: number): void;
}

/** The message has not failed, but is to come again later. */
export class Postponed extends Error {}

/** Seconds from each failure to the next try. Left alone, SQS would wait six times the function's timeout. */
const RETRY_DELAYS = [30, 120, 600, 3600];

/** Seconds. It doubles with each postponement, up to an hour. */
const FIRST_POSTPONEMENT = 30;

/** A message whose `work` throws goes back to the queue, and the others of its batch do not. */
export function queueHandler(
  kind: 'standard' | 'fifo',
  { redeliver }: HandlerContext,
  work: (delivery: Delivery) => Promise<void>,
): QueueHandler {
  const rootLogger = new Logger({ persistentKeys: { stack: process.env.STACK_NAME } });
  const metrics = new Metrics({ namespace: 'railtruth' });
  const count: Delivery['count'] = (metric, value) =>
    void metrics.singleMetric().addMetric(metric, MetricUnit.Count, value);

  async function handle({ body, messageId, receiptHandle, attributes }: SQSRecord, deadline: number): Promise<void> {
    const logger = rootLogger.createChild({ persistentKeys: { messageId } });
    const number = Number(attributes.ApproximateReceiveCount ?? 1);
    try {
      await work({ body, logger, count, number, isLast: number >= MOST_TRIES, deadline });
    } catch (error) {
      if (error instanceof Postponed) logger.info('Backfill postponed');
      else logger.error('Job failed', { error });
      const delay =
        error instanceof Postponed
          ? Math.min(FIRST_POSTPONEMENT * 2 ** (number - 1), 3600)
          : (RETRY_DELAYS[number - 1] ?? 0);
      await redeliver?.(receiptHandle, delay).catch((cause: unknown) =>
        logger.warn('Retry not brought forward', { error: cause }),
      );
      throw error;
    }
  }

  return (event, invocation) => {
    if (invocation) rootLogger.addContext(invocation);
    const deadline = Date.now() + (invocation?.getRemainingTimeInMillis?.() ?? 900_000);
    const handleRecord = (record: SQSRecord): Promise<void> => handle(record, deadline);
    const options = { throwOnFullBatchFailure: false };
    return kind === 'fifo'
      ? processPartialResponse(event, handleRecord, new SqsFifoPartialProcessorAsync(), {
          ...options,
          skipGroupOnError: true,
        })
      : processPartialResponse(event, handleRecord, new BatchProcessor(EventType.SQS), options);
  };
}
