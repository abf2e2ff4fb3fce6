// Several logs of a simulated system with no errors, on a lake of the refined method with slides and drifts.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withPage } from '../../support/browser.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { select } from '../../support/lake.ts';

const cwd = scratchFolder();
const logsOf = (folder, ...runs) => runs.map((run) => `uploads/simulation/${folder}/SIM1/2025-01-${run}.csv`).join(' ');
const FIRST_DAY = logsOf('candidates', '13-2', '13-1');
const call = (text) => railtruth(text.split(' '), { cwd });
const evaluate = (text) => call(`evaluate ${text} --vehicle SIM1 --antenna-offset 40 --antenna-right 0.8`);
const result = async (text) => JSON.parse((await evaluate(`${text} --format json`)).stdout);

beforeAll(async () => {
  const candidate = 'antennaOffset=40,antennaRight=0.8,trainLength=100,noise=0';
  await call(
    `simulate uploads --preset tiny --days 2 --run-minutes 15 --faults wheel-slide,tunnel-drift --candidate ${candidate}`,
  );
  writeFileSync(join(cwd, 'uploads/settings.json'), '{ "method": "refined" }');
  await call('run uploads');
}, 120_000);

test('a far antenna is on the track, and the hard places are in the figures with bridged truth', async () => {
  const { undecided, samples, withBridged, bridgedOnly } = await result(FIRST_DAY);
  expect([undecided, samples.total]).toEqual([[], 1800]);
  expect([samples.share < 0.9, withBridged.samples.share > 0.95]).toEqual([true, true]);
  expect(samples.compared + bridgedOnly.samples.compared).toBe(withBridged.samples.compared);
  // The map's chords of 10 m cut the tightest curve by 4 cm.
  expect(withBridged.crossTrack.max).toBeLessThan(0.1);
  expect(withBridged.speed.max).toBeLessThan(0.3);
  expect(withBridged.trackSelectivity.share).toBe(1);
});

test('position reports are followed through a change of cab, and an odometer is read', async () => {
  const [reports, odometer] = await Promise.all(
    ['position-reports', 'odometers'].map((kind) => result(logsOf(kind, '13-2'))),
  );
  expect(reports.cabs.changes).toBeGreaterThan(0);
  expect([reports.clockOffset, odometer.clockOffset]).toEqual([expect.closeTo(0, 1), expect.closeTo(0, 1)]);
  for (const { withBridged } of [reports, odometer]) expect(withBridged.alongTrack.max).toBeLessThan(1.5);
});

test('with --from and --to, a missing last day counts against coverage, and other days are left out', async () => {
  const [alone, both, first] = await Promise.all([
    result(FIRST_DAY),
    result(`${FIRST_DAY} --from 2025-01-13 --to 2025-01-14`),
    result(`${FIRST_DAY} ${logsOf('candidates', '14-1')} --to 2025-01-13`),
  ]);
  expect(alone.coverage).toMatchObject({ share: 1, missedRuns: [] });
  expect(both.coverage).toMatchObject({ share: 0.5, missedRuns: ['2025-01-14-1', '2025-01-14-2'] });
  expect(first).toMatchObject({ samples: { total: 1800 }, coverage: { share: 1 } });
});

test('a log that is given twice counts once, and logs of two kinds are refused', async () => {
  const twice = await evaluate(`${FIRST_DAY} ${logsOf('candidates', '13-1')}`);
  expect([twice.stdout, twice.stderr]).toEqual([
    expect.stringContaining('of 1,800 samples'),
    expect.stringContaining('900 rows left out'),
  ]);
  expect(await evaluate(`${FIRST_DAY} ${logsOf('odometers', '14-1')}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('differ in their kind of position'),
  });
});

test('its rows have the antenna’s place, as locate gives it, in GeoJSON and Parquet', async () => {
  const log = logsOf('candidates', '13-2');
  const [{ stdout }] = await Promise.all([
    call(`locate ${log} --vehicle SIM1 --antenna-offset 40 --format json`),
    ...['geojson', 'parquet'].map((extension) => evaluate(`${log} --out rows.${extension}`)),
  ]);
  const located = JSON.parse(stdout);
  const whereLocated = (rows) => rows.filter((_, i) => located[i].edge_id !== null);
  expect(whereLocated(located).length).toBeGreaterThan(800);
  const { features } = JSON.parse(readFileSync(join(cwd, 'rows.geojson'), 'utf8'));
  expect(whereLocated(features).map(({ geometry }) => geometry.coordinates)).toEqual(
    whereLocated(located).map((row) => [row.track_longitude, row.track_latitude]),
  );
  const [rows] = await select(cwd, `SELECT basis, edge_id FROM '${cwd}/rows.parquet'`);
  expect(whereLocated(located)).toMatchObject(whereLocated(rows));
});

test('the page has the bridged figures, and a map whose marks tell their errors', async () => {
  const { withBridged } = await result(`${FIRST_DAY} --max withBridged.alongTrack.p95=1 --out page.html`);
  await withPage(join(cwd, 'page.html'), async (page) => {
    expect(await page.locator('h1').textContent()).toMatch(/^All limits are met/);
    const card = page.locator('.card', { hasText: 'The truth is bridged for' });
    expect(await card.locator('tr', { hasText: 'along track' }).textContent()).toContain(
      withBridged.alongTrack.p95.toFixed(3),
    );
    await page.getByRole('link', { name: 'Map' }).click();
    expect(await page.locator('#map .legend').textContent()).toContain('bridged truth');
    const canvas = page.locator('#map canvas');
    await canvas.scrollIntoViewIfNeeded();
    // The first pixel in the colour of a bridged sample.
    const position = await canvas.evaluate((own) => {
      const { data, width } = own.getContext('2d').getImageData(0, 0, own.width, own.height);
      for (let i = 0; i < data.length; i += 4)
        if (data.slice(i, i + 4).join() === '27,138,120,255')
          return { x: (i / 4) % width, y: Math.floor(i / 4 / width) };
    });
    await canvas.hover({ position });
    expect(await page.locator('.leaflet-tooltip').textContent()).toMatch(
      /^2025-01-13 \S+: -?0\.\d\d m along the track/,
    );
  });
});
