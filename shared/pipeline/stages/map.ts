import { randomUUID } from 'node:crypto';
import { InputError, refusalOf } from '../../base/errors.ts';
import { describeMapFile } from '../../formats/describe.ts';
import { readMapFolder } from '../../formats/maps/map-folder.ts';
import { writeMap } from '../../lake/compiled-map.ts';
import { deleteFormerLines, keepFormerLines } from '../../lake/driven-lines.ts';
import { groupMapFiles } from '../../lake/find-uploads.ts';
import { lakeKeys } from '../../lake/layout.ts';
import { deleteData } from '../../lake/listing.ts';
import { ArchivedError, inputFile, type ObjectStore, writeJson } from '../../lake/object-store.ts';
import { type Compilation, compilationOf, type MapState, readMapState } from '../../lake/state.ts';
import { readChecked } from '../../lake/work-files.ts';
import { mapSettings } from '../../model/map-settings.ts';
import type { Settings } from '../../model/settings.ts';
import { mapFingerprint } from '../fingerprint.ts';
import { isBeforeFreeze } from '../frozen.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';
import { RESULTS_REVISION } from '../results-revision.ts';

/** Brings one version of the map up to date, and then starts a sweep for the runs and days that depend on it. */
export async function mapStage(context: StageContext, job: JobOf<'map'>, settings: Settings): Promise<Outcome> {
  const outcome = await updateMap(context, job, settings);
  if (job.resume) await context.send([job.resume]);
  return outcome;
}

async function updateMap(context: StageContext, job: JobOf<'map'>, settings: Settings): Promise<Outcome> {
  const { uploads, lake } = context;
  const { version, damagedKey } = job;
  const files = groupMapFiles(await uploads.list(`maps/${version}/`)).get(version);
  let state = await readMapState(lake, version);
  if (!files) {
    // Old uploads may have expired. Neither a frozen day nor an upgrade must lose its map by that.
    const isOfEarlierRelease = state?.revision !== RESULTS_REVISION && (job.isRoutine || job.resume !== undefined);
    if (state?.status === 'done' && !damagedKey && (isBeforeFreeze(version, settings) || isOfEarlierRelease)) {
      if (!state.isRetained)
        await writeJson(lake, lakeKeys.mapState(version), { ...state, isRetained: true } satisfies MapState);
      return { result: 'unchanged' };
    }
    await lake.delete(lakeKeys.mapState(version));
    await deleteData(lake, lakeKeys.mapData(version));
    await deleteFormerLines(lake, version);
    await context.send([{ stage: 'sweep' }]);
    return { result: 'removed' };
  }

  const fingerprint = mapFingerprint(files, settings);
  const earlier = compilationOf(state);
  // Many runs may ask for a map at once. They would find damage themselves, so the map is not read through for each.
  const isDamaged =
    earlier && (damagedKey?.startsWith(earlier.prefix) || (!job.resume && !(await isWhole(lake, earlier))));
  const mayBeRestored = state?.isArchived && !job.resume;
  if (job.force || isDamaged || mayBeRestored || state?.fingerprint !== fingerprint) {
    const map = await readMapFolder(
      files.map((file) => inputFile(uploads, file)),
      mapSettings(settings),
      (content) => context.onRead?.(content.name, describeMapFile(content)),
      settings.mapOffset?.[version],
    ).catch(refusalOf);
    const isArchived = map instanceof ArchivedError;
    if (isArchived && state?.isArchived && state.announced && state.fingerprint === fingerprint && !isDamaged)
      return { result: 'unchanged' };
    const prefix = `${lakeKeys.mapData(version)}${randomUUID()}/`;
    const base = { fingerprint, prefix, announced: false, warnings: [], revision: RESULTS_REVISION };
    if (map instanceof InputError) {
      state = { ...base, status: 'refused', reason: map.message, isArchived, kept: isDamaged ? undefined : earlier };
    } else if (map.edges.length === 0) {
      state = { ...base, status: 'waiting', reason: `maps/${version}/ has no track edges yet.` };
    } else {
      const checksums = await writeMap(lake, prefix, map);
      state = { ...base, status: 'done', warnings: map.warnings, checksums };
    }
    if (earlier && !state.kept) await keepFormerLines(lake, version, earlier, 'edges' in map ? map.edges : []);
    await writeJson(lake, lakeKeys.mapState(version), state);
  }
  if (state.announced) return { result: 'unchanged' };

  await deleteData(lake, lakeKeys.mapData(version), [compilationOf(state)?.prefix]);
  await context.send([{ stage: 'sweep' }]);
  await writeJson(lake, lakeKeys.mapState(version), { ...state, announced: true } satisfies MapState);
  return { result: state.status, reason: state.reason };
}

async function isWhole(lake: ObjectStore, { checksums = {} }: Compilation): Promise<boolean> {
  for (const key of Object.keys(checksums)) if (!(await readChecked(lake, key, checksums))) return false;
  return true;
}
