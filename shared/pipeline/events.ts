import { lakeKeys } from '../lake/layout.ts';
import { readLogState } from '../lake/logs.ts';
import type { ObjectStore } from '../lake/object-store.ts';
import { readAggregateState, readMapState, readRunState } from '../lake/state.ts';
import type { LogId, RunId } from '../model/uploads.ts';
import type { Job, Outcome } from './jobs.ts';

/** What a deployment tells its users' own programs. */
export interface PipelineEvent {
  type: 'Day Published' | 'Day Removed' | 'Upload Refused';
  detail: Record<string, string | number | undefined>;
}

type Refused =
  | ({ kind: 'run' } & RunId)
  | ({ kind: 'log' } & LogId)
  | { kind: 'map'; mapVersion: string }
  | { kind: 'settings' | 'uploads' };

export function refusalEvent(what: Refused, reason: string | undefined): PipelineEvent {
  return { type: 'Upload Refused', detail: { ...what, reason } };
}

/** The event for a job's outcome. With `isRetry`, one is also given for work that an earlier try may have done. */
export async function eventOf(
  lake: ObjectStore,
  job: Job,
  { result }: Outcome,
  isRetry: boolean,
): Promise<PipelineEvent | undefined> {
  if (job.stage === 'integrity' || job.stage === 'evaluate' || ['waiting', 'blocked', 'damaged'].includes(result))
    return undefined;
  if (result === 'unchanged' && !isRetry) return undefined;
  if (job.stage === 'aggregate') {
    const detail = { vehicle: job.vehicle, operatingDay: job.day };
    if (!(await lake.head(lakeKeys.table('runs', job)))) return { type: 'Day Removed', detail };
    const counts = (await readAggregateState(lake, job))?.counts;
    return {
      type: 'Day Published',
      detail: { ...detail, pointCount: counts?.point_count, verifiedCount: counts?.verified_count },
    };
  }
  if (result === 'done' || result === 'removed') return undefined;
  if (job.stage === 'log') {
    const { status, reason } = (await readLogState(lake, job)) ?? {};
    const { system, vehicle, log } = job;
    return status === 'refused' ? refusalEvent({ kind: 'log', system, vehicle, log }, reason) : undefined;
  }
  const state = await (job.stage === 'map' ? readMapState(lake, job.version) : readRunState(lake, job));
  if (state?.status !== 'refused') return undefined;
  return refusalEvent(
    job.stage === 'map'
      ? { kind: 'map', mapVersion: job.version }
      : { kind: 'run', vehicle: job.vehicle, run: job.run },
    state.reason,
  );
}
