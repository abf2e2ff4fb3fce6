import * as z from 'zod';
import { type Backfill, type Change, isJob, type Job, type Sweep } from '../shared/pipeline/jobs.ts';
import { backfillSchema, jobSchema, workSchema } from '../shared/pipeline/messages.ts';

const notification = z.union([
  z.object({ Event: z.literal('s3:TestEvent') }),
  z.object({
    Records: z.array(z.object({ eventName: z.string(), s3: z.object({ object: z.object({ key: z.string() }) }) })),
  }),
]);

/** CloudFormation's event for the end of a deployment, as EventBridge passes it on. */
const deployment = z
  .object({
    source: z.literal('aws.cloudformation'),
    detail: z.object({ 'status-details': z.object({ status: z.string() }) }),
  })
  .transform(({ detail }) => ({
    stage: 'deployed' as const,
    isNew: detail['status-details'].status === 'CREATE_COMPLETE',
  }));

export interface UploadChange {
  key: string;
  isRemoval: boolean;
}

/** What an S3 notification tells of. S3 encodes keys as a form does, a space as `+`. */
export function parseNotification(body: string): UploadChange[] {
  const message = parse(notification, body, 'an S3 notification');
  return ('Records' in message ? message.Records : []).map(({ eventName, s3 }) => ({
    key: decodeURIComponent(s3.object.key.replaceAll('+', ' ')),
    isRemoval: eventName.startsWith('ObjectRemoved'),
  }));
}

/** What the dispatcher's queue may hold. A test event is a change of no key. */
export function parseDispatch(body: string): Sweep | Change | z.output<typeof deployment> {
  const message = parse(z.union([workSchema, deployment, notification]), body, 'an S3 notification');
  if (!('stage' in message)) return { stage: 'dispatch', keys: parseNotification(body).map(({ key }) => key) };
  if (message.stage !== 'deployed' && isJob(message))
    throw new Error(`A ${message.stage} job is on the dispatch queue.`);
  return message;
}

export const parseJob = (body: string): Job => parse(jobSchema, body, 'a job');

export const parseBackfill = (body: string): Backfill => parse(backfillSchema, body, 'a backfill');

function parse<T>(schema: z.ZodType<T>, body: string, expected: string): T {
  try {
    return schema.parse(JSON.parse(body));
  } catch (cause) {
    throw new Error(`The message is not ${expected}.`, { cause });
  }
}
