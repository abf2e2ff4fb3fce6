// Surveys of simulated campaigns, judged against what the simulator knows.
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { MapChange } from '../shared/analysis/survey/output/changes.ts';
import { mapFiles } from '../shared/analysis/survey/output/map-files.ts';
import { summariseSurvey, type SurveySummary } from '../shared/analysis/survey/output/summary.ts';
import { surveyTrack } from '../shared/analysis/survey/survey.ts';
import { LocalScale } from '../shared/base/geometry/ellipsoid.ts';
import { lengthOf, measureLine, pointAt } from '../shared/base/geometry/polyline.ts';
import { readMapFolder } from '../shared/formats/maps/map-folder.ts';
import { surveyedTrackChunks } from '../shared/formats/maps/write-surveyed-map.ts';
import type { Quantity } from '../shared/model/edge-survey.ts';
import type { Edge } from '../shared/model/edge.ts';
import { DEFAULT_SETTINGS } from '../shared/model/settings.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';
import { localFile } from '../shared/runtime/local/local-file.ts';
import { writeMapFolder } from '../shared/runtime/local/map-output.ts';
import { runLocally } from '../shared/runtime/local/run.ts';
import { withScratchFile } from '../shared/runtime/local/scratch-file.ts';
import type { MapFault } from '../shared/simulation/map-faults.ts';
import type { SimulationOptions } from '../shared/simulation/options.ts';
import { CorrelatedNoise, Random } from '../shared/simulation/random.ts';
import { type Simulation } from '../shared/simulation/simulate.ts';
import { writeSimulation } from '../shared/simulation/write.ts';

export async function readMapIn(folder: string): Promise<Map<string, Edge>> {
  const files = await Promise.all(readdirSync(folder).map((name) => localFile(join(folder, name))));
  return new Map((await readMapFolder(files, DEFAULT_SETTINGS)).edges.map((edge) => [edge.id, edge]));
}

/** Processes `folder`/uploads, and surveys the lake into `folder`/surveyed. */
export async function surveyIn(folder: string): Promise<SurveySummary> {
  await runLocally(join(folder, 'uploads'), join(folder, 'lake'));
  const quiet = { progress: () => () => undefined, warn: () => undefined };
  const request = {
    lake: new FolderStore(join(folder, 'lake')),
    settings: DEFAULT_SETTINGS,
    selection: {},
    minPasses: 3,
  };
  return withScratchFile(async (scratch) => {
    const survey = await surveyTrack({ ...request, ...quiet, scratch });
    await writeMapFolder(join(folder, 'surveyed'), mapFiles(survey));
    return summariseSurvey(survey);
  });
}

/** An edge that the map lacks has no place at which a change could be listed. */
const QUANTITY_OF_FAULT: Partial<Record<MapFault['fault'], Quantity>> = {
  'wrong-cant': 'cant',
  'wrong-features': 'gradient',
  'displaced-track': 'lateral',
};

export interface FaultTrial {
  surveyedKm: number;
  /** The map's faults on surveyed track. `found` is the listed difference over the true one, if it is listed. */
  faults: (MapFault & { found: number | undefined })[];
  falseChanges: MapChange[];
}

/** Surveys a simulation's own map, in an empty folder. */
export async function faultTrial(folder: string, options: SimulationOptions): Promise<FaultTrial> {
  const { mapFaults } = await writeSimulation(join(folder, 'uploads'), { ...options, truth: false });
  const { changes, kept, km } = await surveyIn(folder);
  const overlap = (fault: MapFault, own: Pick<MapChange, 'edge_id' | 'from_position' | 'to_position'>): number =>
    own.edge_id === fault.edgeId
      ? Math.max(0, Math.min(fault.to, own.to_position) - Math.max(fault.from, own.from_position))
      : 0;
  const shows = (fault: MapFault, change: MapChange): boolean =>
    change.quantity === QUANTITY_OF_FAULT[fault.fault] && overlap(fault, change) > 0;
  const isSurveyed = (fault: MapFault): boolean =>
    kept.reduce((sum, own) => sum + overlap(fault, own), 0) < (fault.to - fault.from) / 2;
  return {
    surveyedKm: km.surveyed,
    faults: mapFaults
      .filter((fault) => fault.fault in QUANTITY_OF_FAULT && isSurveyed(fault))
      .map((fault) => {
        const change = changes.find((own) => shows(fault, own));
        return { ...fault, found: change && -change.difference / fault.size };
      }),
    falseChanges: changes.filter((change) => !mapFaults.some((fault) => shows(fault, change))),
  };
}

/** As from aerial images: a vertex every 30 m, off by 1.5 m along each axis, which changes over 300 m. */
const TRACING = { spacing: 30, sigma: 1.5, memory: 300 };

/** Replaces the map of a simulation in `uploads` by a traced one with no features. It returns the map as it was. */
export async function traceMap(uploads: string, { options }: Simulation): Promise<Map<string, Edge>> {
  const folder = join(uploads, 'maps', options.firstDay);
  const exact = await readMapIn(folder);
  const random = new Random(options.seed, 'tracing');
  const scale = new LocalScale();
  // The error of a joint depends on its place alone, so that its edges still meet.
  const errorAt = ([x, y]: number[]): number[] => {
    const own = new Random(options.seed, x.toFixed(5), y.toFixed(5));
    return [0, 1].map(() => TRACING.sigma * own.normal());
  };
  const traced = [...exact.values()].map((edge): Edge => {
    const steps = Math.ceil(lengthOf(edge) / TRACING.spacing);
    const places = Array.from({ length: steps + 1 }, (_, i) => pointAt(edge, (i * lengthOf(edge)) / steps));
    const ends = [errorAt(places[0]), errorAt(places[steps])];
    const [longitude, latitude] = [0, 1].map((axis) => {
      const noise = new CorrelatedNoise(random, TRACING.sigma, TRACING.memory, TRACING.spacing);
      const errors = places.map(() => noise.next());
      const perDegree = scale.at(places[0][1])[axis === 0 ? 'east' : 'north'];
      const [toStart, toEnd] = [ends[0][axis] - errors[0], ends[1][axis] - errors[steps]];
      return places.map(
        (place, i) => place[axis] + (errors[i] + toStart + (i / steps) * (toEnd - toStart)) / perDegree,
      );
    });
    return { id: edge.id, ...measureLine(longitude, latitude), features: {}, links: edge.links };
  });
  rmSync(folder, { recursive: true });
  mkdirSync(folder);
  writeFileSync(join(folder, 'track.geojson'), [...surveyedTrackChunks(traced, {})].join(''));
  return exact;
}

/** Moves the runs from a day on into `folder`/later. */
export function setAside(folder: string, vehicle: string, firstDay: string): void {
  for (const kind of ['recordings', 'routes']) {
    const [from, to] = ['uploads', 'later'].map((name) => join(folder, name, kind, vehicle));
    mkdirSync(to, { recursive: true });
    for (const name of readdirSync(from)) if (name >= firstDay) renameSync(join(from, name), join(to, name));
  }
}
