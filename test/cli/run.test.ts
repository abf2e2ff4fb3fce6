import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { lockLake } from '../../shared/runtime/local/lock.ts';
import { writeSimulation } from '../../shared/simulation/write.ts';
import { version } from '../../package.json';
import { railtruth, startRailtruth } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { lakeFrom, pointCount, select } from '../support/lake.ts';
import { STRAIGHT_ROUTE, straightLineRecording, straightLineUploads } from '../support/straight-line.ts';

const run = (uploads, lake) => railtruth(['run', uploads, '--lake', lake]);

test('a run sums up, a second does nothing, an added run redoes its day alone, and reprocess redoes a span', async () => {
  const [uploads, lake] = [scratchFolder(straightLineUploads()), scratchFolder()];
  expect(await run(uploads, lake)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/44 of 45 points verified[^]*roll 1, pitch 0/),
  });
  expect((await run(uploads, lake)).stdout).toContain('Processed 0 runs and scored 0 days');
  const recording = straightLineRecording({ start: '2019-06-01T06:00:00Z', change: () => ({ pitch: '' }) });
  writeFiles(uploads, { 'recordings/MEWA12/b.csv': recording, 'routes/MEWA12/b.csv': STRAIGHT_ROUTE });
  expect((await run(uploads, lake)).stdout).toMatch(
    /Processed 1 run and scored 1 day[^]*Incomplete: 45 points[^]*recording has no pitch/,
  );
  expect((await railtruth(['reprocess', '--to', '2019-05-31', '--lake', lake])).stdout).toContain(
    'Processed 1 run and scored 1 day',
  );
  expect(JSON.parse(readFileSync(join(lake, 'lake.json'), 'utf8'))).toMatchObject({
    formatVersion: 3,
    writtenBy: version,
  });
  const csv = await railtruth([
    'query',
    "SELECT '=1+1' AS text, -2 AS n, NULL AS none",
    '--format',
    'csv',
    '--lake',
    lake,
  ]);
  expect(csv.stdout).toBe("text,n,none\n'=1+1,-2,\n");
  expect((await railtruth(['query', 'network_availabilty', '--lake', lake])).status).toBe(2);
});

test('bad files are refused by name and cause, and the rest is processed', async () => {
  const good = straightLineRecording();
  const files = {
    broken: 'timestamp,speed\n2019-05-02T06:00:00Z,1\n',
    swapped: good.replace('latitude,longitude', 'longitude,latitude'),
    twice: good,
    lost: good,
  };
  const uploads = scratchFolder({
    ...straightLineUploads(),
    'recordings/V/twice.CSV.gz': good,
    'recordings/W/alone.csv': good,
    'recordings/loose.csv': good,
    '.DS_Store': '',
  });
  for (const [name, text] of Object.entries(files)) {
    writeFiles(uploads, {
      [`recordings/V/${name}.csv`]: text,
      [`routes/V/${name}.csv`]: name === 'lost' ? 'edge_id\nX\n' : STRAIGHT_ROUTE,
    });
  }
  const lake = scratchFolder();
  const { status, stderr } = await run(uploads, lake);
  expect(status).toBe(1);
  for (const cause of [
    /broken\.csv.*latitude/,
    /swapped\.csv.*look swapped/,
    /twice.*two files/,
    /routes\/V\/lost\.csv.*none of its edges/,
    /loose\.csv is misplaced/,
  ]) {
    expect(stderr).toMatch(cause);
  }
  expect(await pointCount(lake)).toBe(45);
  expect((await railtruth(['status', '--lake', lake])).stdout).toMatch(
    /MEWA12\/first: done[^]*V\/broken: refused[^]*W\/alone: waiting for its route/,
  );
});

test.each([
  [
    'refused settings',
    (uploads) => writeFiles(uploads, { 'settings.json': '{"segmentLenght": 5}' }),
    /Did you mean "segmentLength"/,
  ],
  [
    'a refused map',
    (uploads) => writeFiles(uploads, { 'maps/2018-01-01/track.geojson': '{"type":' }),
    /track\.geojson/,
  ],
  [
    'an emptied folder',
    (uploads) => readdirSync(uploads).forEach((name) => rmSync(join(uploads, name), { recursive: true })),
    /has no files/,
  ],
])('%s leaves the tables as they are', async (_, spoil, message) => {
  const uploads = scratchFolder(straightLineUploads());
  const lake = await lakeFrom(uploads);
  spoil(uploads);
  expect(await run(uploads, lake)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  expect(await pointCount(lake)).toBe(45);
});

test('a killed run blocks nothing, and two runs at once give the rows of one', async () => {
  const [uploads, lake] = [scratchFolder(), scratchFolder()];
  await writeSimulation(uploads, { days: 2, sampleRate: 4, truth: false });
  const { child, done } = startRailtruth(['run', uploads, '--lake', lake]);
  while (!readdirSync(lake).includes('lake.json') && child.exitCode === null) await sleep(5);
  child.kill('SIGKILL');
  await done;
  expect(readdirSync(join(lake, 'work/locks'))).toHaveLength(1);
  const both = await Promise.all([run(uploads, lake), run(uploads, lake)]);
  expect(both.map(({ status }) => status)).toEqual([0, 0]);
  const digests = ['points', 'segments', 'cells', 'runs'].map(
    (table) => `SELECT count(*) AS n, sum(hash(t))::varchar AS digest FROM ${table} t`,
  );
  expect(await select(lake, ...digests)).toEqual(await select(await lakeFrom(uploads), ...digests));
});

test('a run waits, and writes nothing, while another holds the lake', async () => {
  const [uploads, lake] = [scratchFolder(straightLineUploads()), await lakeFrom(straightLineUploads())];
  rmSync(join(lake, 'tables'), { recursive: true });
  const release = await lockLake(lake, () => undefined);
  const { child, done } = startRailtruth(['run', uploads, '--lake', lake]);
  const first = await Promise.race([once(child.stderr, 'data'), done]);
  const hadTables = existsSync(join(lake, 'tables'));
  release();
  expect([first, hadTables]).toEqual([[expect.stringContaining('Waiting for another run')], false]);
  expect((await done).status).toBe(0);
  expect(await pointCount(lake)).toBe(45);
});

test('an inferred route is marked and can be saved, and a given one replaces it', async () => {
  const uploads = scratchFolder({ ...straightLineUploads(), 'settings.json': '{"missingRoute": "infer"}' });
  rmSync(join(uploads, 'routes'), { recursive: true });
  const lake = await lakeFrom(uploads);
  expect((await select(lake, 'runs'))[0]).toMatchObject([{ route_source: 'inferred', verified_count: 44 }]);
  const saved = join(uploads, 'routes/MEWA12/first.csv');
  await railtruth(['route', 'MEWA12/first', '--out', saved, '--lake', lake]);
  expect(readFileSync(saved, 'utf8')).toBe('edge_id,direction\nA,forward\nB,reverse\n');
  await run(uploads, lake);
  expect((await select(lake, 'runs'))[0]).toMatchObject([{ route_source: 'given', verified_count: 44 }]);
});
