import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { distanceBetween } from '../shared/base/geometry/ellipsoid.ts';
import { queryRows } from '../shared/lake/sql/engine.ts';
import type { SettingsInput } from '../shared/model/settings.ts';
import { openDuckDb } from '../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';
import { runLocally } from '../shared/runtime/local/run.ts';
import type { EdgeKind } from '../shared/simulation/line.ts';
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
}

interface PointRow {
  epoch_us: number;
  status: string;
  integrity: number;
  edge_id: string;
  edge_position: number;
  track_longitude: number;
  track_latitude: number;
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
    const columns = 'epoch_us, status, integrity, edge_id, edge_position, track_longitude, track_latitude';
    const rows = await queryRows<PointRow>(engine, `SELECT ${columns} FROM points`).finally(() => engine.close());
    return new Map(rows.map((row) => [row.epoch_us, row]));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function judge({ network, runs }: Simulation, points: Map<number, PointRow>): Verdict[] {
  const kinds = Object.fromEntries(network.edges.map(({ id, kind }) => [id, kind]));
  return [...runs()].flatMap((run) => {
    const { recording, truth } = run.samples();
    return Array.from(recording.epochUs, (epochUs, i): Verdict => {
      const point = points.get(epochUs);
      if (!point) throw new Error(`The pipeline published no point for sample ${i} of run ${run.id}.`);
      return {
        run,
        epochUs,
        event: truth.event[i],
        place: kinds[truth.edgeId[i]],
        verified: point.status === 'verified',
        integrity: point.integrity,
        miss: distanceBetween(point.track_longitude, point.track_latitude, truth.longitude[i], truth.latitude[i]),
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
