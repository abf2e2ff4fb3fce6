import { writeSimulation } from '../../../shared/simulation/write.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder, writeFiles } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';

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
  expect(await availabilityOf(lake)).toBeLessThan(0.1);
  expect(await availabilityOf(await lakeFrom(uploads))).toBeGreaterThan(0.85);
});
