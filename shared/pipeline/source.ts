// A lake mirrors its uploads, so the wrong uploads would erase it. It remembers which are its own, and what is frozen.
import { InputError, refusalOf } from '../base/errors.ts';
import { compareText } from '../base/text-order.ts';
import { LAKE_FOLDERS, logName } from '../lake/layout.ts';
import { evaluatedDayOfKey, tableOfKey } from '../lake/listing.ts';
import { groupLogFiles, readEvaluationState } from '../lake/logs.ts';
import { type LakeMemory, markLake, readMemory } from '../lake/marker.ts';
import { hasObjects, type ObjectStore, pagesOf } from '../lake/object-store.ts';
import { runsInTables } from '../lake/table-files.ts';
import type { Settings } from '../model/settings.ts';
import { RUN_PREFIXES, SETTINGS_KEY } from '../model/uploads.ts';
import { isBeforeFreeze } from './frozen.ts';
import { jobsForKey, type Stores } from './inventory.ts';
import { missingUploadFinder } from './removals.ts';
import { loadSettings } from './settings-file.ts';

/** Settings that say nothing of `frozenBefore` thaw nothing. */
function withFreeze(settings: Settings, memory: LakeMemory | undefined): Settings {
  const frozenBefore = settings.frozenBefore === undefined ? memory?.frozenBefore : settings.frozenBefore;
  return { ...settings, frozenBefore: frozenBefore ?? undefined };
}

/** The uploads' settings with the lake's memory of what is frozen, or an `InputError`. */
export async function lakeSettings({ uploads, lake }: Stores): Promise<Settings> {
  return withFreeze(await loadSettings(uploads), await readMemory(lake));
}

/** For a command that only reads. Where the uploads or their settings cannot be had, the lake's memory answers alone. */
export async function presentFreeze(lake: ObjectStore, uploads?: ObjectStore): Promise<{ frozenBefore?: string }> {
  const settings = uploads && (await lakeSettings({ uploads, lake }).catch(() => undefined));
  return { frozenBefore: (settings ?? (await readMemory(lake)))?.frozenBefore ?? undefined };
}

/**
 * What has a stack look at its uploads. Each `event` of its own bucket counts, even the deletion of the last file.
 * But an empty bucket at an `inspection`, such as a deployment, is more likely a mistake.
 */
export type Occasion = 'event' | 'inspection';

/** As `lakeSettings`, but uploads that are not the lake's own are an `InputError` too. */
export async function settingsOfOwnUploads(stores: Stores, occasion: Occasion): Promise<Settings> {
  const [settings, memory] = await Promise.all([loadSettings(stores.uploads), readMemory(stores.lake)]);
  const standing = await standingOf(stores, memory, occasion);
  if (standing !== 'own') throw new SourceError(stores.uploads, standing, memory);
  return withFreeze(settings, memory);
}

/** `other`: another bucket, or the same one after it was emptied. A lake without tables has nothing to lose. */
type Standing = 'own' | 'empty' | 'other';

/** A lake of an earlier format does not know its bucket, and takes the first that is not empty. */
const isKnownTo = (memory: LakeMemory | undefined, uploads: ObjectStore): boolean =>
  !memory || (memory.bucket === uploads.bucket && !memory.wasEmptied);

async function standingOf(
  { uploads, lake }: Stores,
  memory: LakeMemory | undefined,
  occasion: Occasion,
): Promise<Standing> {
  const isKnown = isKnownTo(memory, uploads);
  if (isKnown && occasion === 'event') return 'own';
  const standing = (await isEmpty(uploads)) ? 'empty' : isKnown ? 'own' : 'other';
  return standing === 'own' || (await hasObjects(lake, LAKE_FOLDERS.tables)) ? standing : 'own';
}

async function isEmpty(uploads: ObjectStore): Promise<boolean> {
  if (await uploads.head(SETTINGS_KEY)) return false;
  for (const prefix of ['maps/', ...RUN_PREFIXES]) {
    for await (const page of pagesOf(uploads, prefix))
      if (page.some(({ key }) => jobsForKey(key).length > 0)) return false;
  }
  return true;
}

/** The uploads as a whole are refused. */
export class SourceError extends InputError {
  constructor({ bucket }: ObjectStore, standing: Standing, memory: LakeMemory | undefined) {
    const cause =
      standing === 'empty'
        ? 'There are no uploads, but the lake has results'
        : 'Uploads are missing from which the lake has results';
    const former = memory?.bucket !== bucket && memory?.bucket;
    const remedies = [
      former
        ? `Deploy with uploadsBucketName set to ${former}, from which the lake was made, or copy its files here.`
        : 'Put the uploads back, with their settings.json.',
      ...(standing === 'other' && bucket
        ? ['If those results are to go, use "railtruth reprocess --accept-uploads".']
        : []),
    ];
    super(bucket ? `s3://${bucket}` : 'The uploads', `${cause}, so nothing is processed. ${remedies.join(' ')}`);
  }
}

/** Makes the present uploads the lake's own. Tells whether that changed its memory. */
export async function rememberUploads({ uploads, lake }: Stores): Promise<boolean> {
  const memory = await readMemory(lake);
  const settings = await loadSettings(uploads).catch(refusalOf);
  const { frozenBefore } = settings instanceof InputError ? (memory ?? {}) : withFreeze(settings, memory);
  const hasSettings = (await uploads.head(SETTINGS_KEY)) !== undefined;
  return markLake(lake, { bucket: uploads.bucket, hasSettings, frozenBefore: frozenBefore ?? undefined });
}

export interface Admission {
  occasion: Occasion;
  /** The operator has said that these uploads are the right ones. */
  isAccepted?: boolean;
}

/**
 * For a stack, where nobody names the uploads at each run. Other uploads become the lake's own once no result would be
 * lost by that, or if they are accepted. `onMove` comes just before. Tells whether the lake's memory has changed.
 */
export async function admitUploads(
  stores: Stores,
  { occasion, isAccepted }: Admission,
  onMove: () => Promise<void>,
): Promise<boolean> {
  const { uploads, lake } = stores;
  const memory = await readMemory(lake);
  const standing = await standingOf(stores, memory, occasion);
  if (standing === 'empty') {
    const isOfOtherBucket = memory && memory.bucket !== uploads.bucket;
    return markLake(lake, isOfOtherBucket ? memory : { hasSettings: false, ...memory, wasEmptied: true });
  }
  if (memory && standing === 'other' && !isAccepted && !(await hasAllUploads(stores, memory)))
    return markLake(lake, memory);
  if (!isKnownTo(memory, uploads)) await onMove();
  return rememberUploads(stores);
}

/** Whether the settings are there, and the files of every published run and log that is not frozen. */
async function hasAllUploads(stores: Stores, memory: LakeMemory): Promise<boolean> {
  const { uploads, lake } = stores;
  const settings = await lakeSettings(stores).catch(refusalOf);
  if (settings instanceof InputError || (memory.hasSettings && !(await uploads.head(SETTINGS_KEY)))) return false;
  const objects = await uploads.list('');
  const missingFor = missingUploadFinder(objects, settings);
  const days = (await lake.list(`${LAKE_FOLDERS.tables}runs/`)).flatMap(({ key }) => tableOfKey(key) ?? []);
  // This is asked for each file that is copied in. The newest mostly come last, so starting there ends it soonest.
  for (const id of days.sort((a, b) => compareText(b.day, a.day))) {
    if (isBeforeFreeze(id.day, settings)) break;
    const runs = (await runsInTables(lake, id)) ?? [];
    if (runs.some(({ run }) => missingFor({ vehicle: id.vehicle, run }, id.day) !== undefined)) return false;
  }
  const files = groupLogFiles(objects);
  for (const id of (await lake.list(LAKE_FOLDERS.evaluationStates)).flatMap(
    ({ key }) => evaluatedDayOfKey(key) ?? [],
  )) {
    const state = isBeforeFreeze(id.day, settings) ? undefined : await readEvaluationState(lake, id);
    if (state?.logs.some((share) => share.evaluated > 0 && !files.has(logName({ ...id, ...share })))) return false;
  }
  return true;
}
