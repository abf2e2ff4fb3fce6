// The steps of a survey, in order. docs/survey-model.md derives them.
import type { ScratchFile } from '../../base/scratch-file.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { Selection } from '../../lake/sql/selection.ts';
import { FEATURE_NAMES, type FeatureName } from '../../model/edge.ts';
import type { Settings } from '../../model/settings.ts';
import { CALIBRATION_SAMPLE } from './constants.ts';
import { alignMovement } from './fit/align.ts';
import { biasedRuns } from './fit/biased-runs.ts';
import { combinePasses, type MeasuredEdge } from './fit/combine.ts';
import { type CorrectedPass, correctedPass } from './fit/corrected.ts';
import { dayCountOf, positionScatter, sigmaBetweenPasses, trustedSigma } from './fit/noise.ts';
import { moveOntoGates } from './fit/onto-gates.ts';
import { fitPlaces } from './fit/place-readings.ts';
import { at, type MedianPass, medianPass } from './fit/reference.ts';
import { solveLines } from './fit/solve-lines.ts';
import { type ChosenDay, chosenDays, type PresentMap, presentMap } from './lake-days.ts';
import { addPasses } from './passes/cross.ts';
import type { Joints } from './passes/joints.ts';
import { forEachRunIn } from './passes/movements.ts';
import { waysOf } from './passes/steps.ts';
import { type Pass, type PassedEdge, PassStore, receiverOf } from './passes/store.ts';
import {
  calibrationOfVehicle,
  fitVehicle,
  mountingOf,
  type SurveyVehicle,
  turnDoubtOf,
  type VehicleCalibration,
} from './vehicles.ts';

export interface SurveyRequest {
  lake: ObjectStore;
  settings: Settings;
  selection: Selection;
  minPasses: number;
  scratch: ScratchFile;
  /** Starts a step of so many parts. The result is called after each. */
  progress(step: string, total: number): () => void;
  warn(text: string): void;
}

export interface Survey {
  map: PresentMap;
  joints: Joints;
  minPasses: number;
  /** By id, the edges that a pass has crossed. */
  edges: Map<string, MeasuredEdge>;
  /** Each run that made a pass, as vehicle/run, and the days of those passes. Both are sorted. */
  runs: string[];
  days: string[];
  calibrations: VehicleCalibration[];
  /** The single passes over an edge, the latest first. They are read from the scratch file. */
  passesOver(edgeId: string): CorrectedPass[];
}

export async function surveyTrack(request: SurveyRequest): Promise<Survey> {
  const { lake, settings, minPasses, progress, warn } = request;
  const { railDistance } = settings;
  const days = await chosenDays(lake, request.selection, settings, warn);
  const map = await presentMap(lake, days, warn);
  const vehicles = await fitVehicles(request, days);
  const store = new PassStore(map.edges, request.scratch);
  await readPasses(request, days, vehicles, store);
  const passed = [...store.edges.values()].filter(({ passes }) => passes.length > 0);
  const sampled = sampleOf(passed);
  const readSample = (): Pass[][] => sampled.map((edge) => store.passesOf(edge));

  // Every pass is aligned with the median one, which also shows where its position is at fault.
  const onComparison = progress('Comparing passes', passed.length + store.movements.length);
  const medians = new Map<PassedEdge, MedianPass>();
  for (const edge of passed) {
    medians.set(edge, medianPass(edge.gates, store.passesOf(edge)));
    onComparison();
  }
  const unaligned = readSample();
  const scatter = vehicles.flatMap((_, v) =>
    [false, true].map((isRtk) => positionScatter(unaligned, receiverOf(v, isRtk))),
  );
  for (const movement of store.movements) {
    const passes = movement.map((pass) => store.read(pass));
    alignMovement(passes, medians, scatter);
    for (const pass of passes) store.writeAhead(pass);
    onComparison();
  }

  // The rest of the calibration, and how far the corrected passes still scatter.
  const sample = readSample();
  const places = fitPlaces({ sample, medians, climbs: vehicles.map(({ climbs }) => climbs), railDistance });
  const corrected = (passes: Pass[]): CorrectedPass[] =>
    passes.map((pass) => correctedPass(pass, medians.get(pass.edge) as MedianPass, places, railDistance));
  const correctedSample = sample.map(corrected);
  const featureWeights = featureWeightsOf(correctedSample, vehicles);
  const biased = biasedRuns(correctedSample, featureWeights);
  const withoutBiased = (pass: CorrectedPass): CorrectedPass => {
    for (const name of biased.get(pass.source) ?? []) pass[name].fill(NaN);
    return pass;
  };
  const how = { minPasses, scatter, featureWeights, places, turns: vehicles.map(turnDoubtOf), railDistance };

  const onEdge = progress('Surveying edges', passed.length);
  const combined = passed.map((edge) => {
    const result = combinePasses(corrected(store.passesOf(edge)).map(withoutBiased), how);
    onEdge();
    return result;
  });
  const moves = solveLines(
    combined.map(({ line }) => line),
    store.joints,
  );
  combined.forEach(({ edge }, i) => moveOntoGates(edge, moves[i]));

  const sources = store.movements.map(([{ source }]) => source);
  const has = (vehicle: number, name: 'roll' | 'pitch'): boolean =>
    sample.some((passes) => passes.some((pass) => pass.source.vehicle === vehicle && pass[name].some(Number.isFinite)));
  return {
    ...{ map, minPasses, joints: store.joints },
    edges: new Map(combined.map(({ edge }) => [edge.gates.edge.id, edge])),
    runs: [...new Set(sources.map(({ vehicle, run }) => `${vehicles[vehicle].name}/${run}`))].sort(),
    days: [...new Set(sources.map(({ day }) => day))].sort(),
    calibrations: vehicles.map((own, v) =>
      calibrationOfVehicle(own, v, places, { roll: has(v, 'roll'), pitch: has(v, 'pitch') }),
    ),
    passesOver: (edgeId) => corrected(store.passesOf(store.edge(edgeId) as PassedEdge)),
  };
}

async function fitVehicles({ lake, settings, progress }: SurveyRequest, days: ChosenDay[]): Promise<SurveyVehicle[]> {
  const latest = [...new Set(days.map(({ vehicle }) => vehicle))]
    .sort()
    .map((name) => days.filter(({ vehicle }) => vehicle === name).slice(0, CALIBRATION_SAMPLE.days));
  const onDay = progress('Calibrating', latest.flat().length);
  const vehicles: SurveyVehicle[] = [];
  for (const own of latest) vehicles.push(await fitVehicle(lake, own, settings, onDay));
  return vehicles;
}

async function readPasses(
  { lake, progress }: SurveyRequest,
  days: ChosenDay[],
  vehicles: SurveyVehicle[],
  store: PassStore,
): Promise<void> {
  const onDay = progress('Reading days', days.length);
  for (const { points, runs, day, vehicle: name } of days) {
    const vehicle = vehicles.findIndex((own) => own.name === name);
    await forEachRunIn(lake, points, (run, movements) => {
      const applied = runs.get(run)?.applied;
      if (!applied) return;
      const [source, mounting] = [{ vehicle, run, day }, mountingOf(vehicles[vehicle], applied)];
      waysOf(movements, mounting).forEach((way, i) => addPasses(store, source, movements[i], way, mounting));
    });
    onDay();
  }
}

/** Some edges from all over the network, few enough for their passes to be in memory together. Each receiver is among them. */
function sampleOf(edges: PassedEdge[]): PassedEdge[] {
  const sizeOf = ({ passes }: PassedEdge): number => passes.reduce((sum, { count }) => sum + count, 0);
  const stride = Math.ceil(edges.reduce((sum, edge) => sum + sizeOf(edge), 0) / CALIBRATION_SAMPLE.crossings);
  const seen = new Map<number, number>();
  return edges.filter(({ passes }) => {
    const receivers = [...new Set(passes.map(({ receiver }) => receiver))];
    for (const receiver of receivers) seen.set(receiver, (seen.get(receiver) ?? -1) + 1);
    return Math.min(...receivers.map((receiver) => seen.get(receiver) ?? 0)) % stride === 0;
  });
}

function featureWeightsOf(sample: CorrectedPass[][], vehicles: SurveyVehicle[]): Record<FeatureName, Float64Array> {
  const weightsOf = (name: FeatureName): Float64Array =>
    Float64Array.from(vehicles, (_, vehicle) => {
      const sigma = sigmaBetweenPasses(
        sample,
        ({ source }) => source.vehicle === vehicle,
        (a, b, k) => a[name][k - a.first] - at(b[name], k - b.first),
      );
      return 1 / trustedSigma(name, sigma, dayCountOf(sample)) ** 2;
    });
  return Object.fromEntries(FEATURE_NAMES.map((name) => [name, weightsOf(name)])) as Record<FeatureName, Float64Array>;
}
