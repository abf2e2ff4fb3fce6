import { createHash, randomUUID } from 'node:crypto';
import { SendMessageBatchCommand, type SQSClient } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { type Job, STAGE_NAMES, type StageName, unitOf } from '../../pipeline/jobs.ts';

const LARGEST_BATCH = 10; // messages, a limit of SQS
const BATCHES_AT_ONCE = 8;

/** Puts each job on its stage's FIFO queue. After an error some may have been sent; sending them again does no harm. */
export async function sendJobs(
  client: SQSClient,
  queueUrls: Partial<Record<StageName, string>>,
  jobs: Job[],
): Promise<void> {
  const commands: SendMessageBatchCommand[] = [];
  for (const stage of STAGE_NAMES) {
    const entries = jobs
      .filter((job) => job.stage === stage)
      .map((job, i) => ({
        Id: String(i),
        MessageBody: JSON.stringify(job),
        // A group has one worker at a time. Its id cannot hold every name that a user may choose.
        MessageGroupId: createHash('sha256').update(unitOf(job)).digest('hex'),
        // SQS would drop an equal job for five minutes, although the inputs may have changed since.
        MessageDeduplicationId: randomUUID(),
      }));
    const QueueUrl = queueUrls[stage];
    if (entries.length > 0 && !QueueUrl) throw new Error(`No queue is set for ${stage} jobs.`);
    for (let i = 0; i < entries.length; i += LARGEST_BATCH)
      commands.push(new SendMessageBatchCommand({ QueueUrl, Entries: entries.slice(i, i + LARGEST_BATCH) }));
  }
  await pMap(commands, (command) => sendBatch(client, command), { concurrency: BATCHES_AT_ONCE });
}

/** SQS answers 200 even when it took only part of a batch. */
async function sendBatch(client: SQSClient, command: SendMessageBatchCommand): Promise<void> {
  const [failure] = (await client.send(command)).Failed ?? [];
  if (failure) throw new Error(`${command.input.QueueUrl} did not take a job: ${failure.Message ?? failure.Code}`);
}
