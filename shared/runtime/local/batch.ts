import { setImmediate } from 'node:timers/promises';
import { messageOf, UserError } from '../../base/errors.ts';
import { type Job, type Outcome, type StageContext, unitOf } from '../../pipeline/jobs.ts';
import { runJob } from '../../pipeline/stages/run-job.ts';
import { FolderStore } from './folder-store.ts';
import { TrialStore } from './trial-store.ts';
import { UploadsFolder } from './uploads-folder.ts';

export interface Folders {
  uploads: string;
  lake: string;
  /** For a dry run: where changes go instead of into the lake. */
  scratch?: string;
}

/** Each thread takes the next task by raising the shared counter, and does its jobs in order. */
export interface Batch {
  tasks: Job[][];
  next: Int32Array;
}

export type JobReport = { job: Job } & (Outcome | { result: 'failed'; reason: string });

/** Nothing is sent: a local run looks at every unit of every stage, and reads `repairs` from the reports. */
export function localContext({ uploads, lake, scratch }: Folders): StageContext {
  return {
    uploads: new UploadsFolder(uploads),
    lake: scratch === undefined ? new FolderStore(lake) : new TrialStore(lake, scratch),
    send: async () => {},
  };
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
        // A full disk fails every job alike, and should be told once.
        reason: error instanceof UserError ? error.message : `${unitOf(job)}: ${messageOf(error)}`,
      }));
      reports.push({ job, ...outcome });
    }
    onDone(reports);
    // The stores never wait, so without this a signal would go unheard until the last task.
    await setImmediate();
  }
}
