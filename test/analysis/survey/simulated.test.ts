// One seed of each trial that bench/survey.ts runs many times.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeSimulation } from '../../../shared/simulation/write.ts';
import { sizesOf, tracedTrial } from '../../../trials/survey-traced.ts';
import { faultTrial, surveyIn } from '../../../trials/survey.ts';
import { scratchFolder } from '../../support/files.ts';

const LINE = { seed: 101, grade: 'mewa12', layout: 'line', networkLength: 20, runMinutes: 15 };
const beyond = ({ verified }) => verified.filter(({ error, stated }) => error > stated).length;

test('on double track with every fault, the map’s faults are listed with their sizes, and nothing else', async () => {
  const options = { seed: 101, grade: 'mewa12', days: 8, runsPerDay: 2, runMinutes: 15, networkLength: 30 };
  const { faults, falseChanges } = await faultTrial(scratchFolder(), options);
  expect(faults.map(({ found }) => Math.abs(found - 1) < 0.25)).toEqual([true, true, true]);
  expect(falseChanges).toEqual([]);
});

test('features that the map has 6 m too far along every edge are one kind of change, with its sign', async () => {
  const folder = scratchFolder();
  await writeSimulation(join(folder, 'uploads'), { preset: 'tiny', seed: 101, days: 4, runsPerDay: 1 });
  const table = join(folder, 'uploads/maps/2025-01-13/features.csv');
  const moved = (_, id, position) => `${id},${Number(position) + 6},`;
  writeFileSync(table, readFileSync(table, 'utf8').replace(/^(E\d+),([\d.]+),/gm, moved));
  const { changes } = await surveyIn(folder);
  expect(changes.length).toBeGreaterThan(2);
  for (const change of changes) expect(change).toMatchObject({ quantity: 'along', difference: expect.closeTo(-6, 0) });
});

test('a wrongly calibrated vehicle is calibrated on a traced map, and its later runs keep their bounds', async () => {
  const wrong = {
    faults: ['lever-arm', 'attitude-lag'],
    errorSize: 4.5,
    mountingOffsets: { pitch: 0.2, yaw: 0.3 },
    odometerScale: 1.01,
  };
  const { summary, map, later } = await tracedTrial(
    scratchFolder(),
    { ...LINE, ...wrong, days: 6, runsPerDay: 2 },
    { laterDays: 1, isCalibrated: true },
  );
  const own = summary.settings.vehicles.SIM1;
  expect(own).toMatchObject({
    mountingOffsets: { pitch: expect.closeTo(0.2, 1), yaw: expect.closeTo(0.3, 1) },
    odometerScale: expect.closeTo(1.01, 3),
  });
  expect(Math.abs(own.bogieDistance / 2 - (9.5 - 4.5))).toBeLessThan(3 * own.calibratedTo.position);
  expect(Math.abs(own.lags.attitude - 4.5 / 30)).toBeLessThan(3 * own.calibratedTo.lag);
  expect(sizesOf(map.lateral).p95).toBeLessThan(1);
  expect(later.verified.length / later.points).toBeGreaterThan(0.8);
  expect(beyond(later)).toBe(0);
});

test('the bounds of later runs are wider on a survey of three passes than on one of many', async () => {
  const boundAfter = async (days) => {
    const options = { ...LINE, days, runsPerDay: 1, faults: 'none' };
    const { later } = await tracedTrial(scratchFolder(), options, { laterDays: 1, isCalibrated: false });
    expect(beyond(later)).toBe(0);
    return Math.min(...later.verified.map(({ stated }) => stated));
  };
  // Three passes with 1.13 m of noise place the map to 0.65 m at best, and the bound is four times that.
  const [few, many] = [await boundAfter(3), await boundAfter(12)];
  expect(few).toBeGreaterThan(2.2);
  expect(many).toBeLessThan(few - 0.4);
});
