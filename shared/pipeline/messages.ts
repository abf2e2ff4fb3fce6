import * as z from 'zod';
import { isDay } from '../base/operating-day.ts';
import type { Backfill, Job, Work } from './jobs.ts';

const name = z.string().min(1);
const day = z.string().refine(isDay);
const flags = { force: z.boolean().optional(), isRoutine: z.boolean().optional() };
const runJob = z.object({
  stage: z.literal('preprocess'),
  vehicle: name,
  run: name,
  ...flags,
  repairDays: z.array(day).optional(),
});

export const jobSchema: z.ZodType<Job> = z.discriminatedUnion('stage', [
  z.object({ stage: z.literal('map'), version: day, ...flags, damagedKey: name.optional(), resume: runJob.optional() }),
  runJob,
  z.object({ stage: z.literal('integrity'), vehicle: name, day, force: flags.force }),
  z.object({ stage: z.literal('aggregate'), vehicle: name, day, force: flags.force }),
  z.object({
    stage: z.literal('log'),
    system: name,
    vehicle: name,
    log: name,
    force: flags.force,
    repairDays: z.array(day).optional(),
  }),
  z.object({ stage: z.literal('evaluate'), vehicle: name, day, force: flags.force }),
]);

const sweepSchema = z.object({
  stage: z.literal('sweep'),
  findsNew: z.boolean().optional(),
  isThorough: z.boolean().optional(),
  part: z.object({ folder: name, after: name.optional(), last: name.optional() }).optional(),
});

const changeSchema = z.object({ stage: z.literal('dispatch'), keys: z.array(name), acceptedBucket: name.optional() });

export const workSchema: z.ZodType<Work> = z.union([jobSchema, sweepSchema, changeSchema]);

export const backfillSchema: z.ZodType<Backfill> = z.object({ stage: z.literal('backfill'), jobs: z.array(jobSchema) });
