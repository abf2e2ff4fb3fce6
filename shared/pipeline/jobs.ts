import type { DayId } from '../lake/layout.ts';
import type { ObjectStore } from '../lake/object-store.ts';
import type { RunId } from '../model/uploads.ts';

/** A job only says where to look. Its stage reads the present state. */
export type Job =
  | { stage: 'map'; version: string }
  | ({ stage: 'preprocess'; force?: boolean } & RunId)
  | ({ stage: 'integrity' } & DayId)
  | ({ stage: 'aggregate' } & DayId);

export type StageName = Job['stage'];
export type JobOf<Stage extends StageName> = Extract<Job, { stage: Stage }>;

/** In order: a stage sends jobs only to the next one. */
export const STAGE_NAMES: readonly StageName[] = ['map', 'preprocess', 'integrity', 'aggregate'];

/**
 * Seconds that a job waits on the integrity queue. When many runs arrive together, the first job then covers them all,
 * and the others find nothing to do.
 */
export const INTEGRITY_DELAY = 30;

export interface StageContext {
  uploads: ObjectStore;
  lake: ObjectStore;
  send(jobs: Job[]): Promise<void>;
}

export interface Outcome {
  /** `blocked`: settings.json is refused, so nothing was touched. */
  result: 'done' | 'unchanged' | 'waiting' | 'refused' | 'removed' | 'blocked';
  reason?: string;
  samples?: number;
}

/** Names the unit of work. No two jobs of one unit may run at once. */
export function unitOf(job: Job): string {
  if (job.stage === 'map') return `map ${job.version}`;
  return `${job.stage} ${job.vehicle}/${job.stage === 'preprocess' ? job.run : job.day}`;
}
