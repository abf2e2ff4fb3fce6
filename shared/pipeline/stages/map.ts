import { randomUUID } from 'node:crypto';
import { InputError, refusalOf } from '../../base/errors.ts';
import { readMapFile } from '../../formats/maps/map-file.ts';
import { readMapState, writeMap } from '../../lake/compiled-map.ts';
import { findMapFiles } from '../../lake/find-uploads.ts';
import { lakeKeys } from '../../lake/layout.ts';
import { deleteUnder, inputFile, type ObjectStore, type StoredObject, writeJson } from '../../lake/object-store.ts';
import type { MapState } from '../../lake/state.ts';
import { assembleMap, type TrackMap } from '../../method/map/assemble.ts';
import { mapSettings, type MapSettings, type Settings } from '../../model/settings.ts';
import { fingerprintOf } from '../fingerprint.ts';
import { allRunJobs } from '../inventory.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';

export async function readMap(uploads: ObjectStore, files: StoredObject[], settings: MapSettings): Promise<TrackMap> {
  const contents = [];
  for (const file of files)
    contents.push({ ...(await readMapFile(inputFile(uploads, file), settings)), name: file.key });
  return assembleMap(contents, settings.featuresFromLine);
}

/** Brings one version of the map up to date, and then sends a job for every run, since any may depend on it. */
export async function mapStage(context: StageContext, { version }: JobOf<'map'>, settings: Settings): Promise<Outcome> {
  const { uploads, lake } = context;
  const files = await findMapFiles(uploads, version);
  if (files.length === 0) {
    await lake.delete(lakeKeys.mapState(version));
    await deleteUnder(lake, lakeKeys.mapData(version));
    await context.send(await allRunJobs(context));
    return { result: 'removed' };
  }

  const fingerprint = fingerprintOf(files, mapSettings(settings));
  let state = await readMapState(lake, version);
  if (state?.fingerprint !== fingerprint || (await lake.list(state.prefix)).length !== state.fileCount) {
    const map = await readMap(uploads, files, mapSettings(settings)).catch(refusalOf);
    const prefix = `${lakeKeys.mapData(version)}${randomUUID()}/`;
    const base = { fingerprint, prefix, fileCount: 0, announced: false, warnings: [] };
    if (map instanceof InputError) state = { ...base, status: 'refused', reason: map.message };
    else if (map.edges.length === 0)
      state = { ...base, status: 'waiting', reason: `maps/${version}/ has no track edges yet.` };
    else state = { ...base, status: 'done', warnings: map.warnings, fileCount: await writeMap(lake, prefix, map) };
    await writeJson(lake, lakeKeys.mapState(version), state);
  }
  if (state.announced) return { result: 'unchanged' };

  await deleteUnder(lake, lakeKeys.mapData(version), state.prefix);
  await context.send(await allRunJobs(context));
  await writeJson(lake, lakeKeys.mapState(version), { ...state, announced: true } satisfies MapState);
  return { result: state.status, reason: state.reason };
}
