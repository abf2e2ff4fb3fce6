import { Readable } from 'node:stream';
import { evaluateAgainst } from '../../../shared/analysis/evaluation/against-truth.ts';
import { readCandidate } from '../../../shared/truth/evaluation/candidate.ts';
import { sampleColumns } from '../../../shared/analysis/evaluation/outputs/rows.ts';
import { rowObjects } from '../../../shared/analysis/export/row-files.ts';
import { timeOf, truthOf } from '../location/by-hand.ts';

/** Each row of the log is its second, and then its cells. */
export async function evaluatedOn(run, header, rows, options = {}) {
  const lines = rows.map(([second, ...cells]) => [new Date(timeOf(second) / 1000).toISOString(), ...cells].join());
  const bytes = Buffer.from(`timestamp,${header}\n${lines.join('\n')}\n`);
  const file = { name: 'log.csv', size: bytes.length, open: () => Readable.from([bytes]) };
  const { candidate, warnings } = await readCandidate(file, {});
  const { evaluation, samples } = await evaluateAgainst(truthOf(run), candidate, options);
  const columns = sampleColumns(evaluation, samples);
  return { evaluation, columns, samples: rowObjects(columns), warnings };
}

export const near = (...values) => values.map((value) => expect.closeTo(value, 2));
