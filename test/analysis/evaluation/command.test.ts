import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { withPage } from '../../support/browser.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { select } from '../../support/lake.ts';

// In the second run the coach drives backwards, and reverses.
const LOG = 'uploads/simulation/candidates/SIM1/2025-01-13-2.csv';
const REPORTS = 'uploads/simulation/position-reports/SIM1/2025-01-13-2.csv';
const cwd = scratchFolder();
const evaluate = (log, flags = '') => railtruth(`evaluate ${log} --vehicle SIM1 ${flags}`.trim().split(' '), { cwd });
const result = async (log, flags) => JSON.parse((await evaluate(log, `${flags} --format json`)).stdout);

beforeAll(async () => {
  const errors = 'clockOffset=0.25,antennaOffset=4,crossOffset=0.5,drift=0.02,jump=30';
  await railtruth(['simulate', 'uploads', '--preset', 'tiny', '--candidate', errors], { cwd });
  await railtruth(['run', 'uploads', '--lake', 'lake'], { cwd });
}, 120_000);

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
  expect(rows.filter((row) => row.includes(',hazardouslyMisleading,'))).toEqual(jumps);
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

describe('the same log', () => {
  let rows, expected;
  beforeAll(async () => {
    [rows] = await select(cwd, `SELECT timestamp AS time, latitude, longitude, speed FROM '${join(cwd, LOG)}'`);
    expected = await result(LOG, '--max-gap 2');
  });
  const expectSameErrors = async (name, flags = '--max-gap 2') => {
    const { alongTrack, crossTrack, speed } = expected;
    expect(speed.count).toBeGreaterThan(300);
    expect(await result(name, flags)).toMatchObject({ alongTrack, crossTrack, speed });
  };

  test('as Parquet', async () => {
    await select(cwd, `COPY (FROM '${join(cwd, LOG)}') TO '${cwd}/log.parquet'`);
    await expectSameErrors('log.parquet');
  });

  test('as GPX, with its speed in an extension', async () => {
    const points = rows.map(
      ({ time, latitude, longitude, speed }) =>
        `<trkpt lat="${latitude}" lon="${longitude}"><time>${time}</time><extensions><speed>${speed}</speed></extensions></trkpt>`,
    );
    await writeFile(join(cwd, 'log.gpx'), `<gpx><trk><trkseg>${points.join('')}</trkseg></trk></gpx>`);
    await expectSameErrors('log.gpx');
  });

  test('in a logger’s columns from year to second, in the vehicle’s time zone', async () => {
    const lines = rows.map(({ time, ...rest }) => {
      const local = new Date(Date.parse(time) + 3600e3).toISOString();
      return [...local.slice(0, -1).split(/[-T:]/), ...Object.values(rest)].join(';');
    });
    await writeFile(join(cwd, 'local.csv'), ['Year;Month;Day;Hour;Minute;Second;Lat;Lon;vel', ...lines].join('\n'));
    await writeFile(join(cwd, 'uploads/settings.json'), '{"vehicles": {"SIM1": {"timestampZone": "Europe/Zurich"}}}');
    await expectSameErrors('local.csv');
    expect((await evaluate('local.csv')).stderr).toContain("read in Europe/Zurich, the vehicle's timestampZone");
  });
});

test('a mistyped key of the log format gets the nearest one', async () => {
  await writeFile(join(cwd, 'typo.json'), '{"columns": {"lattitude": "Breite"}}');
  expect((await evaluate(LOG, '--log-format typo.json')).stderr).toContain('Did you mean "latitude"?');
});

test('the page shows the summary’s figures, the Stanford diagram and the odometry error', async () => {
  const { alongTrack } = await result(REPORTS, '--antenna-offset 4 --alert-limit 30 --out page.html');
  await withPage(join(cwd, 'page.html'), async (page) => {
    const cells = await page.locator('tr', { hasText: 'along track' }).locator('td').allTextContents();
    const { mean, rms, p50, p95, p99, max } = alongTrack;
    expect(cells.slice(1)).toEqual([mean, rms, p50, p95, p99, max].map((value) => value.toFixed(3)));
    expect(await page.locator('.badge').textContent()).toBe('Simulated data');
    for (const chart of ['Stanford diagram', 'Odometry error', 'Along-track error'])
      expect(await page.locator(`svg[aria-label="${chart}"] circle`).count()).toBeGreaterThan(20);
    expect(await page.locator('h1').textContent()).toContain(
      `within ${Number(alongTrack.p95.toPrecision(3))} m along the track`,
    );
  });
});

test('the page names the limits that failed, keeps an outlier from flattening a chart, and fits a phone', async () => {
  const [header, ...rows] = (await readFile(join(cwd, LOG), 'utf8')).trim().split('\n');
  const names = header.split(',');
  const moved = (row) => row.split(',').map((cell, i) => (names[i] === 'speed' ? Number(cell) + 600 : cell));
  await writeFile(
    join(cwd, '<b>.csv'),
    [header, ...rows.map((row, i) => (i % 100 === 50 ? moved(row) : row))].join('\n'),
  );
  expect((await evaluate('<b>.csv', '--max speed.max=1 --out outlier.html')).status).toBe(1);
  await withPage(join(cwd, 'outlier.html'), async (page) => {
    expect(await page.locator('h1').textContent()).toMatch(/^The result is undecided/);
    expect(await page.locator('.statements').last().textContent()).toContain('Not met, as measured: speed.max');
    expect(await page.locator('header').textContent()).toContain('<b>.csv');
    const chart = page.locator('svg[aria-label="Speed error"]');
    expect(await chart.locator('path title').allTextContents()).toContain('600');
    const ticks = await chart.locator('[aria-label="y-axis tick label"] text').allTextContents();
    expect(Number(ticks.at(-1))).toBeLessThan(5);
    await page.setViewportSize({ width: 390, height: 800 });
    await page.reload();
    await page.getByRole('link', { name: 'Gaps' }).click();
    expect(await page.evaluate(() => [document.documentElement.scrollWidth, scrollY > 0])).toEqual([390, true]);
  });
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
