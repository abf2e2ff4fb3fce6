import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { readMapIn, surveyIn } from '../../../trials/survey.ts';
import { scratchFolder, writeFiles } from '../../support/files.ts';
import { runFiles } from '../../support/straight-line.ts';

export const dayOf = (i) => `2019-05-${String(i + 1).padStart(2, '0')}`;

/** One eastward pass a day over the straight line. Each change is as for `straightLineRecording`. */
export const passes = (changes, firstDay = 0) =>
  Object.assign(
    {},
    ...changes.map((change, i) =>
      runFiles(`V/day-${firstDay + i}`, {
        start: `${dayOf(firstDay + i)}T06:00:00Z`,
        change: typeof change === 'function' ? change : () => change,
      }),
    ),
  );

/** The change that makes a pass go west from 890 m, with the coach turned or running backwards. */
export const westwards =
  (isBackwards, rest = {}) =>
  (i) => ({
    east: 890 - 20 * i,
    ...(isBackwards ? { speed: -20 } : { yaw: 270 }),
    ...rest,
  });

/** Processes uploads (key to text) and surveys them, in this process. */
export async function surveyed(files) {
  const folder = scratchFolder();
  writeFiles(join(folder, 'uploads'), files);
  const summary = await surveyIn(folder);
  const out = join(folder, 'surveyed');
  const rows = parse(readFileSync(join(out, 'features.csv')), { columns: true, cast: true });
  return { folder, out, summary, rows, edges: await readMapIn(out) };
}

/** The row of an edge that is nearest to a position. */
export const rowAt = (rows, edgeId, position) =>
  rows
    .filter((row) => row.edge_id === edgeId)
    .reduce((a, b) => (Math.abs(b.position - position) < Math.abs(a.position - position) ? b : a));
