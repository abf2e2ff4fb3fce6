import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Explainer } from '../shared/analysis/findings/explain.ts';
import type { Cause, Finding } from '../shared/analysis/findings/finding.ts';
import { readRuns, type RunPoints } from '../shared/analysis/findings/run-points.ts';
import { VERIFIED } from '../shared/method/checks/integrity.ts';
import type { SettingsInput } from '../shared/model/settings.ts';
import { openDuckDb } from '../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';
import { runLocally } from '../shared/runtime/local/run.ts';
import type { Fault, SimulationOptions } from '../shared/simulation/options.ts';
import type { SimulatedRun } from '../shared/simulation/run.ts';
import { simulate } from '../shared/simulation/simulate.ts';
import { writeSimulatedFiles } from '../shared/simulation/write.ts';

export const RIGHT_CAUSES: Record<Fault, Cause> = {
  'gnss-jump': 'position-fault',
  multipath: 'position-fault',
  'tunnel-drift': 'position-fault',
  'wheel-slide': 'odometer',
  'mounting-bias': 'mounting-bias',
  'along-track-shift': 'along-track-shift',
  'wrong-track': 'wrong-track',
  'route-gap': 'route-gap',
  'wrong-cant': 'map-fault',
  'wrong-features': 'map-fault',
  'displaced-track': 'map-fault',
  'unmapped-section': 'off-map',
  'curve-shift': 'along-track-shift',
  'curve-drift': 'along-track-shift',
};

export interface ExplainedEvent {
  fault: Fault;
  /** The cause that most of its rejected points were given. Undefined if none is rejected. */
  cause: Cause | undefined;
  rows: number[];
}

export interface ExplainedRun {
  id: string;
  findings: Finding[];
  events: ExplainedEvent[];
}

/**
 * Each seed is one day with its own map. Its lake is made in `folder`, unless that already holds it.
 * The labels meet the findings only here.
 */
export async function explainTrials(
  folder: string,
  options: SimulationOptions,
  settings: SettingsInput,
  seeds: number[],
): Promise<ExplainedRun[]> {
  const simulations = seeds.map((seed, i) => {
    const firstDay = new Date(Date.UTC(2025, 0, 1 + i)).toISOString().slice(0, 10);
    return simulate({ ...options, seed, firstDay, days: 1, truth: false, settings: i === 0 && settings });
  });
  const [uploads, lake] = [join(folder, 'uploads'), new FolderStore(join(folder, 'lake'))];
  if (!existsSync(uploads))
    await writeSimulatedFiles(
      uploads,
      simulations.flatMap((own) => [...own.files()]),
    );
  if (!existsSync(lake.root)) await runLocally(uploads, lake.root);

  const simulated = new Map(simulations.flatMap((own) => [...own.runs()]).map((run) => [run.id, run]));
  const engine = await openDuckDb(lake);
  const explainer = await Explainer.open(engine, lake, {});
  const explained: ExplainedRun[] = [];
  for await (const run of readRuns(engine, {})) {
    const findings = await explainer.explain(run);
    const truth = simulated.get(run.run);
    if (truth?.sampleCount === run.length)
      explained.push({ id: run.run, findings, events: match(truth, run, findings) });
  }
  await engine.close();
  if (explained.length < simulated.size) throw new Error(`The lake in ${folder} lacks some of the simulated points.`);
  return explained;
}

/** Whether a finding names a fault that none of the events under it is. */
export function isFalse({ cause, stretches }: Finding, events: ExplainedEvent[]): boolean {
  if (cause === 'noise' || cause === 'unknown') return false;
  // A fault also upsets the point after its last.
  const isUnder = (rows: number[]): boolean =>
    stretches.some(({ fromRow, toRow }) => toRow > rows[0] && fromRow <= rows[rows.length - 1] + 1);
  return !events.some(({ fault, rows }) => RIGHT_CAUSES[fault] === cause && isUnder(rows));
}

function match(simulated: SimulatedRun, run: RunPoints, findings: Finding[]): ExplainedEvent[] {
  const causes = new Array<Cause>(run.length);
  for (const { cause, stretches } of findings)
    for (const { fromRow, toRow } of stretches) causes.fill(cause, fromRow, toRow);
  const rowsOf = simulated.events.map((): number[] => []);
  simulated.samples().truth.event.forEach((event, row) => rowsOf[event]?.push(row));
  return simulated.events.flatMap(({ fault }, event): ExplainedEvent[] => {
    const rows = rowsOf[event];
    const votes = new Map<Cause, number>();
    for (const row of rows) if (run.status[row] !== VERIFIED) votes.set(causes[row], (votes.get(causes[row]) ?? 0) + 1);
    return rows.length === 0 ? [] : [{ fault, cause: [...votes].sort((a, b) => b[1] - a[1]).at(0)?.[0], rows }];
  });
}
