import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from '@uwdata/flechette';
import fc from 'fast-check';
import { readParquet } from 'parquet-wasm/node';
import { encodeParquet } from '../../../shared/formats/parquet/write.ts';
import { scratchFolder } from '../../support/files.ts';
import { select } from '../../support/lake.ts';

const encode = async (columns, batches) => Buffer.concat(await Array.fromAsync(encodeParquet(columns, batches)));
const columnsOf = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));

async function savedFile(columns, batches) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.parquet'), await encode(columns, batches));
  return [folder, `'${join(folder, 'a.parquet')}'`];
}

test('Apache Arrow’s own reader gets back every value and null', async () => {
  const orNull = (values) => fc.option(values, { freq: 4 });
  const row = fc.record({
    double: orNull(fc.double({ noNaN: true })),
    int: orNull(fc.integer()),
    bigint: orNull(fc.maxSafeInteger()),
    boolean: orNull(fc.boolean()),
    timestamp: orNull(fc.integer({ min: 0, max: 4e12 })),
    string: orNull(fc.string({ unit: 'grapheme' })),
    coded: fc.oneof(fc.constant('Zürich'), fc.string()),
  });
  const numbers = ['double', 'int', 'bigint', 'boolean', 'timestamp'];
  const columns = columnsOf({
    ...Object.fromEntries(numbers.map((type) => [type, type])),
    string: 'string',
    coded: 'string',
  });
  const batchOf = (rows) => {
    const values = [...new Set(rows.map(({ coded }) => coded))].sort();
    const data = Object.fromEntries(numbers.map((name) => [name, rows.map((cells) => Number(cells[name] ?? NaN))]));
    const coded = { values, codes: rows.map(({ coded }) => values.indexOf(coded)) };
    return { length: rows.length, columns: { ...data, string: rows.map(({ string }) => string), coded } };
  };
  const batches = fc.array(fc.array(row, { maxLength: 300, size: 'medium' }), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(batches, async (parts) => {
      const table = tableFromIPC(readParquet(await encode(columns, parts.map(batchOf))).intoIPCStream());
      expect(table.toArray()).toEqual(parts.flat());
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('DuckDB finds the right rows of a long file by its row groups’ bounds', async () => {
  // Four runs of 70,000 rows make two row groups. x counts up from -140,000, and is null at every seventh row.
  const batches = ['a', 'a', 'b', 'c'].map((run, part) => {
    const row = Float64Array.from({ length: 70_000 }, (_, i) => 70_000 * part + i);
    const columns = {
      run: { values: [run], codes: new Int32Array(70_000) },
      edge: { values: Array.from({ length: 700 }, (_, i) => `e${700 * part + i}`), codes: row.map((i) => i % 700) },
      at: row.map((i) => 1000 * i),
      x: row.map((i) => (i % 7 ? i - 140_000 : NaN)),
      noise: row.map(Math.sqrt),
    };
    return { length: 70_000, columns };
  });
  const types = { run: 'string', edge: 'string', at: 'timestamp', x: 'bigint', noise: 'double' };
  const [folder, file] = await savedFile(columnsOf(types), batches);
  const count = (condition) => `SELECT count(*) AS n FROM ${file} WHERE ${condition}`;
  const [groups, last, ...counts] = await select(
    folder,
    `SELECT stats_min_value AS least, stats_max_value AS greatest FROM parquet_metadata(${file}) WHERE path_in_schema = 'x'`,
    `SELECT * FROM ${file} WHERE x = 139999`,
    ...["run = 'a'", "run = 'c'", "edge = 'e2799'", 'x IS NULL', 'x < 0', 'noise <= 0', `"at" >= '1970-01-04'`].map(
      count,
    ),
  );
  expect(groups).toEqual([
    { least: '-139999', greatest: '-1' },
    { least: '1', greatest: '139999' },
  ]);
  expect(last).toEqual([
    { run: 'c', edge: 'e2799', at: '1970-01-04T05:46:39.000Z', x: 139_999, noise: Math.sqrt(279_999) },
  ]);
  expect(counts.map(([{ n }]) => n)).toEqual([140_000, 70_000, 100, 40_000, 120_000, 1, 280_000 - 3 * 86_400]);
});

test('recurring texts come back, and give the same bytes whatever was written before', async () => {
  const columns = columnsOf({ wkt: 'string' });
  const fileOf = (recurring) => encode(columns, [{ length: recurring.length, columns: { wkt: { recurring } } }]);
  const texts = Array.from({ length: 500 }, (_, i) => `LINESTRING (${i} 0, 8.00000000 47.${1e7 + 37 * i})`);
  // These end as the others do, so that only their full text tells them apart.
  const twins = texts.map((text) => text.replace('(', '(-'));
  const first = await fileOf(texts);
  for (const other of [twins, texts.slice(123), texts.filter((_, i) => i % 50), texts]) {
    const table = tableFromIPC(readParquet(await fileOf(other)).intoIPCStream());
    expect([...table.getChild('wkt')]).toEqual(other);
  }
  expect(await fileOf(texts)).toEqual(first);
});

test('a file with no rows keeps its columns', async () => {
  const [folder, file] = await savedFile(columnsOf({ x: 'double' }), []);
  expect(await select(folder, `SELECT count(x) AS n FROM ${file}`)).toEqual([[{ n: 0 }]]);
});

test('a column of the wrong length is an error', () =>
  expect(encode(columnsOf({ x: 'double' }), [{ length: 2, columns: { x: [1] } }])).rejects.toThrow('1 values, not 2'));
