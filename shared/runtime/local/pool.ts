import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { Job, StageContext } from '../../pipeline/jobs.ts';
import { type Batch, type Folders, type JobReport, workOn } from './batch.ts';

/** Starting a thread pays once this many samples have been worked on. */
const SAMPLES_BEFORE_THREADS = 30_000;

/** Each may hold a day at 100 Hz, some 2 GB. */
const MOST_THREADS = 4;

/** With a small young generation, a job's columns are freed soon after it, and their memory is used again. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 12 };

/**
 * The heap is small beside the columns, so V8 would collect all of it every few jobs, which costs a tenth of a run.
 * This is set only once the threads are at work, since Node's own modules load slowly under a changed flag.
 */
const RARER_COLLECTIONS = '--heap-growing-percent=300';
const SAMPLES_BEFORE_TUNING = 2 * SAMPLES_BEFORE_THREADS;

/** Works through batches of jobs on this thread, and on the other cores once there is real work. */
export class JobPool {
  private readonly folders: Folders;
  private readonly context: StageContext;
  private readonly workerFile: URL | undefined;
  private workers: Worker[] = [];
  private current: { batch: Batch; onDone(reports: JobReport[]): void; onError(error: Error): void } | undefined;
  private samples = 0;

  constructor(folders: Folders, context: StageContext, workerFile: URL | undefined) {
    this.folders = folders;
    this.context = context;
    this.workerFile = workerFile;
  }

  /** For a caller who knows that there is real work. The threads then get ready while the maps are compiled. */
  startThreads(): void {
    const { workerFile } = this;
    if (!workerFile || this.workers.length > 0) return;
    const length = Math.min(availableParallelism(), MOST_THREADS) - 1;
    this.workers = Array.from({ length }, () =>
      new Worker(workerFile, { workerData: this.folders, resourceLimits: RESOURCE_LIMITS })
        .on('message', (reports: JobReport[]) => this.current?.onDone(reports))
        .on('error', (error) => this.current?.onError(error)),
    );
    for (const worker of this.workers) if (this.current) worker.postMessage(this.current.batch);
  }

  run(tasks: Job[][], onReports: (reports: JobReport[]) => void): Promise<void> {
    const batch: Batch = { tasks, next: new Int32Array(new SharedArrayBuffer(4)) };
    let open = tasks.length;
    return new Promise((resolve, reject) => {
      const onDone = (reports: JobReport[]): void => {
        onReports(reports);
        if (--open === 0) return resolve();
        const before = this.samples;
        for (const report of reports) this.samples += ('samples' in report && report.samples) || 0;
        if (this.samples >= SAMPLES_BEFORE_THREADS) this.startThreads();
        if (this.workerFile && before < SAMPLES_BEFORE_TUNING && this.samples >= SAMPLES_BEFORE_TUNING)
          setFlagsFromString(RARER_COLLECTIONS);
      };
      if (open === 0) return resolve();
      this.current = { batch, onDone, onError: reject };
      for (const worker of this.workers) worker.postMessage(batch);
      workOn(this.context, batch, onDone).catch(reject);
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }
}
