// Runs whose true position is known, placed on their routes once for many trials of the refined method.
import { existsSync } from 'node:fs';
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { LocalScale } from '../shared/base/geometry/ellipsoid.ts';
import { pointAt } from '../shared/base/geometry/polyline.ts';
import type { InputFile } from '../shared/formats/files/input-file.ts';
import { readSettings } from '../shared/formats/files/settings.ts';
import { readPassages } from '../shared/formats/runs/passages.ts';
import { readRecording, recordingOptionsOf } from '../shared/formats/runs/recording.ts';
import { readRoute } from '../shared/formats/runs/route.ts';
import { readTrialMap } from '../shared/init/trial-map.ts';
import { groupRunFiles } from '../shared/lake/find-uploads.ts';
import type { Placement } from '../shared/method/checks/place-run.ts';
import { type VehicleSettings, vehicleSettings } from '../shared/model/settings.ts';
import { SETTINGS_KEY } from '../shared/model/uploads.ts';
import { loadSettings } from '../shared/pipeline/settings-file.ts';
import { placeOnMap, prepareRun } from '../shared/pipeline/stages/prepare-run.ts';
import { localContext } from '../shared/runtime/local/batch.ts';
import { runLocally } from '../shared/runtime/local/run.ts';
import type { SimulationOptions } from '../shared/simulation/options.ts';
import { simulate, type SimulatedFile } from '../shared/simulation/simulate.ts';

/** Longitude and latitude. */
type TruePosition = [number, number];

export interface TrialRun {
  placement: Placement;
  /** Per sample. */
  truth: TruePosition[];
}

/** Runs that share their thresholds, as those of one vehicle and day do. */
export interface TrialDay {
  settings: VehicleSettings;
  runs: TrialRun[];
}

interface UploadedRun {
  vehicle: string;
  run: string;
  settings: VehicleSettings;
  placement: Placement;
}

export const DATA = process.env.RAILTRUTH_TEST_DATA ?? join(import.meta.dirname, '../../shared/data');

export const hasReferenceData = existsSync(join(DATA, 'along-track-sbb'));

/** One day for each of the seeds 1 to `seeds`. */
export async function simulatedDays(options: SimulationOptions, seeds: number): Promise<TrialDay[]> {
  const days: TrialDay[] = [];
  for (let seed = 1; seed <= seeds; seed++) days.push(await simulatedDay({ ...options, seed }));
  return days;
}

/** Its files go through the real readers, in memory. A bound is relative to the map, so the truth has the map's offset. */
export async function simulatedDay(options: SimulationOptions): Promise<TrialDay> {
  const simulation = simulate({ ...options, days: 1, truth: false });
  const files = new Map([...simulation.files()].map((file) => [file.key, inputFileOf(file)]));
  const fileAt = (key: string): InputFile => files.get(key) as InputFile;
  const { vehicle, firstDay, balises } = simulation.options;
  const settings = await readSettings(fileAt(SETTINGS_KEY));
  const own = vehicleSettings(settings, vehicle);
  const reading = recordingOptionsOf(own);
  const mapFiles = [...files.values()].filter(({ name }) => name.startsWith('maps/'));
  const map = await readTrialMap(mapFiles, settings, firstDay);
  const { east = 0, north = 0 } = simulation.setupErrors?.mapOffset ?? {};
  const scale = new LocalScale();

  const runs: TrialRun[] = [];
  for (const run of simulation.runs()) {
    const [recordingFile, routeFile, passagesFile] = ['recordings', 'routes', 'balises'].map((folder) =>
      fileAt(`${folder}/${vehicle}/${run.id}.csv`),
    );
    const { recording } = await readRecording(recordingFile, reading);
    const route = (await readRoute(routeFile, settings.routes)).entries;
    const passages = balises ? (await readPassages(passagesFile, reading)).passages : [];
    const { longitude, latitude } = run.samples().truth;
    runs.push({
      placement: await placeOnMap(map, { recordingFile, routeFile, recording, route, passages }, settings, vehicle),
      truth: Array.from(latitude, (y, i) => [longitude[i] - east / scale.at(y).east, y - north / scale.north]),
    });
  }
  return { settings: { ...own, method: 'refined' }, runs };
}

function inputFileOf({ key, chunks }: SimulatedFile): InputFile {
  const bytes = Buffer.from([...chunks()].join(''));
  return { name: key, size: bytes.length, open: () => Readable.from([bytes]) };
}

/** A folder of the reference data that has an `expected/truth.csv`. */
export async function referenceDay(name: string): Promise<TrialDay> {
  const lines = (await readFile(join(DATA, name, 'expected/truth.csv'), 'utf8')).split('\n');
  const places = new Map(
    lines.map((line) => {
      const [run, epochUs, edgeId, position] = line.split(',');
      return [`${run} ${epochUs}`, { edgeId, position: Number(position) }];
    }),
  );
  return dayOf(await placeRuns(join(DATA, name, 'uploads')), ({ run, placement }, i) => {
    const place = places.get(`${run} ${placement.recording.epochUs[i]}`);
    const edge = placement.match.trajectory.edges.find(({ id }) => id === place?.edgeId);
    return place && edge && pointAt(edge, place.position);
  });
}

export async function misleadingDays(): Promise<TrialDay[]> {
  const days: TrialDay[] = [];
  for (const name of await readdir(join(DATA, 'misleading'))) days.push(await referenceDay(join('misleading', name)));
  return days;
}

/** The vehicle SHIFTED has the positions of REAL, moved 6 m ahead. So the track points of REAL are its truth. */
export async function boreasDay(): Promise<TrialDay> {
  const runs = await placeRuns(join(DATA, 'boreas/uploads'));
  const real = runs.find(({ vehicle }) => vehicle === 'REAL')?.placement.match;
  const shifted = runs.filter(({ vehicle }) => vehicle === 'SHIFTED');
  const day = dayOf(shifted, (_, i) => real && pointAt(real.trajectory, real.station[i]));
  return { ...day, settings: { ...day.settings, alongTrackLimit: null } };
}

function dayOf(runs: UploadedRun[], truthAt: (run: UploadedRun, sample: number) => TruePosition | undefined): TrialDay {
  return {
    settings: { ...runs[0].settings, method: 'refined' },
    runs: runs.map((uploaded) => ({
      placement: uploaded.placement,
      truth: Array.from(uploaded.placement.recording.epochUs, (_, i) => {
        const position = truthAt(uploaded, i);
        if (!position) throw new Error(`Sample ${i} of run ${uploaded.run} has no true position.`);
        return position;
      }),
    })),
  };
}

function placeRuns(uploads: string): Promise<UploadedRun[]> {
  return inScratchFolder(async (lake) => {
    // This compiles the map.
    await runLocally(uploads, lake);
    const context = localContext({ uploads, lake });
    const settings = await loadSettings(context.uploads);
    const runs: UploadedRun[] = [];
    for (const { vehicle, run, files } of groupRunFiles(await context.uploads.list('')).values()) {
      const { state, result } = await prepareRun(context, { vehicle, run }, files, settings);
      if (!result) throw new Error(`Run ${run} cannot be placed: ${state.reason}`);
      runs.push({ vehicle, run, settings: vehicleSettings(settings, vehicle), placement: result.placement });
    }
    return runs;
  });
}

async function inScratchFolder<T>(action: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'railtruth-trials-'));
  try {
    return await action(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
