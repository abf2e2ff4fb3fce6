import { type DayId, logName } from '../lake/layout.ts';
import type { ObjectStore } from '../lake/object-store.ts';
import type { LogId, RunId } from '../model/uploads.ts';

interface RunJob extends RunId {
  stage: 'preprocess';
  /** Redo it even if nothing has changed. */
  force?: boolean;
  /** Days whose slice of it is damaged, missing or unknown to its state. The run is redone, and so are they. */
  repairDays?: string[];
  /** It comes from a sweep, and not from a change of the run's own files. */
  isRoutine?: boolean;
}

interface MapJob {
  stage: 'map';
  version: string;
  force?: boolean;
  isRoutine?: boolean;
  /** A file of the map that could not be read. If it is still in use, the map is compiled again. */
  damagedKey?: string;
  /** The job that found the map not ready. It is sent again afterwards. */
  resume?: RunJob;
}

interface LogJob extends LogId {
  stage: 'log';
  force?: boolean;
  /** Days of UTC whose piece of it is damaged, missing or unknown to its state. */
  repairDays?: string[];
}

interface DayJob extends DayId {
  /** Read its table files through, even if they seem unchanged. */
  force?: boolean;
}

/** A job only says where to look. Its stage reads the present state. */
export type Job =
  | MapJob
  | RunJob
  | ({ stage: 'integrity' } & DayJob)
  | ({ stage: 'aggregate' } & DayJob)
  | LogJob
  | ({ stage: 'evaluate' } & DayJob);

/** Looks through the lake, or a part of it, for the units of work that are out of date. */
export interface Sweep {
  stage: 'sweep';
  /** Also look for those that have no state, such as uploads that sent no event. */
  findsNew?: boolean;
  /** Do that, and also send a job for those that seem up to date. */
  isThorough?: boolean;
  /** The keys under `folder` that come after `after`, up to and including `last`. Without it, the whole lake. */
  part?: { folder: string; after?: string; last?: string };
}

/** Jobs that redo what is published. They join their queues only when those are short, so new uploads go first. */
export interface Backfill {
  stage: 'backfill';
  jobs: Job[];
}

/** These uploads have changed. S3 says so in its own words; this form is for trying that again. */
export interface Change {
  stage: 'dispatch';
  keys: string[];
  /** A bucket whose uploads the lake is to take as its own, although results will go by that. */
  acceptedBucket?: string;
}

/** What the dispatcher or a stage does in one go. */
export type Work = Job | Sweep | Change;

export type Message = Work | Backfill;

export type StageName = Job['stage'];
export type JobOf<Stage extends StageName> = Extract<Job, { stage: Stage }>;

/** In order. A stage sends jobs to the next one, and to an earlier one only as `repairs`. */
export const STAGE_NAMES: readonly StageName[] = ['map', 'preprocess', 'integrity', 'aggregate', 'log', 'evaluate'];

export const isJob = (message: Message): message is Job => STAGE_NAMES.some((name) => name === message.stage);

/**
 * Seconds that a job waits on the integrity queue. When many runs arrive together, the first job then covers them all,
 * and the others find nothing to do.
 */
export const INTEGRITY_DELAY = 30;

export interface StageContext {
  uploads: ObjectStore;
  lake: ObjectStore;
  send(messages: Message[]): Promise<void>;
  /** Hears how each upload was read, in lines for a person. */
  onRead?: (key: string, lines: string[]) => void;
}

export interface Outcome {
  /**
   * `blocked`: settings.json or the uploads as a whole are refused, so nothing was touched.
   * `damaged`: a table of a frozen day is, and cannot be mended.
   */
  result: 'done' | 'unchanged' | 'waiting' | 'refused' | 'removed' | 'blocked' | 'damaged';
  reason?: string;
  samples?: number;
  /** Jobs for earlier stages, whose results this one found missing or damaged. They lead back to it. */
  repairs?: Job[];
}

/** Names the unit of work. No two jobs of one unit may run at once. */
export function unitOf(job: Job): string {
  if (job.stage === 'map') return `map ${job.version}`;
  if (job.stage === 'log') return `log ${logName(job)}`;
  return `${job.stage} ${job.vehicle}/${job.stage === 'preprocess' ? job.run : job.day}`;
}

/** A new upload waits behind about so many jobs of a backfill. */
export const BACKFILL_JOBS = 25;

export function asBackfill(jobs: Job[]): Backfill[] {
  return Array.from({ length: Math.ceil(jobs.length / BACKFILL_JOBS) }, (_, i) => ({
    stage: 'backfill',
    jobs: jobs.slice(i * BACKFILL_JOBS, (i + 1) * BACKFILL_JOBS),
  }));
}
