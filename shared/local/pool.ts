import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Job, StageContext } from '../stages/jobs.ts';
import { type Batch, type Folders, type JobReport, workOn } from './batch.ts';

/** Starting a thread pays once this many samples have been worked on. */
const SAMPLES_BEFORE_THREADS = 30_000;

/** Each may hold a day at 100 Hz, some 2 GB. */
const MOST_THREADS = 4;

/** Works through batches of jobs on this thread, and on the other cores once there is real work. */
export class JobPool {
  private readonly folders: Folders;
  private readonly context: StageContext;
  private readonly workerFile: URL | undefined;
  private workers: Worker[] = [];
  private samples = 0;

  constructor(folders: Folders, context: StageContext, workerFile: URL | undefined) {
    this.folders = folders;
    this.context = context;
    this.workerFile = workerFile;
  }

  run(jobs: Job[], onReport: (report: JobReport) => void): Promise<void> {
    const batch: Batch = { jobs, next: new Int32Array(new SharedArrayBuffer(4)) };
    let open = jobs.length;
    return new Promise((resolve, reject) => {
      const employ = (worker: Worker): void => {
        worker.removeAllListeners('message').removeAllListeners('error');
        worker.on('message', report).on('error', reject).postMessage(batch);
      };
      const report = (finished: JobReport): void => {
        onReport(finished);
        if (--open === 0) return resolve();
        this.samples += ('samples' in finished && finished.samples) || 0;
        const { workerFile } = this;
        if (!workerFile || this.workers.length > 0 || this.samples < SAMPLES_BEFORE_THREADS) return;
        const length = Math.min(availableParallelism(), MOST_THREADS) - 1;
        this.workers = Array.from({ length }, () => new Worker(workerFile, { workerData: this.folders }));
        this.workers.forEach(employ);
      };
      if (open === 0) return resolve();
      this.workers.forEach(employ);
      workOn(this.context, batch, report).catch(reject);
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }
}
