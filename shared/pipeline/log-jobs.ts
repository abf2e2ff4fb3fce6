// Which jobs the logs of localisation systems call for.
import { addDays } from '../base/operating-day.ts';
import { type DayId, LAKE_FOLDERS, lakeKeys } from '../lake/layout.ts';
import { evaluatedDayOfKey, logOfStateKey, pieceOfKey } from '../lake/listing.ts';
import type { ObjectStore } from '../lake/object-store.ts';
import { installationOf, type Settings } from '../model/settings.ts';
import { tablesOf } from '../model/tables.ts';
import { classifyUpload, LOGS_PREFIX, type LogId } from '../model/uploads.ts';
import { fingerprintOf } from './fingerprint.ts';
import { distinctJobs, type Stores } from './inventory.ts';
import type { JobOf } from './jobs.ts';

/** A day is evaluated against the truth of the days up to so many before and after it, whatever their calendars. */
export const TRUTH_REACH = 2;

/** Wherever a file shows that a day has been evaluated, or should be. */
export const EVALUATION_FOLDERS = [
  LAKE_FOLDERS.logPieces,
  LAKE_FOLDERS.evaluationStates,
  lakeKeys.manifests('evaluate'),
  ...tablesOf('evaluate').map((table) => `${LAKE_FOLDERS.tables}${table}/`),
];

export const daysFrom = (day: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, i) => addDays(day, first + i));

/** Of the settings by which a log is read. */
export function logSettingsFingerprint(settings: Settings, { system, vehicle }: LogId): string {
  const { log, clockOffset = 0 } = installationOf(settings, system, vehicle);
  return fingerprintOf(log, clockOffset);
}

/** For the operating days in which a day of UTC may lie. They begin up to 14 hours before theirs, or 36 hours after. */
export const evaluateJobsAround = ({ vehicle, day }: DayId): JobOf<'evaluate'>[] =>
  daysFrom(day, -2, 1).map((own) => ({ stage: 'evaluate', vehicle, day: own }));

/** For a log's upload, or for its state in the lake. */
export function logJobsForKey(key: string): JobOf<'log'>[] {
  const upload = classifyUpload(key);
  const id = upload.kind === 'log' ? upload : logOfStateKey(key);
  return id ? [{ stage: 'log', system: id.system, vehicle: id.vehicle, log: id.log }] : [];
}

/** For a file in one of `EVALUATION_FOLDERS`. */
export function evaluateJobsForKey(key: string): JobOf<'evaluate'>[] {
  const [piece, id] = [pieceOfKey(key), evaluatedDayOfKey(key)];
  if (piece) return evaluateJobsAround(piece);
  return id ? [{ stage: 'evaluate', vehicle: id.vehicle, day: id.day }] : [];
}

/** For the days with a log, whose evaluation may use the truth of this day. */
export async function evaluateJobsUsing(lake: ObjectStore, { vehicle, day }: DayId): Promise<JobOf<'evaluate'>[]> {
  const near = daysFrom(day, -TRUTH_REACH, TRUTH_REACH);
  // A day without its last digit lists ten days at once.
  const starts = new Set(daysFrom(day, -TRUTH_REACH - 1, TRUTH_REACH + 2).map((own) => own.slice(0, -1)));
  const listings = await Promise.all([...starts].map((start) => lake.list(lakeKeys.vehiclePieces(vehicle) + start)));
  const jobs = distinctJobs(listings.flat().flatMap(({ key }) => evaluateJobsForKey(key)));
  return jobs.filter((job) => near.includes(job.day));
}

/** For what is uploaded and what the lake still has, since the latter may have to go. */
export async function allLogJobs({ uploads, lake }: Stores): Promise<JobOf<'log'>[]> {
  const objects = [...(await uploads.list(LOGS_PREFIX)), ...(await lake.list(LAKE_FOLDERS.logStates))];
  return distinctJobs(objects.flatMap(({ key }) => logJobsForKey(key)));
}

export async function allEvaluateJobs({ lake }: Pick<Stores, 'lake'>): Promise<JobOf<'evaluate'>[]> {
  const listings = await Promise.all(EVALUATION_FOLDERS.map((folder) => lake.list(folder)));
  return distinctJobs(listings.flat().flatMap(({ key }) => evaluateJobsForKey(key)));
}
