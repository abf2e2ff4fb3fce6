import { CreateQueueCommand, DeleteMessageCommand, ReceiveMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { buildApp } from 'fauxqs';
import { dispatch } from '../shared/pipeline/dispatch/dispatch.ts';
import { type Job, type StageContext, type StageName } from '../shared/pipeline/jobs.ts';
import { STAGE_QUEUES } from '../shared/pipeline/queues.ts';
import { runJob } from '../shared/pipeline/stages/run-job.ts';
import { sendMessages } from '../shared/runtime/aws/job-queues.ts';
import type { Folders } from '../shared/runtime/local/batch.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';

/** The stack's default `maxConcurrency`. */
const WORKERS = 10;

/**
 * Announces every file of the runs by an event of its own, and works off the jobs through FIFO queues on loopback.
 * The integrity queue delays its jobs by `delay` (s). Returns how often a day was scored.
 */
export async function scoringsInBurst({ uploads, lake }: Folders, delay: number): Promise<number> {
  const app = buildApp({ logger: false });
  const endpoint = await app.listen({ host: '127.0.0.1', port: 0 });
  const credentials = { accessKeyId: 'bench', secretAccessKey: 'dummy' };
  const sqs = new SQSClient({ endpoint, credentials, region: 'eu-central-2', useQueueUrlAsEndpoint: false });
  const queueUrls: Partial<Record<StageName, string>> = {};
  let [open, scorings] = [1, 0];
  const context: StageContext = {
    uploads: new FolderStore(uploads),
    lake: new FolderStore(lake),
    send: (jobs) => ((open += jobs.length), sendMessages(sqs, queueUrls, jobs)),
  };

  async function work(QueueUrl: string | undefined): Promise<void> {
    while (open > 0) {
      const [message] = (await sqs.send(new ReceiveMessageCommand({ QueueUrl, WaitTimeSeconds: 1 }))).Messages ?? [];
      if (!message) continue;
      const job = JSON.parse(message.Body ?? '') as Job;
      const { result } = await runJob(context, job);
      if (job.stage === 'integrity' && result === 'done') scorings++;
      await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle: message.ReceiptHandle }));
      open--;
    }
  }

  async function upload(): Promise<void> {
    const keys = (await context.uploads.list('')).map(({ key }) => key);
    for (const key of keys.filter((key) => /^(recordings|routes)\//.test(key)))
      await dispatch(context, { keys: [key] });
    open--;
  }

  try {
    for (const stage of STAGE_QUEUES) {
      const Attributes = { FifoQueue: 'true', DelaySeconds: String(stage === 'integrity' ? delay : 0) };
      queueUrls[stage] = (await sqs.send(new CreateQueueCommand({ QueueName: `${stage}.fifo`, Attributes }))).QueueUrl;
    }
    const workers = Object.values(queueUrls).flatMap((url) => Array.from({ length: WORKERS }, () => work(url)));
    await Promise.all([upload(), ...workers]);
    return scorings;
  } finally {
    sqs.destroy();
    await app.close();
  }
}
