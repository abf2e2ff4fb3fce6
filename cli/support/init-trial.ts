// Tries each run on its map, to see which checks have data and whether the refined method finds a bound.
import { InputError, refusalOf, UserError, type Warned } from '../../shared/base/errors.ts';
import { boundsOf } from '../../shared/base/geometry/polyline.ts';
import { operatingDayAt } from '../../shared/base/operating-day.ts';
import { supportedChecks } from '../../shared/formats/describe.ts';
import type { InputFile } from '../../shared/formats/files/input-file.ts';
import { joinMap, readMapContents } from '../../shared/formats/maps/map-folder.ts';
import { readPassages } from '../../shared/formats/runs/passages.ts';
import { readRecording } from '../../shared/formats/runs/recording.ts';
import { readRoute } from '../../shared/formats/runs/route.ts';
import { versionValidOn } from '../../shared/lake/find-uploads.ts';
import { placeRun } from '../../shared/method/checks/place-run.ts';
import type { Samples } from '../../shared/method/checks/samples.ts';
import { inferRoute } from '../../shared/method/inference/infer-route.ts';
import type { TrackMap } from '../../shared/method/map/assemble.ts';
import { type MeasuredRun, measureRun } from '../../shared/method/measure-run.ts';
import { type CheckName, CHECKS, perCheck, type PerCheck } from '../../shared/model/checks.ts';
import type { Edge } from '../../shared/model/edge.ts';
import type { Recording } from '../../shared/model/recording.ts';
import { type Settings, vehicleSettings } from '../../shared/model/settings.ts';
import type { RunId } from '../../shared/model/uploads.ts';
import { PART_ROWS } from '../../shared/pipeline/stages/slices.ts';
import type { Layout, Run } from './init-layout.ts';

/** Degrees around a recording in which track is sought. */
const NEAR = 0.02;

export interface TriedRun extends RunId {
  hasRoute: boolean;
  /** Neither its format nor its header gives the zone of its times. */
  isZoneAssumed: boolean;
  samples: number;
  /** The checks for which the recording has channels. */
  recorded: CheckName[];
  /** Only if it lies on a map. */
  placed?: {
    /** The share of its samples for which each check has data. */
    shares: PerCheck<number>;
    /** Its track may lie metres from where the map has it. */
    isCoarse: boolean;
    /** If the refined method was tried: the shares that it bounds within the limit, and that it moves by less than that bound. */
    refined?: { share: number; unmoved: number } & Warned;
  };
}

export interface Trial extends Warned {
  runs: TriedRun[];
  hasMap: boolean;
  /** What `run` would refuse too. */
  refusals: string[];
}

export async function tryRuns(layout: Layout, settings: Settings): Promise<Trial> {
  const maps = new Map<string, TriedMap>();
  const trial: Trial = { runs: [], hasMap: false, warnings: [], refusals: [] };
  for (const [version, uploads] of layout.maps()) {
    const map = await readMap(
      uploads.map(({ file }) => file),
      settings,
    ).catch(refusalOf);
    if (map instanceof InputError)
      throw new UserError(
        `${map.message}\nNothing was written. init takes settings from --settings <file>, and mapCrs from --map-crs.`,
      );
    maps.set(version, map);
    trial.hasMap ||= map.edges.length > 0;
    if (uploads.some(({ isNew }) => isNew)) trial.warnings.push(...map.warnings);
  }
  for (const run of layout.runs())
    await tryRun(run, maps, settings, trial).catch((error: unknown) => trial.refusals.push(refusalOf(error).message));
  return trial;
}

type TriedMap = TrackMap & { coarseIds: Set<string> };

async function readMap(files: InputFile[], settings: Settings): Promise<TriedMap> {
  const read = await readMapContents(files, settings);
  const coarseIds = read.contents.flatMap(({ coarse, edges = [] }) => (coarse ? edges.map(({ id }) => id) : []));
  return { ...joinMap(read, settings), coarseIds: new Set(coarseIds) };
}

/** Adds the run to `trial` as far as it gets. */
async function tryRun(run: Run, maps: Map<string, TriedMap>, settings: Settings, trial: Trial): Promise<void> {
  const own = vehicleSettings(settings, run.vehicle);
  const options = { ...own, format: own.recording };
  const { file, isNew } = run.recording;
  const { recording, isZoneAssumed, warnings } = await readRecording(file, options);
  if (isNew) trial.warnings.push(...warnings);
  const tried: TriedRun = {
    vehicle: run.vehicle,
    run: run.run,
    hasRoute: run.route !== undefined,
    isZoneAssumed,
    samples: recording.length,
    recorded: supportedChecks(recording),
  };
  trial.runs.push(tried);
  const map = maps.get(versionValidOn(operatingDayAt(recording.epochUs[0], settings).day, maps.keys()) ?? '');
  if (!map?.edges.length) return;

  const route = run.route
    ? (await readRoute(run.route.file, settings.routes)).entries
    : inferRoute(edgesNear(map, recording), recording);
  if (route.length === 0)
    throw new InputError(file.name, 'It follows no track of the map. Add a --map that covers it.');
  const inputs = {
    recordingName: file.name,
    routeName: run.route?.file.name ?? file.name,
    recording,
    route,
    edges: new Map(map.edges.map((edge) => [edge.id, edge])),
    passages: run.passages ? (await readPassages(run.passages.file, options)).passages : [],
    balises: new Map(map.balises.map((balise) => [balise.id, balise])),
  };
  const placement = placeRun(inputs, settings, own);
  const hasData = CHECKS.map(
    ({ value }): Test =>
      ({ lacking }, i) =>
        !(lacking[i] & value),
  );
  const counted = sharesIn(measureRun(placement, { ...own, method: 'report' }), recording.length, hasData);
  const shares = perCheck((check) => counted[CHECKS.findIndex(({ name }) => name === check.name)]);
  const isCoarse = route.some(({ edgeId }) => map.coarseIds.has(edgeId));
  tried.placed = { shares, isCoarse };
  if (isCoarse || shares.longitudinal === 0) return;
  const refined = measureRun(placement, { ...own, method: 'refined' });
  const limit = own.alongTrackLimit ?? Infinity;
  const isBounded: Test = ({ alongTrackBound }, i) => (alongTrackBound?.[i] ?? NaN) <= limit;
  const isUnmoved: Test = (samples, i) =>
    isBounded(samples, i) &&
    Math.abs(samples.alongTrackCorrection?.[i] ?? NaN) <= (samples.alongTrackBound?.[i] ?? NaN);
  const [share, unmoved] = sharesIn(refined, recording.length, [isBounded, isUnmoved]);
  tried.placed.refined = { share, unmoved, warnings: refined.warnings.map((warning) => `${run.run}: ${warning}`) };
}

type Test = (samples: Samples, i: number) => boolean;

/** The share of the samples that pass each test. They are measured a part at a time, since there may be millions. */
function sharesIn(run: MeasuredRun, length: number, tests: Test[]): number[] {
  const counts = tests.map(() => 0);
  for (let from = 0; from < length; from += PART_ROWS) {
    const samples = run.samples(from, Math.min(from + PART_ROWS, length));
    tests.forEach((passes, k) => {
      for (let i = 0; i < samples.length; i++) if (passes(samples, i)) counts[k]++;
    });
  }
  return counts.map((count) => count / length);
}

function edgesNear({ edges }: TrackMap, recording: Recording): Edge[] {
  const [west, south, east, north] = boundsOf(recording);
  return edges.filter((edge) => {
    const [left, bottom, right, top] = boundsOf(edge);
    return left < east + NEAR && right > west - NEAR && bottom < north + NEAR && top > south - NEAR;
  });
}
