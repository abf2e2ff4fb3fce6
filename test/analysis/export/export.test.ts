import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { csvChunks } from '../../../shared/analysis/export/csv.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { degreesEast, straightLineRecording, straightLineUploads } from '../../support/straight-line.ts';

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

test('GeoParquet with no point still has its columns', async () => {
  const file = await exported('a.parquet', '--from', '2020-01-01');
  expect(await select(lake, `SELECT count(geometry) + count(run_id) AS n FROM '${file}'`)).toEqual([[{ n: 0 }]]);
});

test('no flag lets through a point that lacked a required check, or lies near a failed balise', async () => {
  // Sample 3 has no pitch. The passage at 20 s passes and the one at 30 s fails, which leaves samples 0 to 20.
  const doubtful = await lakeFrom({
    ...straightLineUploads(),
    'recordings/MEWA12/first.csv': straightLineRecording({ change: (i) => (i === 3 ? { pitch: '' } : {}) }),
    'maps/2018-01-01/balises.csv': 'balise_id,edge_id,position\none,A,410\ntwo,B,100\n',
    'balises/MEWA12/first.csv': 'timestamp,balise_id\n2019-05-02T06:00:20Z,one\n2019-05-02T06:00:30Z,two\n',
    'settings.json': '{"baliseCheck": "enforce"}',
  });
  const secondsIn = async (...args) =>
    JSON.parse(readFileSync(await exported('a.geojson', '--lake', doubtful, ...args), 'utf8')).features.map(
      ({ properties }) => new Date(properties.recorded_at).getUTCSeconds(),
    );
  const upTo20 = [...Array(21).keys()];
  expect(await secondsIn()).toEqual(upTo20.filter((second) => second !== 3));
  expect(await secondsIn('--max-flags', '6')).toEqual(upTo20.filter((second) => second !== 3));
  expect(await secondsIn('--tolerate', 'pitch')).toEqual(upTo20);
});

test.each([
  [['--vehicle', 'MEWA21'], 'no vehicle "MEWA21" has any points. Did you mean "MEWA12"?'],
  [['--run', 'frist'], 'no run "frist" has any points. Did you mean "first"?'],
  [['--from', '2020-01-01'], 'no run matches'],
])('%j selects nothing, and is told so', async (args, warning) => {
  const { stderr } = await railtruth(['export', '--lake', lake, '--out', join(scratchFolder(), 'a.csv'), ...args]);
  expect(stderr).toContain(warning);
});

test('in CSV, text that is a plain number stays as it is, and a formula is disarmed', async () => {
  const rows = ['-12', '+3.5', '-12+A1', '-', '@x'].map((text) => [text]);
  expect((await Array.fromAsync(csvChunks([{ columns: ['id'], rows }]))).join('')).toBe(
    "id\n-12\n+3.5\n'-12+A1\n'-\n'@x\n",
  );
});

test('a missing temporary folder is named, and not the output', async () => {
  const folder = scratchFolder();
  const { stderr } = await railtruth(['export', '--lake', lake, '--out', join(folder, 'a.csv')], {
    env: { TMPDIR: join(folder, 'gone') },
  });
  expect(stderr).toMatch(/^error: The temporary folder .*gone cannot be written/);
});
