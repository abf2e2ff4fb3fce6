// What has become of each log of a localisation system.
import pMap from 'p-map';
import { InputError, refusalOf } from '../../base/errors.ts';
import { addDays } from '../../base/operating-day.ts';
import { compareText } from '../../base/text-order.ts';
import { countOf, formatInstant, listSome } from '../../base/wording.ts';
import { dayName, LAKE_FOLDERS, logName } from '../../lake/layout.ts';
import { evaluatedDayOfKey, logOfStateKey } from '../../lake/listing.ts';
import { groupLogFiles, type LogShare, type LogState, readEvaluationState, readLogState } from '../../lake/logs.ts';
import type { ObjectStore, StoredObject } from '../../lake/object-store.ts';
import type { Settings } from '../../model/settings.ts';
import type { LogId } from '../../model/uploads.ts';
import type { Failure } from '../attempts.ts';
import { fingerprintOf } from '../fingerprint.ts';
import { type Freeze, isBeforeFreeze } from '../frozen.ts';
import { unitOf } from '../jobs.ts';
import type { PublishedDay } from '../published.ts';
import { loadAreas } from '../area-files.ts';
import { evaluateJobsAround, logJobsForKey, logSettingsFingerprint } from '../log-jobs.ts';

export interface LogStatus extends LogId {
  status: LogState['status'] | 'failed';
  reason?: string;
  /** The operating days in which it has rows, and the number of those rows. */
  days: string[];
  samples: number;
  isFrozen: boolean;
  warnings: string[];
}

interface PublishedShare extends LogShare {
  vehicle: string;
  day: string;
  isFrozen: boolean;
  /** Its tables are whole, and were made from the present truth. */
  isCurrent: boolean;
}

interface LakeFacts extends Freeze {
  days: PublishedDay[];
  failures: Failure[];
  onDamage(key: string): void;
}

/** The uploads, if they and their settings can be read. */
export interface UploadFacts {
  store: ObjectStore;
  objects: StoredObject[];
  settings: Settings;
}

const AT_ONCE = { concurrency: 32 };

export async function readLogStatuses(
  lake: ObjectStore,
  facts: LakeFacts,
  uploads?: UploadFacts,
): Promise<{ logs: LogStatus[]; refusals: string[]; warnings: string[] }> {
  const shares = new Map<string, PublishedShare[]>();
  for (const share of await readShares(lake, facts))
    shares.set(logName(share), [...(shares.get(logName(share)) ?? []), share]);
  const files = groupLogFiles(uploads?.objects ?? []);
  const known = (await lake.list(LAKE_FOLDERS.logStates)).flatMap(({ key }) => logOfStateKey(key) ?? []);
  const ids = new Map([...known, ...files.values(), ...[...shares.values()].flat()].map((id) => [logName(id), id]));
  const statusOf = async ({ system, vehicle, log }: LogId): Promise<LogStatus> => {
    const id = { system, vehicle, log };
    const [state, file] = [await readLogState(lake, id, facts.onDamage), files.get(logName(id))?.file];
    const status = judge(id, state, shares.get(logName(id)) ?? [], facts);
    const isStale =
      uploads && state?.fingerprint !== fingerprintOf(file?.version, logSettingsFingerprint(uploads.settings, id));
    if (isStale && status.status === 'done' && !status.isFrozen)
      status.warnings.push('Its file or settings have changed since it was processed.');
    const cause = causeOfFailure(id, status.status === 'pending' ? state : undefined, facts.failures);
    return cause ? { ...status, status: 'failed', reason: cause } : status;
  };
  const logs = await pMap(ids.values(), statusOf, AT_ONCE);
  const areas = uploads && (await loadAreas(uploads.store).catch(refusalOf));
  const unknown = Object.keys(uploads?.settings.candidates ?? {}).filter(
    (name) => !logs.some(({ system }) => system === name.normalize()),
  );
  return {
    logs: logs.sort((a, b) => compareText(logName(a), logName(b))),
    refusals: areas instanceof InputError ? [`${areas.message} Until then, no log is evaluated.`] : [],
    warnings: unknown.map(
      (name) => `settings.json lists the system "${name}", which has no log in candidates/${name}/.`,
    ),
  };
}

async function readShares(lake: ObjectStore, { days, onDamage, ...freeze }: LakeFacts): Promise<PublishedShare[]> {
  const published = new Map(days.map((day) => [dayName(day), day]));
  const ids = (await lake.list(LAKE_FOLDERS.evaluationStates)).flatMap(({ key }) => evaluatedDayOfKey(key) ?? []);
  const sharesOf = async ({ vehicle, day }: { vehicle: string; day: string }): Promise<PublishedShare[]> => {
    const { logs = [], truth = {} } = (await readEvaluationState(lake, { vehicle, day }, onDamage)) ?? {};
    const own = published.get(dayName({ vehicle, day }));
    const isFrozen = isBeforeFreeze(day, freeze) && logs.some(({ evaluated }) => evaluated > 0);
    const hasSameTruth = Object.entries(truth).every(([used, version]) =>
      version.startsWith(published.get(dayName({ vehicle, day: used }))?.integrity?.fingerprint ?? 'undefined'),
    );
    const isWhole = !own?.isChanging && !own?.faults.some(({ table }) => table?.startsWith('candidate_'));
    return logs.map((share) => ({
      ...share,
      vehicle,
      day,
      isFrozen,
      isCurrent: isWhole && (isFrozen || hasSameTruth),
    }));
  };
  return (await pMap(ids, sharesOf, AT_ONCE)).flat();
}

function judge(id: LogId, state: LogState | undefined, shares: PublishedShare[], facts: LakeFacts): LogStatus {
  const sum = (some: PublishedShare[], name: 'evaluated' | 'covered' | 'waiting'): number =>
    some.reduce((total, share) => total + share[name], 0);
  const withRows = shares.filter(({ evaluated }) => evaluated > 0);
  const isFrozen = shares.length > 0 && shares.every((share) => share.isFrozen);
  const days = withRows.map(({ day }) => day).sort();
  const base = { ...id, days, samples: sum(shares, 'evaluated'), isFrozen, warnings: [...(state?.warnings ?? [])] };
  const reading = state?.reading;
  if (!state) return { ...base, status: isFrozen && days.length > 0 ? 'done' : 'pending' };
  if (!reading) return { ...base, status: state.status, reason: state.reason };

  const present = shares.filter((share) => share.isCurrent && share.reading === reading.fingerprint);
  const [covered, waiting] = [sum(present, 'covered'), sum(present, 'waiting')];
  const unseen = reading.samples - sum(present, 'evaluated') - covered - waiting;
  // Whatever its calendar, an operating day ends within two days after the day of its name.
  const frozenDays = facts.days.filter(
    ({ vehicle, day, files }) =>
      vehicle === id.vehicle &&
      isBeforeFreeze(day, facts) &&
      files.some(({ table }) => table === 'candidate_errors') &&
      state.days.some((own) => day >= addDays(own, -2) && day <= addDays(own, 1)),
  );
  const isLate = frozenDays.length > 0 && (unseen > 0 || present.some((share) => share.isFrozen && share.waiting > 0));
  if (unseen > 0 && !isLate) return { ...base, status: 'pending', reason: 'not yet in the tables' };
  if (days.length === 0 && covered === 0) {
    const [from, to] = reading.span.map(formatInstant);
    const reason = isLate
      ? 'a lower frozenBefore in settings.json, since its day is frozen'
      : `the ground truth of ${id.vehicle} from ${from} to ${to}`;
    return { ...base, status: 'waiting', reason };
  }
  if (covered > 0)
    base.warnings.push(`${countOf(covered, 'sample')} left out, since another log of ${id.system} covers that time.`);
  if (waiting > 0) {
    const names = listSome(present.flatMap((share) => (share.waiting > 0 ? share.day : [])));
    base.warnings.push(`${countOf(waiting, 'sample')} without a row, since no run meets the log on ${names}.`);
  }
  if (unseen > 0) base.warnings.push('A frozen day lacks its present samples. Lower frozenBefore to add them.');
  return { ...base, status: 'done' };
}

/** `pending` is its state, if it waits for the evaluation of its days. */
function causeOfFailure(id: LogId, pending: LogState | undefined, failures: Failure[]): string | undefined {
  const days = (pending?.days ?? []).flatMap((day) => evaluateJobsAround({ vehicle: id.vehicle, day }));
  const units = new Set([unitOf({ stage: 'log', ...id }), ...days.map(unitOf)]);
  return failures.find(({ work }) => {
    const jobs = work.stage === 'dispatch' ? work.keys.flatMap(logJobsForKey) : work.stage === 'sweep' ? [] : [work];
    return jobs.some((job) => units.has(unitOf(job)));
  })?.cause;
}
