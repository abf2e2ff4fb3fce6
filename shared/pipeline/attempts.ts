// A job that fails or dies leaves no result, so a note beside it tells `status` what became of it.
import { createHash } from 'node:crypto';
import pMap from 'p-map';
import * as z from 'zod';
import { messageOf } from '../base/errors.ts';
import { listSome } from '../base/wording.ts';
import { LAKE_FOLDERS } from '../lake/layout.ts';
import { type ObjectStore, writeJson } from '../lake/object-store.ts';
import { readState } from '../lake/work-files.ts';
import { unitOf, type Work } from './jobs.ts';
import { workSchema } from './messages.ts';

const attemptSchema = z.object({
  work: workSchema,
  /** From 1. */
  number: z.int(),
  isLast: z.boolean(),
  /** Milliseconds since 1970. Its worker cannot be alive after this. */
  deadline: z.number(),
  error: z.string().optional(),
});

export type Attempt = z.output<typeof attemptSchema>;

export interface Failure {
  work: Work;
  cause: string;
}

export function nameOfWork(work: Work): string {
  if (work.stage === 'dispatch') return `dispatch of ${listSome(work.keys)}`;
  return work.stage === 'sweep' ? `sweep of ${work.part?.folder ?? 'the lake'}` : unitOf(work);
}

/** The jobs of one unit share a key, so any that succeeds clears an earlier failure. */
function keyOf(work: Work): string {
  const identity = work.stage === 'dispatch' || work.stage === 'sweep' ? JSON.stringify(work) : unitOf(work);
  return `${LAKE_FOLDERS.attempts}${createHash('sha256').update(identity).digest('hex')}.json`;
}

export const noteAttempt = (lake: ObjectStore, attempt: Attempt): Promise<void> =>
  writeJson(lake, keyOf(attempt.work), attempt);

/** Notes the attempt first, since a worker that runs out of time or memory can note nothing. */
export async function attempting<T>(lake: ObjectStore, attempt: Attempt, action: () => Promise<T>): Promise<T> {
  await noteAttempt(lake, attempt);
  try {
    const result = await action();
    await lake.delete(keyOf(attempt.work));
    return result;
  } catch (error) {
    // If this fails too, the first note still shows the attempt as failed once its deadline has passed.
    await noteAttempt(lake, { ...attempt, error: messageOf(error) }).catch(() => undefined);
    throw error;
  }
}

async function listAttempts(lake: ObjectStore): Promise<string[]> {
  return (await lake.list(LAKE_FOLDERS.attempts))
    .map(({ key }) => key)
    .filter((key) => /\/[0-9a-f]{64}\.json$/.test(key));
}

export async function clearAttempts(lake: ObjectStore): Promise<void> {
  for (const key of await listAttempts(lake)) await lake.delete(key);
}

export async function readFailures(lake: ObjectStore): Promise<Failure[]> {
  const attempts = await pMap(await listAttempts(lake), (key) => readState(lake, key, attemptSchema), {
    concurrency: 32,
  });
  return attempts.flatMap((attempt) => {
    if (!attempt || (attempt.error === undefined && Date.now() < attempt.deadline)) return [];
    const { work, number, isLast, error = 'Its function ran out of time or memory.' } = attempt;
    const outlook = isLast
      ? 'It will not be tried again by itself.'
      : `That was try ${number}, and another will follow.`;
    return { work, cause: `${error.replace(/\.?$/, '.')} ${outlook}` };
  });
}
