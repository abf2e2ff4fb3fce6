import * as z from 'zod';
import { isDay } from '../shared/base/operating-day.ts';
import type { Job } from '../shared/pipeline/jobs.ts';

const notification = z.union([
  z.object({ Event: z.literal('s3:TestEvent') }),
  z.object({
    Records: z.array(z.object({ eventName: z.string(), s3: z.object({ object: z.object({ key: z.string() }) }) })),
  }),
]);

const name = z.string().min(1);
const day = z.string().refine(isDay);
const force = z.boolean().optional();
const runJob = z.object({
  stage: z.literal('preprocess'),
  vehicle: name,
  run: name,
  force,
  repairDays: z.array(day).optional(),
});
const job = z.discriminatedUnion('stage', [
  z.object({ stage: z.literal('map'), version: day, force, damagedKey: name.optional(), resume: runJob.optional() }),
  runJob,
  z.object({ stage: z.literal('integrity'), vehicle: name, day }),
  z.object({ stage: z.literal('aggregate'), vehicle: name, day }),
]);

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

export function parseJob(body: string): Job {
  return parse(job, body, 'a job');
}

function parse<T>(schema: z.ZodType<T>, body: string, expected: string): T {
  try {
    return schema.parse(JSON.parse(body));
  } catch (cause) {
    throw new Error(`The message is not ${expected}.`, { cause });
  }
}
