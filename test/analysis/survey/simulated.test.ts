// One seed of each trial that bench/survey.ts runs many times.
import { sizesOf, tracedTrial } from '../../../trials/survey-traced.ts';
import { faultTrial } from '../../../trials/survey.ts';
import { scratchFolder } from '../../support/files.ts';

const LINE = { seed: 101, grade: 'mewa12', layout: 'line', networkLength: 20, runMinutes: 15 };
const beyond = ({ verified }) => verified.filter(({ error, stated }) => error > stated).length;

test('on double track with every fault, the map’s faults are listed with their sizes, and nothing else', async () => {
  const options = { seed: 101, grade: 'mewa12', days: 8, runsPerDay: 2, runMinutes: 15, networkLength: 30 };
  const { faults, falseChanges } = await faultTrial(scratchFolder(), options);
  expect(faults.map(({ found }) => Math.abs(found - 1) < 0.25)).toEqual([true, true, true]);
  expect(falseChanges).toEqual([]);
});

test('misplaced features are one kind of change, with its sign', async () => {
  // Each row has the values of a place 6 m further up the line. Edges are stored either way.
  const options = {
    seed: 2,
    days: 4,
    runsPerDay: 1,
    runMinutes: 12,
    networkLength: 10,
    faults: ['misplaced-features'],
    errorSize: 6,
  };
  const { falseChanges } = await faultTrial(scratchFolder(), options);
  console.log(falseChanges.map(c=>Object.values(c).join(' ')).join('\n'));
  const sizes = falseChanges
    .filter(({ quantity }) => quantity === 'along')
    .map(({ difference }) => Math.abs(difference));
  expect(sizes.length).toBeGreaterThan(Math.max(5, 0.8 * falseChanges.length));
  expect(Math.max(...sizes.map((size) => Math.abs(size - 6)))).toBeLessThan(1.5);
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
