import { messageOf } from '../../base/errors.ts';
import { type Job, type Outcome, type StageContext, unitOf } from '../../pipeline/jobs.ts';
import { runJob } from '../../pipeline/stages/run-job.ts';
import { FolderStore } from './folder-store.ts';

export interface Folders {
  uploads: string;
  lake: string;
}

/** Each thread takes the next task by raising the shared counter, and does its jobs in order. */
export interface Batch {
  tasks: Job[][];
  next: Int32Array;
}

export type JobReport = { job: Job } & (Outcome | { result: 'failed'; reason: string });

/** Nothing is sent: a local run looks at every unit of every stage, which also mends what a killed run left. */
export function localContext({ uploads, lake }: Folders): StageContext {
  return { uploads: new FolderStore(uploads, { listOnce: true }), lake: new FolderStore(lake), send: async () => {} };
}

export async function workOn(
  context: StageContext,
  { tasks, next }: Batch,
  onDone: (reports: JobReport[]) => void,
): Promise<void> {
  for (let i = Atomics.add(next, 0, 1); i < tasks.length; i = Atomics.add(next, 0, 1)) {
    const reports: JobReport[] = [];
    for (const job of tasks[i]) {
      const outcome = await runJob(context, job).catch((error: unknown) => ({
        result: 'failed' as const,
        reason: `${unitOf(job)} failed: ${messageOf(error)}`,
      }));
      reports.push({ job, ...outcome });
    }
    onDone(reports);
  }
}
