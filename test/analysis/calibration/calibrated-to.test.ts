// What `calibrate` states of its own errors, on simulated days.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeSimulation } from '../../../shared/simulation/write.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder, writeFiles } from '../../support/files.ts';
import { lakeFrom } from '../../support/lake.ts';

async function calibrated(options, change = () => {}) {
  const uploads = scratchFolder();
  await writeSimulation(uploads, { preset: 'tiny', days: 4, runMinutes: 12, balises: false, ...options });
  change(uploads);
  const { stdout, stderr } = await railtruth(['calibrate', '--lake', await lakeFrom(uploads)]);
  return { own: JSON.parse(stdout).vehicles.SIM1, stderr };
}

/** Rewrites the rows of every recording. */
const changing = (ofRows) => (uploads) => {
  for (const name of readdirSync(join(uploads, 'recordings/SIM1'))) {
    const key = `recordings/SIM1/${name}`;
    const rows = readFileSync(join(uploads, key), 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => line.split(','));
    writeFiles(uploads, { [key]: ofRows(rows).join('\n') });
  }
};

test('two days give no calibratedTo', async () => {
  const { own, stderr } = await calibrated({ days: 2 });
  expect(own).not.toHaveProperty('calibratedTo');
  expect(stderr).toMatch(/calibratedTo: not given. It needs runs through curves on 3 days, and these are on 2/);
});

test('four days give errors that cover the true ones, and are small enough to use', async () => {
  const wrong = { grade: 'mewa12', faults: ['lever-arm', 'attitude-lag'], errorSize: 4.5 };
  const { own } = await calibrated({ ...wrong, settings: { method: 'refined' } });
  const { position, lag } = own.calibratedTo;
  expect(Math.abs(own.positionOffset - 4.5)).toBeLessThan(3 * position);
  expect(Math.abs(own.lags.attitude - 4.5 / 30)).toBeLessThan(3 * lag);
  expect(Math.hypot(position, 25 * lag)).toBeLessThan(1.2);
});

test('features that are misplaced under every run are counted in', async () => {
  // On each day the one run goes up the line, facing forwards. With this seed the whole map is misplaced.
  const { own, stderr } = await calibrated({ seed: 2, runsPerDay: 1, faults: ['misplaced-features'], errorSize: 2 });
  expect(Math.abs(own.bogieDistance - 19) / 2).toBeGreaterThan(1.5);
  expect(own.calibratedTo.position).toBeGreaterThan(1.5);
  expect(stderr).toMatch(/counted in for errors of the map/);
});

test('so is a lag, if all curves were driven at one speed', async () => {
  const atOneSpeed = changing(([head, ...rows]) => [head, ...rows.filter((row) => Math.abs(row[8] - 19) < 1.2)]);
  const { own, stderr } = await calibrated({ runsPerDay: 1, runMinutes: 20 }, atOneSpeed);
  expect(stderr).toMatch(/a lag cannot be told from an offset/);
  expect(own.calibratedTo).toEqual({ lag: 0.1, position: expect.closeTo(0.1 * 19, 0) });
});

test.each([
  ['report', [4]],
  ['refined', [4]],
  ['refined', [4, 5, 6]],
])('under the method %s, a gyro without the columns %j still gives the position’s place', async (method, dropped) => {
  const without = changing((rows) => rows.map((row) => row.filter((_, column) => !dropped.includes(column))));
  const { own, stderr } = await calibrated({ days: 1, bogieDistance: 13, settings: { method } }, without);
  expect(own.bogieDistance / 2 - (own.positionOffset ?? 0)).toBeCloseTo(6.5, 0);
  expect(stderr).toMatch(/roll: not estimated. It needs enough points with a roll/);
});
