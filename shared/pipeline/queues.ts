import type { Message } from './jobs.ts';

/** The stages that have a queue and a function of their own. */
export const STAGE_QUEUES = ['map', 'preprocess', 'integrity', 'aggregate'] as const;
export type StageQueue = (typeof STAGE_QUEUES)[number];

/** Those, one queue for the dispatcher, and one where backfills wait. */
export const QUEUE_NAMES = ['dispatch', ...STAGE_QUEUES, 'backfill'] as const;
export type QueueName = (typeof QUEUE_NAMES)[number];
export type QueueUrls = Partial<Record<QueueName, string>>;

/** A message moves to the dead-letter queue after so many tries. */
export const MOST_TRIES = 5;

/**
 * The stages for candidates share the queues of the stages that they are most like, so a stack without candidates has
 * nothing more to pay for. The integrity queue's delay also lets one evaluation cover the logs that arrive together.
 */
export function queueOf({ stage }: Pick<Message, 'stage'>): QueueName {
  if (stage === 'log') return 'preprocess';
  if (stage === 'evaluate') return 'integrity';
  return stage === 'sweep' ? 'dispatch' : stage;
}

/** "Map", as in the stack's output MapQueueUrl. */
export const outputPrefix = (name: QueueName): string => name[0].toUpperCase() + name.slice(1);
