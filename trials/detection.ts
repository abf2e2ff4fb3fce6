import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RADIANS_PER_DEGREE } from '../shared/base/geometry/angles.ts';
import { LocalScale } from '../shared/base/geometry/ellipsoid.ts';
import { queryRows } from '../shared/lake/sql/engine.ts';
import type { SettingsInput } from '../shared/model/settings.ts';
import { openDuckDb } from '../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';
import { runLocally } from '../shared/runtime/local/run.ts';
import type { EdgeKind } from '../shared/simulation/railway/line.ts';
import type { SimulationOptions } from '../shared/simulation/options.ts';
import type { SimulatedRun } from '../shared/simulation/run.ts';
import { simulate, type SimulatedFile, type Simulation } from '../shared/simulation/simulate.ts';
import { writeSimulatedFiles } from '../shared/simulation/write.ts';

/** What the pipeline made of one simulated sample. */
export interface Verdict {
  run: SimulatedRun;
  epochUs: number;
  /** Index into the run's fault events, or -1. */
  event: number;
  /** Of the edge that the coach was on. */
  place: EdgeKind;
  verified: boolean;
  integrity: number;
  /** m in plan from the published track point to where the coach was. */
  miss: number;
  /** m from the published position on the edge to the true one; NaN on another edge. */
  missAlongEdge: number;
  /** The part of `miss` that lies along the coach, and the published bound on it. */
  missAlong: number;
  bound: number | null;
}

interface PointRow {
  epoch_us: number;
  status: string;
  integrity: number;
  edge_id: string;
  edge_position: number;
  track_longitude: number;
  track_latitude: number;
  along_track_bound: number | null;
}

const DAY_MS = 86_400_000;

/**
 * Puts the seeds 1 to `seeds` through the whole pipeline, from CSV to the `points` table.
 * Each seed is one day with its own map, so it gets its own thresholds.
 */
export async function runTrials(
  options: SimulationOptions,
  settings: SettingsInput,
  seeds: number,
): Promise<Verdict[]> {
  const simulations = Array.from({ length: seeds }, (_, i) => {
    const firstDay = new Date(Date.UTC(2025, 0, 1) + i * DAY_MS).toISOString().slice(0, 10);
    return simulate({ ...options, seed: i + 1, firstDay, days: 1, truth: false, settings: i === 0 && settings });
  });
  const points = await pointsOf(simulations.flatMap((simulation) => [...simulation.files()]));
  return simulations.flatMap((simulation) => judge(simulation, points));
}

async function pointsOf(files: SimulatedFile[]): Promise<Map<number, PointRow>> {
  const folder = await mkdtemp(join(tmpdir(), 'railtruth-detection-'));
  try {
    const [uploads, lake] = [join(folder, 'uploads'), join(folder, 'lake')];
    await writeSimulatedFiles(uploads, files);
    for (const report of await runLocally(uploads, lake)) {
      if (report.result === 'failed') throw new Error(`The ${report.job.stage} stage failed: ${report.reason}`);
    }
    const engine = await openDuckDb(new FolderStore(lake));
    const columns =
      'epoch_us, status, integrity, edge_id, edge_position, track_longitude, track_latitude, along_track_bound';
    const rows = await queryRows<PointRow>(engine, `SELECT ${columns} FROM points`).finally(() => engine.close());
    return new Map(rows.map((row) => [row.epoch_us, row]));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function judge({ network, runs }: Simulation, points: Map<number, PointRow>): Verdict[] {
  const scale = new LocalScale();
  const kinds = Object.fromEntries(network.edges.map(({ id, kind }) => [id, kind]));
  return [...runs()].flatMap((run) => {
    const { recording, truth } = run.samples();
    return Array.from(recording.epochUs, (epochUs, i): Verdict => {
      const point = points.get(epochUs);
      if (!point) throw new Error(`The pipeline published no point for sample ${i} of run ${run.id}.`);
      const { east, north } = scale.at(truth.latitude[i]);
      const yaw = recording.yaw[i] * RADIANS_PER_DEGREE;
      const eastward = (point.track_longitude - truth.longitude[i]) * east;
      const northward = (point.track_latitude - truth.latitude[i]) * north;
      return {
        run,
        epochUs,
        event: truth.event[i],
        place: kinds[truth.edgeId[i]],
        verified: point.status === 'verified',
        integrity: point.integrity,
        miss: Math.hypot(eastward, northward),
        missAlong: Math.abs(eastward * Math.sin(yaw) + northward * Math.cos(yaw)),
        bound: point.along_track_bound,
        missAlongEdge: point.edge_id === truth.edgeId[i] ? Math.abs(point.edge_position - truth.edgePosition[i]) : NaN,
      };
    });
  });
}

/** The indices of each fault event's samples. */
export function eventsIn(verdicts: Verdict[]): number[][] {
  const events: number[][] = [];
  verdicts.forEach(({ run, event }, i) => {
    if (event < 0) return;
    if (run !== verdicts[i - 1]?.run || event !== verdicts[i - 1].event) events.push([]);
    events[events.length - 1].push(i);
  });
  return events;
}

/** False alarms would notice any long event by chance, so only a sample that passes without the fault counts. */
export function isNoticed(event: number[], faulty: Verdict[], clean: Verdict[]): boolean {
  return event.some((i) => !faulty[i].verified && clean[i].verified);
}
