import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from '@uwdata/flechette';
import fc from 'fast-check';
import { readParquet } from 'parquet-wasm/node';
import { batchConditions } from '../../../shared/analysis/export/batches.ts';
import { csvChunks } from '../../../shared/analysis/export/csv.ts';
import { geoParquetChunks } from '../../../shared/analysis/export/geo.ts';
import { localCsvChunks, localParquetChunks } from '../../../shared/analysis/export/local-points.ts';
import { queryRows, sqlText } from '../../../shared/lake/sql/engine.ts';
import { TABLES } from '../../../shared/model/tables.ts';
import { openDuckDb } from '../../../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom } from '../../support/lake.ts';
import { runFiles, straightLineMap } from '../../support/straight-line.ts';

const bytesOf = async (chunks) => Buffer.concat((await Array.fromAsync(chunks)).map((chunk) => Buffer.from(chunk)));
const ORDER = 'ORDER BY vehicle, epoch_us, run_id';

let engine;
beforeAll(async () => {
  // Each run has 45 points. `night` crosses the start of a day, and `z` comes before `a`.
  const lake = await lakeFrom({
    ...straightLineMap(),
    ...runFiles("O'Neil/night", { start: '2019-05-02T21:59:40Z' }),
    ...runFiles('V/a', { start: '2019-05-04T06:00:00Z' }),
    ...runFiles('V/z', { start: '2019-05-01T06:00:00Z' }),
    ...runFiles('Wär/=1+1', { start: '2019-05-02T06:00:00Z' }),
  });
  engine = await openDuckDb(new FolderStore(lake));
});
afterAll(() => engine.close());

const inBatches = async (size, list = '*') =>
  (await batchConditions(engine, 'true', size)).map((batch) => `SELECT ${list} FROM points WHERE ${batch} ${ORDER}`);

test.each([
  [1, [20, 25, 45, 45, 45]],
  [46, [90, 90]],
  [100, [135, 45]],
  [1000, [180]],
])('batches of %d points or more have every point once, in order', async (size, lengths) => {
  const batches = await Promise.all((await inBatches(size)).map((sql) => queryRows(engine, sql)));
  expect(batches.map(({ length }) => length)).toEqual(lengths);
  expect(batches.flat()).toEqual(await queryRows(engine, `SELECT * FROM points ${ORDER}`));
});

describe('a file from DuckDB’s batches equals one from rows', () => {
  const { columns } = TABLES.points;
  const list = columns.map(({ name }) => name).join(', ');
  const pages = () => engine.pages(`SELECT ${list} FROM points ${ORDER}`);

  test('as CSV', async () => {
    const text = String(await bytesOf(localCsvChunks(engine.fileOf, await inBatches(1, list), columns)));
    expect(text).toBe(String(await bytesOf(csvChunks(pages()))));
    expect(text).toContain("Wär,'=1+1,2019-05-02T06:00:00.000Z,");
  });

  test('as GeoParquet, to Apache Arrow and to a query that skips row groups', async () => {
    const read = (bytes) => tableFromIPC(readParquet(bytes).intoIPCStream());
    const path = join(scratchFolder(), 'a.parquet');
    writeFileSync(path, await bytesOf(localParquetChunks(engine.fileOf, await inBatches(1, list), columns)));
    const [joined, whole] = [readFileSync(path), await bytesOf(geoParquetChunks(pages(), columns))].map(read);
    expect(joined.schema).toEqual(whole.schema);
    expect(joined.toArray()).toEqual(whole.toArray());
    for (const where of ["vehicle = 'Wär'", "recorded_at >= '2019-05-04'"])
      expect(await queryRows(engine, `SELECT count(*) AS n FROM '${path}' WHERE ${where}`)).toEqual([{ n: 45 }]);
  });
});

test('DuckDB’s CSV spells numbers as JavaScript does, and disarms formulas', async () => {
  const anySize = fc.tuple(fc.double({ min: -10, max: 10, noNaN: true }), fc.integer({ min: -12, max: 12 }));
  const random = fc.sample(anySize, { seed: 1, numRuns: 300 }).map(([value, power]) => value * 10 ** power);
  const numbers = [0, -0, 3, -1e-4, 1e-5, -9.5e-5, 1e-6, -1.25e-6, 9.9e-7, 1e-10, ...random, ...random.map(Math.cbrt)];
  const csvOf = async (type, literals) => {
    const values = `SELECT unnest([${literals.join(', ')}, NULL]) AS x, 1 AS y`;
    const columns = [
      { name: 'x', type },
      { name: 'y', type: 'int' },
    ];
    return String(await bytesOf(localCsvChunks(engine.fileOf, [values], columns)));
  };
  const linesOf = (cells) => `x,y\n${[...cells, ''].map((cell) => `${cell},1\n`).join('')}`;
  expect(
    await csvOf(
      'double',
      numbers.map((value) => `'${value}'::double`),
    ),
  ).toBe(linesOf(numbers));
  const texts = ['-12', '+3.5', '-12+A1', '-1\n', '@x', '\tx', 'a,"b" c'];
  expect(await csvOf('string', texts.map(sqlText))).toBe(
    linesOf(['-12', '+3.5', "'-12+A1", `"'-1\n"`, "'@x", "'\tx", '"a,""b"" c"']),
  );
});
