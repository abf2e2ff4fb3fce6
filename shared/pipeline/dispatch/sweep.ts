// After a change of the settings, a map or the release, finds what is out of date. The work is fanned out over
// messages, so that no invocation grows with the lake: one for each vehicle's folder, and one for each page of its keys.
import pMap from 'p-map';
import { type DayId, LAKE_FOLDERS, lakeKeys } from '../../lake/layout.ts';
import { dayOfStateKey, runOfStateKey, sliceOfKey, tableOfKey } from '../../lake/listing.ts';
import { readLogState } from '../../lake/logs.ts';
import { readManifest } from '../../lake/manifest.ts';
import { compareBytes, foldersIn, type ObjectStore, pagesOf } from '../../lake/object-store.ts';
import { readAggregateState, readIntegrityState, readRunState, type RunState } from '../../lake/state.ts';
import type { Settings } from '../../model/settings.ts';
import { TRUTH_STAGES } from '../../model/tables.ts';
import { LOGS_PREFIX, RUN_PREFIXES } from '../../model/uploads.ts';
import { EVALUATION_FOLDERS, evaluateJobsForKey, logJobsForKey, logSettingsFingerprint } from '../log-jobs.ts';
import { aggregateFingerprint, integrityFingerprint, runFingerprint } from '../fingerprint.ts';
import { areAllFrozen, isFrozen } from '../frozen.ts';
import { distinctJobs, jobsForKey, type Stores } from '../inventory.ts';
import { asBackfill, type Job, type StageContext, type Sweep } from '../jobs.ts';
import { fingerprintsOf, MapIndex } from '../map-index.ts';

/** A folder with more pages than this hands its rest on. Listing them takes about a minute. */
const MOST_PAGES = 500;

const READS_AT_ONCE = 32;

const { runStates, integrityStates, aggregateStates, slices, tables, logStates, logPieces, evaluationStates } =
  LAKE_FOLDERS;
const STATE_FOLDERS: string[] = [runStates, integrityStates, logStates, logPieces, evaluationStates];
const STATELESS_FOLDERS = [
  ...RUN_PREFIXES,
  slices,
  aggregateStates,
  `${tables}points/`,
  `${tables}runs/`,
  LOGS_PREFIX,
  ...EVALUATION_FOLDERS.filter((folder) => !STATE_FOLDERS.includes(folder)),
];

const storeOf = ({ uploads, lake }: Stores, folder: string): ObjectStore =>
  [...RUN_PREFIXES, LOGS_PREFIX].some((prefix) => folder.startsWith(prefix)) ? uploads : lake;

export async function sweep(context: StageContext, message: Sweep, settings: Settings): Promise<void> {
  const { part, isThorough, findsNew } = message;
  const parts: Sweep['part'][] = [];
  if (!part) {
    for (const root of isThorough || findsNew ? [...STATE_FOLDERS, ...STATELESS_FOLDERS] : STATE_FOLDERS)
      for (const folder of await foldersIn(storeOf(context, root), root)) parts.push({ folder });
  } else {
    const { folder, last } = part;
    const keys: string[] = [];
    let after = part.after;
    for await (const objects of pagesOf(storeOf(context, folder), folder, after)) {
      const page = objects.map(({ key }) => key).filter((key) => last === undefined || compareBytes(key, last) <= 0);
      // A part with a `last` key is one page, give or take new keys. Of a whole folder, the first page is done here.
      if (last !== undefined || keys.length === 0) keys.push(...page);
      else if (page.length > 0) parts.push({ folder, after, last: page.at(-1) });
      after = page.at(-1) ?? after;
      if (last !== undefined && (page.length < objects.length || after === last)) break;
      if (parts.length < MOST_PAGES) continue;
      parts.push({ folder, after });
      break;
    }
    await sendJobsFor(context, keys, isThorough, settings);
  }
  await context.send(parts.map((own) => ({ ...message, part: own })));
}

interface NeededJob {
  job: Job;
  /** Nothing of it is published, so it does not wait for the backfill. */
  isUrgent?: boolean;
}

async function sendJobsFor(
  context: StageContext,
  keys: string[],
  isThorough = false,
  settings: Settings,
): Promise<void> {
  const { lake } = context;
  const maps = await MapIndex.open(context);
  const look = async (key: string): Promise<NeededJob | undefined> => {
    const [log] = logJobsForKey(key);
    if (log) {
      const state = await readLogState(lake, log);
      const isCurrent =
        !isThorough && state?.fingerprint && state.settingsFingerprint === logSettingsFingerprint(settings, log);
      return isCurrent ? undefined : { job: log, isUrgent: !state };
    }
    const [run, day] = [runOfStateKey(key), key.startsWith(integrityStates) && dayOfStateKey(key)];
    if (run) {
      const state = await readRunState(lake, run);
      if (!isThorough && state && (await isRunCurrent(lake, state, maps, settings))) return undefined;
      return {
        job: { stage: 'preprocess', ...run, isRoutine: true },
        isUrgent: state?.status === 'waiting' && state.days.length === 0,
      };
    }
    if (!day) return withoutState(lake, key);
    return !isThorough && (await isDayCurrent(lake, day, maps, settings))
      ? undefined
      : { job: { stage: 'integrity', ...day } };
  };
  // Only its own job can tell whether a day's evaluation is out of date.
  const evaluations = distinctJobs(keys.flatMap(evaluateJobsForKey));
  const others = keys.filter((key) => evaluateJobsForKey(key).length === 0);
  const needed = (await pMap(others, look, { concurrency: READS_AT_ONCE })).filter((found) => found !== undefined);
  const jobsThat = (areUrgent: boolean): Job[] =>
    needed.flatMap(({ job, isUrgent = false }) => (isUrgent === areUrgent ? job : []));
  await context.send([...jobsThat(true), ...asBackfill([...jobsThat(false), ...evaluations])]);
}

async function isRunCurrent(lake: ObjectStore, state: RunState, maps: MapIndex, settings: Settings): Promise<boolean> {
  const { vehicle, days, frozenDays = [] } = state;
  if (!(await areAllFrozen(lake, vehicle, frozenDays, settings))) return false;
  if (state.status === 'done' && (await areAllFrozen(lake, vehicle, days, settings))) return true;
  return (
    state.fingerprint === runFingerprint(state.filesFingerprint, settings, vehicle) &&
    maps.isCurrentFor(state, settings)
  );
}

async function isDayCurrent(lake: ObjectStore, id: DayId, maps: MapIndex, settings: Settings): Promise<boolean> {
  const [integrity, aggregate] = await Promise.all([readIntegrityState(lake, id), readAggregateState(lake, id)]);
  if (!integrity || aggregate?.laterMaps.join() !== fingerprintsOf(await maps.since(integrity)).join()) return false;
  for (const stage of TRUTH_STAGES) {
    const manifest = await readManifest(lake, id, stage);
    if (!manifest || manifest.changingTo) return false;
  }
  const hasSameSettings =
    integrity.fingerprint === integrityFingerprint(integrity.slicesFingerprint, settings, id.vehicle) &&
    aggregate.fingerprint === aggregateFingerprint(integrity, settings);
  return hasSameSettings || isFrozen(lake, id, settings);
}

/** The job for an upload, a slice or a table file whose run or day has no state, and is therefore found no other way. */
async function withoutState(lake: ObjectStore, key: string): Promise<NeededJob | undefined> {
  const [slice, [upload]] = [sliceOfKey(key), jobsForKey(key)];
  const run = slice ?? (upload?.stage === 'preprocess' ? upload : undefined);
  if (run) {
    const job: Job = { stage: 'preprocess', vehicle: run.vehicle, run: run.run, isRoutine: true };
    if (!slice) return (await lake.head(lakeKeys.runState(run))) ? undefined : { job };
    return (await readRunState(lake, run))?.days.includes(slice.day)
      ? undefined
      : { job: { ...job, repairDays: [slice.day] } };
  }
  const day = dayOfStateKey(key) ?? tableOfKey(key);
  if (!day || (await lake.head(lakeKeys.integrityState(day)))) return undefined;
  return { job: { stage: 'integrity', vehicle: day.vehicle, day: day.day } };
}
