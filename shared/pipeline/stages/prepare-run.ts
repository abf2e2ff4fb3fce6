import { crc32 } from 'node:zlib';
import { InputError, refusalOf } from '../../base/errors.ts';
import { type DaySpan, splitIntoDays } from '../../base/operating-day.ts';
import { describePassages, describeRecording, describeRoute } from '../../formats/describe.ts';
import type { InputFile } from '../../formats/files/input-file.ts';
import { readPassages } from '../../formats/runs/passages.ts';
import { looksLikeRecording, readRecording, recordingOptionsOf } from '../../formats/runs/recording.ts';
import { readRoute } from '../../formats/runs/route.ts';
import { CompiledMap } from '../../lake/compiled-map.ts';
import type { RunFiles } from '../../lake/find-uploads.ts';
import { ArchivedError, inputFile, type ObjectStore } from '../../lake/object-store.ts';
import type { RunState, Slice } from '../../lake/state.ts';
import { type Placement, placeRun, type RunInputs } from '../../method/checks/place-run.ts';
import { type MeasuredRun, measureRun } from '../../method/measure-run.ts';
import { offsetWarnings } from '../../method/refinement/doubt/offset-findings.ts';
import type { Recording, RouteEntry } from '../../model/recording.ts';
import { type Settings, type VehicleSettings, vehicleSettings } from '../../model/settings.ts';
import { isNamedAsLog } from '../../model/upload-names.ts';
import type { RunId } from '../../model/uploads.ts';
import type { StageContext } from '../jobs.ts';
import { MapIndex } from '../map-index.ts';
import { RESULTS_REVISION } from '../results-revision.ts';

export interface PreparedRun {
  state: Omit<RunState, 'days'>;
  /** Only if it can be published. */
  result?: { placement: Placement; measured: MeasuredRun; spans: DaySpan[] } & Pick<
    Slice,
    'mapVersion' | 'mapFingerprint' | 'routeSource' | 'calibration'
  >;
  /** The version of its map, if the map stage has yet to compile that. Nothing is decided until then. */
  awaitedMap?: string;
  /** Restoring a file does not change its version, so the run must be tried again although nothing seems new. */
  isArchived?: boolean;
  /** For a refused run of which nothing says that it was meant as one, such as a file of checksums. */
  noLogWarning?: string;
}

/** What placing a run needs of a map. */
export type RunMap = Pick<CompiledMap, 'edges' | 'edgesNear' | 'balises'>;

/** A run's files, as they were read. An inferred route has no file. */
export interface ReadRun extends Pick<RunInputs, 'recording' | 'route' | 'passages'> {
  recordingFile: InputFile;
  routeFile: InputFile | undefined;
}

/** Reads a run's files and places it on the map, or finds why that cannot be done. It writes nothing. */
export async function prepareRun(
  { uploads, lake, onRead }: StageContext,
  { vehicle, run }: RunId,
  files: RunFiles,
  settings: Settings,
  daysOf = async (epochUs: Float64Array): Promise<DaySpan[]> => splitIntoDays(epochUs, settings),
): Promise<PreparedRun> {
  const state: PreparedRun['state'] = { vehicle, run, status: 'waiting', warnings: [], revision: RESULTS_REVISION };
  const waiting = (reason: string): PreparedRun => ({ state: { ...state, reason } });
  const noting = <T extends { warnings: string[] }>(read: T): T => {
    state.warnings.push(...read.warnings);
    return read;
  };
  const reported = <T extends { warnings: string[] }>(file: InputFile, read: T, describe: (read: T) => string[]): T => {
    onRead?.(file.name, describe(read));
    return noting(read);
  };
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
    const reading = recordingOptionsOf(own);
    const { recording } = reported(recordingFile, await readRecording(recordingFile, reading), describeRecording);
    state.startedUs = recording.epochUs[0];
    state.endedUs = recording.epochUs[recording.length - 1];
    const spans = await daysOf(recording.epochUs);
    state.firstDay = spans[0].day;
    state.trace = traceOf(recording);
    const { version, state: mapState } =
      (await (await MapIndex.open({ uploads, lake })).validOn(state.firstDay, settings)) ?? {};
    if (version !== undefined && !mapState) return { state, awaitedMap: version };
    state.mapFingerprint = mapState?.fingerprint;

    const given = routeFile && reported(routeFile, await readRoute(routeFile, settings.routes), describeRoute).entries;
    const passages = passagesFile
      ? reported(passagesFile, await readPassages(passagesFile, reading), describePassages).passages
      : [];
    if (!given && settings.missingRoute === 'wait') return waiting(`its route, routes/${vehicle}/${run}.csv`);
    if (version === undefined || !mapState) return waiting(`a map that is valid on ${state.firstDay}`);
    if (mapState.status === 'waiting') return waiting(`the track edges of the map in maps/${version}/`);
    if (mapState.status === 'refused') {
      state.held = true;
      const need = mapState.isArchived
        ? `a restored map: maps/${version}/ is archived`
        : `a mended map: maps/${version}/ is refused`;
      return waiting(`${need}, and earlier results stay as they are`);
    }

    const map = new CompiledMap(lake, mapState);
    const route = given ?? (await inferRouteOn(map, recording));
    if (route.length === 0) throw noRouteError(recordingFile);
    if (!given) state.inferredRoute = route;
    const placement = noting(
      await placeOnMap(map, { recordingFile, routeFile, recording, route, passages }, settings, vehicle),
    );
    const measured = noting(measureRun(placement, own));
    const applied = settings.mapOffset?.[version];
    state.mapOffset = measured.offset && { ...measured.offset, mapVersion: version, applied };
    state.rollModel = { railDistance: settings.railDistance, lean: measured.lean ?? 0 };
    state.warnings.push(...offsetWarnings(state.mapOffset));
    const { mountingOffsets, odometerScale, bogieDistance, positionOffset, lags } = own;
    const calibration = { mountingOffsets, odometerScale, bogieDistance, positionOffset, lags };
    const routeSource = given ? 'given' : 'inferred';
    return {
      state: { ...state, ...measured.findings, status: 'done', routeSource },
      result: {
        placement,
        measured,
        spans,
        routeSource,
        calibration,
        mapVersion: version,
        mapFingerprint: mapState.fingerprint,
      },
    };
  } catch (error) {
    if (error instanceof ArchivedError) {
      state.held = true;
      return {
        ...waiting(`${error.file} to be restored: it is archived, and earlier results stay as they are`),
        isArchived: true,
      };
    }
    const refused = { ...state, status: 'refused', reason: refusalOf(error).message } as const;
    return { state: refused, noLogWarning: await noLogWarning(uploads, files, vehicleSettings(settings, vehicle)) };
  }
}

/** A route, balise passages, the file's extension or its content would each show that it was meant as a log. */
async function noLogWarning(uploads: ObjectStore, files: RunFiles, own: VehicleSettings): Promise<string | undefined> {
  if (files.route.length + files.passages.length > 0) return undefined;
  for (const object of files.recording) {
    if (isNamedAsLog(object.key)) return undefined;
    if (await looksLikeRecording(inputFile(uploads, object), recordingOptionsOf(own))) return undefined;
  }
  const names = files.recording.map(({ key }) => key).join(' and ');
  return `${names}: no times and positions were found, so it is not read. If it is a log, "railtruth check" says what is wrong. If not, move it, or start its name with a dot.`;
}

function traceOf({ epochUs, latitude, longitude }: Recording): number {
  return crc32(epochUs, crc32(latitude, crc32(longitude)));
}

/** The edges that the positions follow. Empty if they follow none. */
export async function inferRouteOn(map: RunMap, recording: Recording): Promise<RouteEntry[]> {
  const { inferRoute } = await import('../../method/inference/infer-route.ts');
  const edges = await map.edgesNear(recording.longitude, recording.latitude);
  return edges.length > 0 ? inferRoute(edges, recording) : [];
}

function noRouteError({ name }: InputFile): InputError {
  return new InputError(
    name,
    'No route can be inferred, since it follows no track of the map. Check that the map covers it, and that latitude and longitude are not swapped.',
  );
}

/** Gives each sample its track point. Only the parts of the map that the run needs are fetched. */
export async function placeOnMap(
  map: RunMap,
  { recordingFile, routeFile, recording, route, passages }: ReadRun,
  settings: Settings,
  vehicle: string,
): Promise<Placement> {
  const inputs: RunInputs = {
    recordingName: recordingFile.name,
    routeName: (routeFile ?? recordingFile).name,
    recording,
    route,
    edges: await map.edges(route.map(({ edgeId }) => edgeId)),
    passages,
    balises: passages.length > 0 ? await map.balises() : new Map(),
  };
  return placeRun(inputs, settings, vehicleSettings(settings, vehicle));
}
