import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveSettings } from '../../../shared/model/settings.ts';
import { writeSimulation } from '../../../shared/simulation/write.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder, writeFiles } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { csv, runFiles, straightLineMap } from '../../support/straight-line.ts';

const availabilityOf = async (lake) => (await select(lake, 'network_availability'))[0][0].availability;

test('calibrate recovers simulated values, and its settings restore availability', async () => {
  const uploads = scratchFolder();
  const mountingOffsets = { roll: 2, pitch: -0.5, yaw: 1.5 };
  await writeSimulation(uploads, {
    days: 1,
    faults: ['gnss-jump'],
    settings: false,
    mountingOffsets,
    odometerScale: 1.02,
    bogieDistance: 15,
  });
  const lake = await lakeFrom(uploads);
  const { stdout } = await railtruth(['calibrate', '--lake', lake]);
  expect(JSON.parse(stdout).vehicles.SIM1).toEqual({
    mountingOffsets: { roll: expect.closeTo(2, 1), pitch: expect.closeTo(-0.5, 1), yaw: expect.closeTo(1.5, 1) },
    odometerScale: expect.closeTo(1.02, 3),
    bogieDistance: expect.closeTo(15, 0),
  });
  writeFiles(uploads, { 'settings.json': stdout });
  // The points are still those of the old settings, so the correction must not be added again.
  expect((await railtruth(['calibrate', '--lake', lake])).stdout).toBe(stdout);
  expect(await availabilityOf(lake)).toBeLessThan(0.1);
  expect(await availabilityOf(await lakeFrom(uploads))).toBeGreaterThan(0.85);
});

test('a value that settings.json may not hold is left out, and the rest is printed', async () => {
  // The speed is in km/h, so the odometer's scale comes out as 3.6.
  const change = (i) => ({ east: 10 + 5 * i, speed: 18, roll: 0.5 });
  const lake = await lakeFrom({ ...straightLineMap(), ...runFiles('V/a', { samples: 150, change }) });
  const { stdout, stderr } = await railtruth(['calibrate', '--lake', lake]);
  expect(stderr).toMatch(/odometerScale: 3.6 .*is left out/);
  expect(resolveSettings(JSON.parse(stdout)).vehicles.V).toMatchObject({
    odometerScale: 1,
    mountingOffsets: { roll: 0.5 },
  });
});

test.each(['report', 'refined'])(
  'calibrate finds lags and the position’s offset under the method %s',
  async (method) => {
    const uploads = scratchFolder();
    const own = { positionOffset: 1 };
    await writeSimulation(uploads, {
      preset: 'tiny',
      runMinutes: 12,
      sampleRate: 10,
      balises: false,
      settings: { method, vehicles: { SIM1: own } },
    });
    // Each row gets the attitude of 3 rows before, and the speed of 2 rows before.
    for (const run of [1, 2]) {
      const key = `recordings/SIM1/2025-01-13-${run}.csv`;
      const [head, ...rows] = readFileSync(join(uploads, key), 'utf8')
        .trimEnd()
        .split('\n')
        .map((line) => line.split(','));
      const late = rows.slice(3).map((row, i) => [...row.slice(0, 4), ...rows[i].slice(4, 8), rows[i + 1][8]]);
      writeFiles(uploads, { [key]: csv(head, late) });
    }
    const calibrated = async () =>
      JSON.parse((await railtruth(['calibrate', '--lake', await lakeFrom(uploads)])).stdout).vehicles;
    const truth = {
      bogieDistance: 19,
      positionOffset: expect.closeTo(0, 0),
      lags: { attitude: expect.closeTo(0.3, 1), speed: expect.closeTo(0.2, 1) },
    };
    const vehicles = await calibrated();
    expect(vehicles.SIM1).toMatchObject(truth);
    writeFiles(uploads, { 'settings.json': JSON.stringify({ method, vehicles }) });
    expect((await calibrated()).SIM1).toMatchObject(truth);
    expect(await availabilityOf(await lakeFrom(uploads))).toBeGreaterThan(0.9);
  },
);
