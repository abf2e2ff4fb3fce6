import { createHash, randomUUID } from 'node:crypto';
import { GetQueueAttributesCommand, SendMessageBatchCommand, type SQSClient } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { isJob, type Job, type Message, unitOf } from '../../pipeline/jobs.ts';
import { QUEUE_NAMES, queueOf, type QueueUrls } from '../../pipeline/queues.ts';

const LARGEST_BATCH = 10; // messages, a limit of SQS
const BATCHES_AT_ONCE = 8;

/** Puts each message on its queue. After an error some may have been sent; sending them again does no harm. */
export async function sendMessages(client: SQSClient, queueUrls: QueueUrls, messages: Message[]): Promise<void> {
  const commands: SendMessageBatchCommand[] = [];
  for (const name of QUEUE_NAMES) {
    const entries = messages
      .filter((message) => queueOf(message) === name)
      .map((message, i) => ({
        Id: String(i),
        MessageBody: JSON.stringify(message),
        ...(isJob(message) && fifoFields(message)),
      }));
    const QueueUrl = queueUrls[name];
    if (entries.length > 0 && !QueueUrl) throw new Error(`No queue is set for ${name} jobs.`);
    for (let i = 0; i < entries.length; i += LARGEST_BATCH)
      commands.push(new SendMessageBatchCommand({ QueueUrl, Entries: entries.slice(i, i + LARGEST_BATCH) }));
  }
  await pMap(commands, (command) => sendBatch(client, command), { concurrency: BATCHES_AT_ONCE });
}

function fifoFields(job: Job): { MessageGroupId: string; MessageDeduplicationId: string } {
  return {
    // A group has one worker at a time. Its id cannot hold every name that a user may choose.
    MessageGroupId: createHash('sha256').update(unitOf(job)).digest('hex'),
    // SQS would drop an equal job for five minutes, although the inputs may have changed since.
    MessageDeduplicationId: randomUUID(),
  };
}

/** About how many messages wait for a worker. */
export async function waitingOn(client: SQSClient, QueueUrl: string | undefined): Promise<number> {
  const { Attributes } = await client.send(
    new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['ApproximateNumberOfMessages'] }),
  );
  return Number(Attributes?.ApproximateNumberOfMessages ?? 0);
}

/** SQS answers 200 even when it took only part of a batch. */
async function sendBatch(client: SQSClient, command: SendMessageBatchCommand): Promise<void> {
  const [failure] = (await client.send(command)).Failed ?? [];
  if (failure) throw new Error(`${command.input.QueueUrl} did not take a job: ${failure.Message ?? failure.Code}`);
}
