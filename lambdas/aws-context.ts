import { EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { S3Client } from '@aws-sdk/client-s3';
import { ChangeMessageVisibilityCommand, SQSClient } from '@aws-sdk/client-sqs';
import { QUEUE_NAMES } from '../shared/pipeline/queues.ts';
import { CLIENT_OPTIONS } from '../shared/runtime/aws/clients.ts';
import { publishEvent } from '../shared/runtime/aws/event-bus.ts';
import { sendMessages, waitingOn } from '../shared/runtime/aws/job-queues.ts';
import { S3Store } from '../shared/runtime/aws/s3-store.ts';
import type { HandlerContext } from './queue-handler.ts';

/** The buckets and queues that the function's environment names. */
export function awsContext(): HandlerContext {
  const s3 = new S3Client(CLIENT_OPTIONS);
  const sqs = new SQSClient({ ...CLIENT_OPTIONS, useQueueUrlAsEndpoint: false });
  const events = new EventBridgeClient(CLIENT_OPTIONS);
  const queueUrls = Object.fromEntries(
    QUEUE_NAMES.map((name) => [name, process.env[`${name.toUpperCase()}_QUEUE_URL`]]),
  );
  return {
    uploads: new S3Store(s3, required('UPLOADS_BUCKET')),
    lake: new S3Store(s3, required('LAKE_BUCKET')),
    send: (messages) => sendMessages(sqs, queueUrls, messages),
    publish: (event) => publishEvent(events, required('STACK_NAME'), event),
    waitingOn: (stage) => waitingOn(sqs, queueUrls[stage]),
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
