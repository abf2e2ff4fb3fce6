import { InputError, refusalOf } from '../../base/errors.ts';
import { operatingDayAt } from '../../base/operating-day.ts';
import { readPassages } from '../../formats/runs/passages.ts';
import { readRecording } from '../../formats/runs/recording.ts';
import { readRoute } from '../../formats/runs/route.ts';
import { CompiledMap, mapVersionFor, readMapState } from '../../lake/compiled-map.ts';
import { inputFile, ObjectChangedError, type ObjectStore, type StoredObject } from '../../lake/object-store.ts';
import type { MapState, RunState, Slice } from '../../lake/state.ts';
import { type Placement, placeRun } from '../../method/checks/place-run.ts';
import type { Recording, RouteEntry } from '../../model/recording.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import type { RunFileKind, RunId } from '../../model/uploads.ts';
import type { Stores } from '../inventory.ts';

export interface PreparedRun {
  state: Omit<RunState, 'days'>;
  /** Only if it can be published. */
  result?: { placement: Placement } & Pick<Slice, 'mapVersion' | 'mapFingerprint' | 'routeSource'>;
  /** Its map is refused, so what is published stays. */
  frozen?: boolean;
}

export async function mapFor(
  lake: ObjectStore,
  day: string | undefined,
): Promise<(MapState & { version: string }) | undefined> {
  const version = day && (await mapVersionFor(lake, day));
  if (!version) return undefined;
  const state = await readMapState(lake, version);
  if (!state) throw new ObjectChangedError(`maps/${version}/`);
  return { ...state, version };
}

/** Reads a run's files and places it on the map, or finds why that cannot be done. It writes nothing. */
export async function prepareRun(
  { uploads, lake }: Stores,
  { vehicle, run }: RunId,
  files: Record<RunFileKind, StoredObject[]>,
  settings: Settings,
): Promise<PreparedRun> {
  const state: PreparedRun['state'] = { vehicle, run, status: 'waiting', warnings: [] };
  const waiting = (reason: string): PreparedRun => ({ state: { ...state, reason } });
  const noting = <T extends { warnings: string[] }>(read: T): T => (state.warnings.push(...read.warnings), read);
  try {
    for (const [first, second] of Object.values(files)) {
      if (second)
        throw new InputError(
          first.key,
          `There are two files for this run; the other is ${second.key}. Delete or rename one.`,
        );
    }
    const [recordingFile, routeFile, passagesFile] = [files.recording, files.route, files.passages].map(
      ([object]) => object && inputFile(uploads, object),
    );
    if (!recordingFile) return waiting(`its recording, recordings/${vehicle}/${run}.csv`);
    const own = vehicleSettings(settings, vehicle);
    const reading = { ...own, format: own.recording };
    const { recording } = noting(await readRecording(recordingFile, reading));
    state.startedUs = recording.epochUs[0];
    state.endedUs = recording.epochUs[recording.length - 1];
    state.firstDay = operatingDayAt(state.startedUs, settings).day;
    const mapState = await mapFor(lake, state.firstDay);
    state.mapFingerprint = mapState?.fingerprint;

    const given = routeFile && noting(await readRoute(routeFile, settings.routes)).entries;
    const passages = passagesFile ? noting(await readPassages(passagesFile, reading)).passages : [];
    if (!given && settings.missingRoute === 'wait') return waiting(`its route, routes/${vehicle}/${run}.csv`);
    if (!mapState) return waiting(`a map that is valid on ${state.firstDay}`);
    if (mapState.status === 'waiting') return waiting(`the track edges of the map in maps/${mapState.version}/`);
    if (mapState.status === 'refused') {
      return {
        ...waiting(`a mended map: maps/${mapState.version}/ is refused, and earlier results stay as they are`),
        frozen: true,
      };
    }

    const map = new CompiledMap(lake, mapState);
    const route = given ?? (state.inferredRoute = await inferredRoute(map, recording, recordingFile.name));
    const inputs = {
      recordingName: recordingFile.name,
      routeName: (routeFile ?? recordingFile).name,
      recording,
      route,
      edges: await map.edges(route.map(({ edgeId }) => edgeId)),
      passages,
      balises: passages.length > 0 ? await map.balises() : new Map(),
    };
    const placement = noting(placeRun(inputs, settings, own));
    const routeSource = given ? 'given' : 'inferred';
    return {
      state: { ...state, status: 'done', routeSource },
      result: { placement, routeSource, mapVersion: mapState.version, mapFingerprint: mapState.fingerprint },
    };
  } catch (error) {
    return { state: { ...state, status: 'refused', reason: refusalOf(error).message } };
  }
}

async function inferredRoute(map: CompiledMap, recording: Recording, name: string): Promise<RouteEntry[]> {
  const { inferRoute } = await import('../../method/inference/infer-route.ts');
  const edges = await map.edgesNear(recording.longitude, recording.latitude);
  const route = edges.length > 0 ? inferRoute(edges, recording) : [];
  if (route.length > 0) return route;
  throw new InputError(
    name,
    'No route can be inferred, since it follows no track of the map. Check that the map covers it, and that latitude and longitude are not swapped.',
  );
}
