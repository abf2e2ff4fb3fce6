import { readFileSync } from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { scratchFolder } from '../../support/files.ts';
import { select } from '../../support/lake.ts';
import { microseconds, read } from '../read.ts';

const NOON = microseconds('2022-02-01T12:00:00Z');
const ROWS = Array.from({ length: 5000 }, (_, i) => i);

async function duckDbParquet(query, options = '') {
  const folder = scratchFolder();
  await select(folder, `COPY (${query}) TO '${folder}/run.parquet' (FORMAT parquet ${options})`);
  return readFileSync(`${folder}/run.parquet`);
}

test.each([
  ['snappy', 'V1', `make_timestamp(${NOON} + i * 10001)`],
  ['zstd', 'V2', `make_timestamp_ns((${NOON} + i * 10001) * 1000 + 999)`],
  ['gzip', 'V2', `${NOON} + i * 10001`],
  ['brotli', 'V1', `make_timestamp(${NOON} + i * 10001)::VARCHAR`],
  ['lz4_raw', 'V2', `make_timestamp(${NOON} + i * 10001)::TIME`],
])('row groups with %s in %s, with nulls, dictionaries and the time as %s', async (codec, version, time) => {
  const columns = `${time} AS time, 47 + i / 1024 AS lat, [i] AS height, 8.25::DECIMAL(20, 2) AS lon, 'W' AS lon_dir,
    CASE WHEN i % 3 > 0 THEN i / 2 END AS roll, (i % 4)::FLOAT AS pitch, NULL::DOUBLE AS yaw, DATE '2022-02-01' AS date`;
  const bytes = await duckDbParquet(
    `SELECT ${columns} FROM range(5000) t(i)`,
    `, COMPRESSION ${codec}, PARQUET_VERSION ${version}, ROW_GROUP_SIZE 2048`,
  );
  const { recording } = await read(bytes, {}, 'no-extension');
  const names = ['epochUs', 'latitude', 'longitude', 'height', 'roll', 'pitch', 'yaw'];
  expect(ROWS.map((i) => names.map((name) => recording[name][i])).join('\n')).toBe(
    ROWS.map((i) => [NOON + i * 10001, 47 + i / 1024, -8.25, NaN, i % 3 ? i / 2 : NaN, i % 4, NaN]).join('\n'),
  );
});

test('version 2 pages, several to a column, with booleans', async () => {
  const columns = {
    timestamp: ROWS.map((i) => new Date(NOON / 1000 + i)),
    lat: ROWS.map(() => 47.5),
    lon: ROWS.map(() => 8.5),
    speed: ROWS.map((i) => (i % 7 ? i + 0.5 : null)),
    back: ROWS.map((i) => i > 99),
  };
  const bytes = parquetWriteBuffer({
    columnData: Object.entries(columns).map(([name, data]) => ({ name, data })),
    pageSize: 1000,
  });
  const { recording } = await read(bytes, { recording: { columns: { direction: 'back' }, backwardsValues: ['true'] } });
  expect([recording.epochUs[4999], [...recording.speed]]).toEqual([
    NOON + 4_999_000,
    ROWS.map((i) => (i % 7 ? (i + 0.5) * (i > 99 ? -1 : 1) : NaN)),
  ]);
});

test('more than ten million rows are refused before they are read', async () =>
  expect(read(await duckDbParquet('SELECT 1 AS time, 1 AS lat, 1 AS lon FROM range(10000001)'))).rejects.toThrow(
    /more than 10,000,000 rows/,
  ));
