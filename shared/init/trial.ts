// Tries each run on its map, to see which checks have data and whether the refined method finds a bound.
import { InputError, refusalOf, UserError, type Warned } from '../base/errors.ts';
import { operatingDayAt } from '../base/operating-day.ts';
import { supportedChecks } from '../formats/describe.ts';
import { describeGuesses } from '../formats/runs/column-names.ts';
import { readPassages } from '../formats/runs/passages.ts';
import { readRecording, recordingOptionsOf } from '../formats/runs/recording.ts';
import { readRoute } from '../formats/runs/route.ts';
import { versionValidOn } from '../lake/find-uploads.ts';
import type { Placement } from '../method/checks/place-run.ts';
import type { Samples } from '../method/checks/samples.ts';
import { type MeasuredRun, measureRun } from '../method/measure-run.ts';
import { CHECK_NAMES, type CheckName, CHECKS, perCheck, type PerCheck } from '../model/checks.ts';
import { type Settings, type VehicleSettings, vehicleSettings } from '../model/settings.ts';
import type { RunId } from '../model/uploads.ts';
import { inferRouteOn, placeOnMap } from '../pipeline/stages/prepare-run.ts';
import { PART_ROWS } from '../pipeline/stages/slices.ts';
import type { Layout, RunUploads } from './layout.ts';
import { readTrialMap, type TrialMap } from './trial-map.ts';

export interface TriedRun extends RunId {
  hasRoute: boolean;
  /** Neither its format nor its header gives the zone of its times. */
  isZoneAssumed: boolean;
  /** Lines for a person, on the columns that were guessed, and on what of a new recording is not read. */
  notes: string[];
  samples: number;
  /** The checks for which the recording has channels. */
  recorded: CheckName[];
  /** Only if it lies on a map. */
  placed?: {
    /** The share of its samples for which each check has data. */
    shares: PerCheck<number>;
    /** Its track may lie metres from where the map has it. */
    isCoarse: boolean;
    /** Only if the refined method was tried. */
    refined?: RefinedTrial;
  };
}

export interface RefinedTrial extends Warned {
  /** The share of the samples whose along-track bound is within the limit. */
  boundedShare: number;
  /** As `shares`, which are the report's method's. */
  shares: PerCheck<number>;
  /** It is corrected by about the same throughout. */
  isMoved: boolean;
}

export interface Trial extends Warned {
  runs: TriedRun[];
  hasMap: boolean;
  isLatestMapDrawn: boolean;
  /** What `railtruth run` would refuse too. */
  refusals: string[];
}

export async function tryRuns(layout: Layout, settings: Settings): Promise<Trial> {
  const maps = new Map<string, TrialMap>();
  const trial: Trial = { runs: [], hasMap: false, isLatestMapDrawn: false, warnings: [], refusals: [] };
  for (const [version, uploads] of layout.maps()) {
    const map = await readTrialMap(
      uploads.map(({ file }) => file),
      settings,
      version,
    ).catch(refusalOf);
    if (map instanceof InputError)
      throw new UserError(
        `${map.message}\nNothing was written. init takes settings from --settings <file>, and mapCrs from --map-crs.`,
      );
    maps.set(version, map);
    trial.hasMap ||= map.hasTrack;
    trial.isLatestMapDrawn = map.isDrawn;
    if (uploads.some(({ isNew }) => isNew)) trial.warnings.push(...map.warnings);
  }
  for (const run of layout.runs())
    await tryRun(run, maps, settings, trial).catch((error: unknown) => trial.refusals.push(refusalOf(error).message));
  return trial;
}

/** Adds the run to `trial`. If it is refused on the way, what was found until then stays. */
async function tryRun(run: RunUploads, maps: Map<string, TrialMap>, settings: Settings, trial: Trial): Promise<void> {
  const own = vehicleSettings(settings, run.vehicle);
  const options = recordingOptionsOf(own);
  const { file, isNew } = run.recording;
  const { recording, isZoneAssumed, bindings, notes, warnings } = await readRecording(file, options);
  if (isNew) trial.warnings.push(...warnings);
  const tried: TriedRun = {
    vehicle: run.vehicle,
    run: run.run,
    hasRoute: run.route !== undefined,
    isZoneAssumed,
    notes: isNew ? [...describeGuesses(bindings), ...notes] : [],
    samples: recording.length,
    recorded: supportedChecks(recording),
  };
  trial.runs.push(tried);
  const map = maps.get(versionValidOn(operatingDayAt(recording.epochUs[0], settings).day, maps.keys()) ?? '');
  if (!map?.hasTrack) return;

  const route = run.route
    ? (await readRoute(run.route.file, settings.routes)).entries
    : await inferRouteOn(map, recording);
  if (route.length === 0 && map.isDrawn) {
    trial.warnings.push(`${file.name} follows no part of the drawn line, so run will refuse it until a map covers it.`);
    return;
  }
  if (route.length === 0)
    throw new InputError(file.name, 'It follows no track of the map. Add a --map that covers it.');
  const passages = run.passages ? (await readPassages(run.passages.file, options)).passages : [];
  const read = { recordingFile: file, routeFile: run.route?.file, recording, route, passages };
  const placement = await placeOnMap(map, read, settings, run.vehicle);
  const shares = byCheck(sharesIn(measureRun(placement, { ...own, method: 'report' }), recording.length, HAS_DATA));
  const isCoarse = route.some(({ edgeId }) => map.coarseIds.has(edgeId));
  tried.placed = { shares, isCoarse };
  // The refined method needs an exact map and an odometer.
  if (!isCoarse && shares.longitudinal > 0) tried.placed.refined = tryRefined(run.run, placement, own);
}

/** For each check, whether a sample has its data, in the recording and in the map. */
const HAS_DATA = CHECKS.map(
  ({ value }): SampleTest =>
    (samples, i) =>
      (samples.lacking[i] & value) === 0,
);

const byCheck = (shares: number[]): PerCheck<number> => perCheck(({ name }) => shares[CHECK_NAMES.indexOf(name)]);

function tryRefined(runName: string, placement: Placement, vehicle: VehicleSettings): RefinedTrial {
  const refined = measureRun(placement, { ...vehicle, method: 'refined' });
  const limit = vehicle.alongTrackLimit ?? Infinity;
  const isBounded: SampleTest = ({ alongTrackBound }, i) => (alongTrackBound?.[i] ?? NaN) <= limit;
  const [boundedShare, ...withData] = sharesIn(refined, placement.recording.length, [isBounded, ...HAS_DATA]);
  return {
    boundedShare,
    shares: byCheck(withData),
    isMoved: refined.findings?.lasting?.isSteady.metres ?? false,
    warnings: refined.warnings.map((warning) => `${runName}: ${warning}`),
  };
}

type SampleTest = (samples: Samples, i: number) => boolean;

/** The share of the samples that pass each test. They are measured a part at a time, since there may be millions. */
function sharesIn(run: MeasuredRun, length: number, tests: SampleTest[]): number[] {
  const counts = tests.map(() => 0);
  for (let from = 0; from < length; from += PART_ROWS) {
    const samples = run.samples(from, Math.min(from + PART_ROWS, length));
    tests.forEach((passes, k) => {
      for (let i = 0; i < samples.length; i++) if (passes(samples, i)) counts[k]++;
    });
  }
  return counts.map((count) => count / length);
}
