import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { queryLake, railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';

/** The rows of a CSV file without quotes. */
export function rowsOf(path) {
  const [header, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((row) => row.split(','));
  return rows.map((row) => Object.fromEntries(header.map((name, i) => [name, row[i]])));
}

/** Runs the pipeline, and adds to each expected row the point of the same run and time. */
export async function runBeside(uploads, expected) {
  const lake = join(scratchFolder(), 'lake');
  const { status, stderr } = await railtruth(['run', uploads, '--lake', lake]);
  if (status !== 0) throw new Error(stderr);
  const points = await queryLake(lake, 'SELECT run_id, epoch_us, edge_id, status FROM points');
  const byKey = new Map(points.map((point) => [`${point.run_id} ${point.epoch_us}`, point]));
  return { lake, rows: expected.map((row) => ({ ...row, point: byKey.get(`${row.run_id} ${row.epoch_us}`) })) };
}

export const shareOf = (rows, holds) => rows.filter(holds).length / rows.length;
