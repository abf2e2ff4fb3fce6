import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { railtruth } from '../support/cli.ts';

// In the second run the coach drives backwards, and reverses.
const LOG = 'uploads/simulation/candidates/SIM1/2025-01-13-2.csv';
const REPORTS = 'uploads/simulation/position-reports/SIM1/2025-01-13-2.csv';
let cwd;
const evaluate = (log, flags = '') => railtruth(`evaluate ${log} --vehicle SIM1 ${flags}`.trim().split(' '), { cwd });
const result = async (log, flags) => JSON.parse((await evaluate(log, `${flags} --format json`)).stdout);

beforeAll(async () => {
  cwd = await mkdtemp(join(tmpdir(), 'evaluation-'));
  const errors = 'clockOffset=0.25,antennaOffset=4,crossOffset=0.5,drift=0.02,jump=30';
  await railtruth(['simulate', 'uploads', '--preset', 'tiny', '--candidate', errors], { cwd });
  await railtruth(['run', 'uploads', '--lake', 'lake'], { cwd });
}, 120_000);
afterAll(() => rm(cwd, { recursive: true }));

test('finds the simulated clock and antenna offsets, and removes neither unasked', async () => {
  const { clockOffset, clock, alongTrack } = await result(LOG, '--max-gap 2');
  expect(clockOffset).toBeCloseTo(0.25, 1);
  expect(clock).toMatchObject({ separable: true, removed: 0, antennaResidual: expect.closeTo(4, 0) });
  expect(alongTrack.p50).toBeGreaterThan(2);
});

test('with both removed, the noise, the side offset and the jumps are left', async () => {
  const { alongTrack, crossTrack, integrity } = await result(
    LOG,
    '--antenna-offset 4 --remove-clock-offset --alert-limit 10 --out rows.csv',
  );
  expect(alongTrack.p95).toBeLessThan(1);
  expect(crossTrack.mean).toBeCloseTo(0.5, 1);
  const rows = (await readFile(join(cwd, 'rows.csv'), 'utf8')).split('\n');
  const jumps = [100, 200, 300, 400].map((row) => rows[row]).filter((row) => row.includes('compared'));
  expect(jumps.length).toBeGreaterThan(0);
  expect(rows.filter((row) => row.endsWith('hazardouslyMisleading'))).toEqual(jumps);
  expect(integrity).toMatchObject({ hazardouslyMisleading: jumps.length, misleading: 0 });
});

test('finds drift and clock offset in position reports', async () => {
  const { odometryDrift, clockOffset, integrity } = await result(REPORTS, '--antenna-offset 4 --remove-clock-offset');
  expect(odometryDrift).toBeCloseTo(0.02, 3);
  expect(clockOffset).toBeCloseTo(0.25, 1);
  expect(integrity.breaches).toBe(0);
});

test('finds a log in GPS time, 18 s late, under its own column names', async () => {
  const text = (await readFile(join(cwd, LOG), 'utf8'))
    .replace('latitude', 'Breite')
    .replace(/^2025\S+?Z/gm, (time) => new Date(Date.parse(time) + 17_750).toISOString());
  await writeFile(join(cwd, 'late.csv'), text);
  await writeFile(join(cwd, 'format.json'), '{"columns": {"latitude": "Breite"}}');
  expect((await result('late.csv', '--log-format format.json')).clockOffset).toBeCloseTo(18, 1);
});

test.each([
  ['--max crossTrack.p95=2 --min rightTrackShare=0.9', 0, ''],
  ['--max alongTrack.max=5', 1, 'Limits not met: alongTrack.max'],
  ['--max integrity.misleading=1000', 1, 'Limits not met'],
  ['--max along=1', 2, 'alongTrack.p95'],
  [`--out ${LOG}`, 2, 'overwrite'],
  ['--vehicle other', 1, 'Give one of: SIM1'],
])('%s exits with %i', async (flags, status, message) => {
  expect(await evaluate(LOG, flags)).toMatchObject({ status, stderr: expect.stringContaining(message) });
});

test('a log of another day gets both spans', async () => {
  await writeFile(
    join(cwd, 'other.csv'),
    'timestamp,latitude,longitude\n2024-01-01T10:00:00Z,47,8\n2024-01-01T11:00:00Z,47,8\n',
  );
  const { status, stderr } = await evaluate('other.csv');
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /log: +2024-01-01T10:00:00.000Z to 2024-01-01T11:00:00.000Z\n +ground truth: 2025-01-13T\S+ to 2025-01-13T/,
  );
});
