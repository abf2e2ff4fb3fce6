import { type Message, STAGE_NAMES } from './jobs.ts';

/** A queue for each stage, one for the dispatcher, and one where backfills wait. */
export const QUEUE_NAMES = ['dispatch', ...STAGE_NAMES, 'backfill'] as const;
export type QueueName = (typeof QUEUE_NAMES)[number];
export type QueueUrls = Partial<Record<QueueName, string>>;

/** A message moves to the dead-letter queue after so many tries. */
export const MOST_TRIES = 5;

export const queueOf = ({ stage }: Message): QueueName => (stage === 'sweep' ? 'dispatch' : stage);

/** "Map", as in the stack's output MapQueueUrl. */
export const outputPrefix = (name: QueueName): string => name[0].toUpperCase() + name.slice(1);
