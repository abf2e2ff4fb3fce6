import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { degreesEast, straightLineUploads } from '../../support/straight-line.ts';

let lake;
beforeAll(async () => (lake = await lakeFrom(straightLineUploads())));

async function exported(name, ...args) {
  const out = join(scratchFolder(), name);
  expect(await railtruth(['export', '--lake', lake, '--out', out, ...args])).toMatchObject({ status: 0 });
  return out;
}

test.each([
  [[], 44],
  [['--tolerate', 'roll'], 45],
  [['--tolerate', 'yaw'], 44],
  [['--max-flags', '1'], 45],
  [['--run', "o'ther"], 0],
])('CSV with %j has %d points', async (args, count) => {
  expect(
    readFileSync(await exported('a.csv', ...args), 'utf8')
      .trim()
      .split('\n'),
  ).toHaveLength(count + 1);
});

test('GeoJSON has five segments on each edge, and DuckDB reads the GeoParquet’s geometry', async () => {
  const { features } = JSON.parse(readFileSync(await exported('a.geojson', '--layer', 'segments'), 'utf8'));
  expect(features.map(({ geometry }) => geometry.type)).toEqual(Array(10).fill('LineString'));
  const [rows] = await select(
    lake,
    `SELECT recorded_at, geometry::varchar AS wkt FROM '${await exported('a.parquet')}'`,
  );
  expect(rows).toHaveLength(44);
  expect(rows[0]).toEqual({
    recorded_at: '2019-05-02T06:00:00.000Z',
    wkt: expect.stringContaining(`POINT (${String(degreesEast(10)).slice(0, 11)}`),
  });
});
