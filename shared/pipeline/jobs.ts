import type { DayId } from '../lake/layout.ts';
import type { ObjectStore } from '../lake/object-store.ts';
import type { RunId } from '../model/uploads.ts';

interface RunJob extends RunId {
  stage: 'preprocess';
  /** Redo it even if nothing has changed. */
  force?: boolean;
  /** Days whose slice of it is damaged, missing or unknown to its state. The run is redone, and so are they. */
  repairDays?: string[];
}

interface MapJob {
  stage: 'map';
  version: string;
  force?: boolean;
  /** A file of the map that could not be read. If it is still in use, the map is compiled again. */
  damagedKey?: string;
  /** The job that found the map not ready. It is sent again afterwards. */
  resume?: RunJob;
}

/** A job only says where to look. Its stage reads the present state. */
export type Job = MapJob | RunJob | ({ stage: 'integrity' } & DayId) | ({ stage: 'aggregate' } & DayId);

export type StageName = Job['stage'];
export type JobOf<Stage extends StageName> = Extract<Job, { stage: Stage }>;

/** In order. A stage sends jobs to the next one, and to an earlier one only as `repairs`. */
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
  /** Jobs for earlier stages, whose results this one found missing or damaged. They lead back to it. */
  repairs?: Job[];
}

/** Names the unit of work. No two jobs of one unit may run at once. */
export function unitOf(job: Job): string {
  if (job.stage === 'map') return `map ${job.version}`;
  return `${job.stage} ${job.vehicle}/${job.stage === 'preprocess' ? job.run : job.day}`;
}
