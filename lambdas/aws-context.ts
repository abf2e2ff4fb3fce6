import { S3Client } from '@aws-sdk/client-s3';
import { ChangeMessageVisibilityCommand, SQSClient } from '@aws-sdk/client-sqs';
import { STAGE_NAMES } from '../shared/pipeline/jobs.ts';
import { sendJobs } from '../shared/runtime/aws/job-queues.ts';
import { S3Store } from '../shared/runtime/aws/s3-store.ts';
import type { HandlerContext } from './handlers.ts';

/** The buckets and queues that the function's environment names. */
export function awsContext(): HandlerContext {
  const s3 = new S3Client();
  const sqs = new SQSClient({ useQueueUrlAsEndpoint: false });
  const queueUrls = Object.fromEntries(
    STAGE_NAMES.map((stage) => [stage, process.env[`${stage.toUpperCase()}_QUEUE_URL`]]),
  );
  return {
    uploads: new S3Store(s3, required('UPLOADS_BUCKET')),
    lake: new S3Store(s3, required('LAKE_BUCKET')),
    send: (jobs) => sendJobs(sqs, queueUrls, jobs),
    async redeliver(ReceiptHandle, VisibilityTimeout): Promise<void> {
      const QueueUrl = required('OWN_QUEUE_URL');
      await sqs.send(new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle, VisibilityTimeout }));
    },
  };
}

function required(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The environment variable ${name} is not set.`);
  return value;
}
