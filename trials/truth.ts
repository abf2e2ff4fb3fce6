// Runs whose true position is known, placed on their routes once for many trials of the refined method.
import { existsSync } from 'node:fs';
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pointAt } from '../shared/base/geometry/polyline.ts';
import { groupRunFiles } from '../shared/lake/find-uploads.ts';
import type { Placement } from '../shared/method/checks/place-run.ts';
import { type VehicleSettings, vehicleSettings } from '../shared/model/settings.ts';
import { loadSettings } from '../shared/pipeline/settings-file.ts';
import { prepareRun } from '../shared/pipeline/stages/prepare-run.ts';
import { localContext } from '../shared/runtime/local/batch.ts';
import { runLocally } from '../shared/runtime/local/run.ts';
import type { SimulationOptions } from '../shared/simulation/options.ts';
import { simulate } from '../shared/simulation/simulate.ts';
import { writeSimulatedFiles } from '../shared/simulation/write.ts';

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

const DATA = process.env.RAILTRUTH_TEST_DATA ?? join(import.meta.dirname, '../../shared/data');

export const hasReferenceData = existsSync(join(DATA, 'along-track-sbb'));

/** One day for each of the seeds 1 to `seeds`. */
export async function simulatedDays(options: SimulationOptions, seeds: number): Promise<TrialDay[]> {
  const days: TrialDay[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const simulation = simulate({ ...options, seed, days: 1, truth: false });
    const uploaded = await inScratchFolder(async (uploads) => {
      await writeSimulatedFiles(uploads, [...simulation.files()]);
      return placeRuns(uploads);
    });
    const truths = new Map([...simulation.runs()].map((run) => [run.id, run.samples().truth]));
    days.push(
      dayOf(uploaded, ({ run }, i) => {
        const truth = truths.get(run);
        return truth && [truth.longitude[i], truth.latitude[i]];
      }),
    );
  }
  return days;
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
