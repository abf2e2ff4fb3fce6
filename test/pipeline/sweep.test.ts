import { sweepFleet } from '../../trials/fleet.ts';
import { runFiles, straightLineMap } from '../support/straight-line.ts';
import { applyChange, memoryStore, picker, play, work } from './chaos-schedule.ts';

const FILES = Object.entries({
  ...straightLineMap(),
  ...runFiles('V/may'),
  ...runFiles('V/june', { start: '2019-06-02T06:00:00Z' }),
  ...runFiles('W/may'),
});

/** The runs and days that get a job after a change, on queues. */
async function touchedBy(change) {
  const stores = { uploads: memoryStore(), lake: memoryStore() };
  await play(stores, FILES, { pick: picker(1), faultAt: () => undefined });
  const queue = [{ keys: Object.keys(change) }];
  for (const file of Object.entries(change)) await applyChange(stores.uploads, file);
  for (const message of queue) await work({ ...stores, send: async (messages) => queue.push(...messages) }, message);
  const unitsOf = (stage) =>
    [
      ...new Set(queue.filter((job) => job.stage === stage).map((job) => `${job.vehicle}/${job.run ?? job.day}`)),
    ].sort();
  return [unitsOf('preprocess'), unitsOf('integrity')];
}

test.each([
  [{ vehicles: { W: { bogieDistance: 12 } } }, ['W/may'], ['W/2019-05-02']],
  [{ sigmaCaps: { roll: 0.1 } }, [], ['V/2019-05-02', 'V/2019-06-02', 'W/2019-05-02']],
  [{ vehicles: { W: { sigmaCaps: { roll: 0.1 } } } }, [], ['W/2019-05-02']],
  [{ segmentLength: 50 }, [], ['V/2019-05-02', 'V/2019-06-02', 'W/2019-05-02']],
  [{ frozenBefore: '2019-06-01', railDistance: 1.4 }, ['V/june'], ['V/2019-06-02']],
  [{}, [], []],
])('the settings %j touch only what they change', async (settings, runs, days) => {
  expect(await touchedBy({ 'settings.json': JSON.stringify(settings) })).toEqual([runs, days]);
});

test('a new map touches only the runs from its day on', async () => {
  expect((await touchedBy(straightLineMap({ version: '2019-06-01' })))[0]).toEqual(['V/june']);
});

test('a large folder is swept in pages, and each run gets one job', async () => {
  const result = await sweepFleet({ vehicles: 2, runsPerVehicle: 2300 });
  expect(result).toMatchObject({ runs: 4600, runJobs: 4600, distinctRunJobs: 4600 });
  expect(result.most.reads).toBeLessThan(2100);
});
