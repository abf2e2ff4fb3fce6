import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { projectRoot, scratchFolder } from './files.ts';

/** From Athena's function reference, and the keywords that a bracket may follow. */
const ATHENA_WORDS = [
  ...'abs array_agg avg cast coalesce concat_ws count lag ln max max_by min nullif replace round row_number'.split(' '),
  ...'floor greatest least sqrt stddev_pop sum translate'.split(' '),
  ...'and as from in join not or over when where'.split(' '),
];

const PARSER = `import { TrinoSQL } from 'dt-sql-parser/dist/parser/trino';
  const parser = new TrinoSQL();
  console.log(JSON.stringify(JSON.parse(require('fs').readFileSync(0)).filter((sql) => parser.validate(sql).length > 0)));`;

/** Each statement must parse as Trino, and call only functions that Athena has. */
export function expectAthenaSql(statements) {
  // The parser loads only when bundled.
  const outfile = join(scratchFolder(), 'parse.cjs');
  buildSync({ stdin: { contents: PARSER, resolveDir: projectRoot }, bundle: true, platform: 'node', outfile });
  const input = JSON.stringify(['SELECT FROM (', ...statements]);
  expect(JSON.parse(execFileSync(process.execPath, [outfile], { input }))).toEqual(['SELECT FROM (']);
  const called = [
    ...statements
      .join('\n')
      .replaceAll("'LINESTRING ('", '')
      .matchAll(/(\w+) ?\(/g),
  ].map(([, name]) => name.toLowerCase());
  expect(called.filter((name) => !ATHENA_WORDS.includes(name))).toEqual([]);
}
