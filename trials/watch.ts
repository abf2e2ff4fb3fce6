// Puts runs through the monitor and through the batch, in memory, and compares the two.
import { Readable } from 'node:stream';
import type { InputFile } from '../shared/formats/files/input-file.ts';
import { readSettings } from '../shared/formats/files/settings.ts';
import { readMapFolder } from '../shared/formats/maps/map-folder.ts';
import { readRecording, recordingOptionsOf } from '../shared/formats/runs/recording.ts';
import { readRoute } from '../shared/formats/runs/route.ts';
import { judgeSamples } from '../shared/method/checks/integrity.ts';
import { placeRun } from '../shared/method/checks/place-run.ts';
import { ThresholdEstimator } from '../shared/method/checks/thresholds.ts';
import { inferRoute } from '../shared/method/inference/infer-route.ts';
import { measureRun } from '../shared/method/measure-run.ts';
import { Monitor } from '../shared/method/monitor/monitor.ts';
import { type Status, STATUSES } from '../shared/model/checks.ts';
import { FIX_KIND_BY_CODE } from '../shared/model/fix-kinds.ts';
import type { LiveSample, Recording } from '../shared/model/recording.ts';
import { vehicleSettings } from '../shared/model/settings.ts';
import { SETTINGS_KEY } from '../shared/model/uploads.ts';
import type { SimulationOptions } from '../shared/simulation/options.ts';
import { simulate } from '../shared/simulation/simulate.ts';

/** What the monitor is given. Without a route, the batch infers its own. */
export interface WatchSetup {
  hasRoute: boolean;
  hasThresholds: boolean;
}

export interface WatchFigures {
  samples: number;
  /** Of the samples, those with the batch's status. */
  equal: number;
  /** The samples in a fault, and those of them that each verifies. */
  faulty: number;
  faultyVerified: { batch: number; monitor: number };
  /** The verified samples outside faults. */
  cleanVerified: { batch: number; monitor: number };
  /** The samples that each verifies on another edge than the true one, away from its ends. */
  wrongTrack: { batch: number; monitor: number };
  /** For each fault that the batch rejects: s from then until the monitor first says `violated`, and first withholds. */
  delays: { fault: string; violated: number; withheld: number }[];
}

/** m from an edge's end within which noise may put a sample on the next edge. */
const NEAR_END = 25;

export function samplesOf({
  epochUs,
  latitude,
  longitude,
  roll,
  pitch,
  yaw,
  yawRate,
  speed,
  fixKind,
}: Recording): LiveSample[] {
  return Array.from(epochUs, (time, i) => ({
    epochUs: time,
    latitude: latitude[i],
    longitude: longitude[i],
    roll: roll[i],
    pitch: pitch[i],
    yaw: yaw[i],
    yawRate: yawRate[i],
    speed: speed[i],
    fixKind: fixKind && FIX_KIND_BY_CODE[fixKind[i]],
  }));
}

export const noFigures = (): WatchFigures => ({
  samples: 0,
  equal: 0,
  faulty: 0,
  faultyVerified: { batch: 0, monitor: 0 },
  cleanVerified: { batch: 0, monitor: 0 },
  wrongTrack: { batch: 0, monitor: 0 },
  delays: [],
});

/** Adds one simulated day to the figures of each setup. Every run starts a new monitor. */
export async function watchDay(
  options: SimulationOptions,
  trials: (WatchSetup & { figures: WatchFigures })[],
): Promise<void> {
  const simulation = simulate({ ...options, days: 1, truth: false, balises: false });
  const files = new Map(
    [...simulation.files()].map(({ key, chunks }): [string, InputFile] => [
      key,
      { name: key, size: 0, open: () => Readable.from([Buffer.from([...chunks()].join(''))]) },
    ]),
  );
  const fileAt = (key: string): InputFile => files.get(key) as InputFile;
  const settings = await readSettings(fileAt(SETTINGS_KEY));
  const name = simulation.options.vehicle;
  const vehicle = vehicleSettings(settings, name);
  const { edges } = await readMapFolder(
    [...files.values()].filter((file) => file.name.startsWith('maps/')),
    settings,
  );
  const byId = new Map(edges.map((edge) => [edge.id, edge]));
  const runs = [];
  for (const run of simulation.runs()) {
    const { recording } = await readRecording(fileAt(`recordings/${name}/${run.id}.csv`), recordingOptionsOf(vehicle));
    const { entries } = await readRoute(fileAt(`routes/${name}/${run.id}.csv`), settings.routes);
    runs.push({ run, recording, entries, truth: run.samples().truth });
  }

  for (const { hasRoute, hasThresholds, figures } of trials) {
    const estimator = new ThresholdEstimator(
      vehicle.sigmaCaps,
      runs.reduce((sum, { recording }) => sum + recording.length, 0),
    );
    const measured = runs.map(({ recording, entries }) => {
      const route = hasRoute ? entries : inferRoute(edges, recording);
      const inputs = {
        recordingName: '',
        routeName: '',
        recording,
        route,
        edges: byId,
        passages: [],
        balises: new Map(),
      };
      const placement = placeRun(inputs, settings, vehicle);
      const samples = measureRun(placement, vehicle).samples(0, recording.length);
      estimator.add(samples);
      return { samples, edges: placement.match.trajectory.edges };
    });
    const thresholds = estimator.finish();
    runs.forEach(({ run, recording, entries, truth }, k) => {
      const { samples } = measured[k];
      const { status } = judgeSamples(samples, { ...vehicle, thresholds });
      const route = hasRoute ? { name: 'route', entries } : undefined;
      const monitor = new Monitor({
        edges,
        settings,
        vehicle,
        route,
        thresholds: hasThresholds ? thresholds : undefined,
      });
      const live = samplesOf(recording).map((sample) => monitor.check(sample));
      const batch = Array.from(status, (code, i) => ({
        status: STATUSES[code],
        edgeId: measured[k].edges[samples.edge[i]].id,
      }));
      const isMidEdge = (i: number): boolean =>
        truth.edgePosition[i] > NEAR_END &&
        truth.edgePosition[i] < (byId.get(truth.edgeId[i])?.position.at(-1) ?? Infinity) - NEAR_END;
      live.forEach((verdict, i) => {
        const isFaulty = truth.event[i] >= 0;
        figures.samples++;
        if (verdict.status === batch[i].status) figures.equal++;
        if (isFaulty) figures.faulty++;
        for (const [who, { status: own, edgeId }] of [
          ['batch', batch[i]],
          ['monitor', verdict],
        ] as const) {
          if (own !== 'verified') continue;
          (isFaulty ? figures.faultyVerified : figures.cleanVerified)[who]++;
          if (edgeId !== truth.edgeId[i] && isMidEdge(i)) figures.wrongTrack[who]++;
        }
      });
      run.events.forEach(({ fault }, event) => {
        const firstUs = (verdicts: { status: Status }[], test: (status: Status) => boolean): number =>
          recording.epochUs[verdicts.findIndex((one, i) => truth.event[i] === event && test(one.status))] ?? Infinity;
        const rejectedUs = firstUs(batch, (own) => own === 'violated');
        if (rejectedUs === Infinity) return;
        const delay = (test: (status: Status) => boolean): number => (firstUs(live, test) - rejectedUs) / 1e6;
        figures.delays.push({
          fault,
          violated: delay((own) => own === 'violated'),
          withheld: delay((own) => own !== 'verified'),
        });
      });
    });
  }
}
