import { Explainer } from '../../../shared/analysis/findings/explain.ts';
import { readRuns } from '../../../shared/analysis/findings/run-points.ts';
import { openDuckDb } from '../../../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';

/** The findings of each run of a lake, by `<vehicle>/<run>`. `statements` gets the SQL that was run. */
export async function findingsIn(folder, statements = []) {
  const lake = new FolderStore(folder);
  const duckDb = await openDuckDb(lake);
  const engine = { ...duckDb, pages: (sql) => (statements.push(sql), duckDb.pages(sql)) };
  const explainer = await Explainer.open(engine, lake, {});
  const findings = {};
  for await (const run of readRuns(engine, {})) findings[`${run.vehicle}/${run.run}`] = await explainer.explain(run);
  await engine.close();
  return findings;
}

export const causesOf = (findings) => findings.map(({ cause }) => cause).filter((cause) => cause !== 'noise');

export const pointsOf = (findings) => findings.reduce((sum, { points }) => sum + points, 0);
