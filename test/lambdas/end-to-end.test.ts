import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { writeSimulation } from '../../shared/simulation/write.ts';
import { randomChanges } from '../pipeline/chaos-changes.ts';
import { applyChange, finalFiles, picker } from '../pipeline/chaos-schedule.ts';
import { areaFile, ringAround, straightLineLog } from '../support/candidate-logs.ts';
import { dataPath, describeWithData, scratchFolder } from '../support/files.ts';
import { allRows, lakeFrom } from '../support/lake.ts';
import {
  runFiles,
  STRAIGHT_ROUTE,
  straightLineMap,
  straightLineRecording,
  straightLineUploads,
} from '../support/straight-line.ts';
import { copyObjects, deploy } from './deployment.ts';

let stack;
beforeAll(async () => {
  stack = await deploy();
});
afterAll(() => stack?.stop());

// Every test also shows that the roles suffice, and that deleting all uploads leaves no table behind.
afterEach(async () => {
  stack.fault = () => undefined;
  for (const { key } of await stack.uploads.list('')) await stack.uploads.delete(key);
  await stack.settle();
  expect([stack.denied, await stack.deadLetters()]).toEqual([[], []]);
  expect(await stack.lake.list('tables/')).toEqual([]);
});

async function expectRowsOfLocalRun(uploads) {
  await stack.settle();
  const download = scratchFolder();
  await copyObjects(stack.lake, new FolderStore(download));
  const expected = await allRows(await lakeFrom(uploads));
  expect(expected[0].length).toBeGreaterThan(0);
  expect(await allRows(download)).toEqual(expected);
}

test('simulated uploads give the rows of a local run', async () => {
  const folder = scratchFolder();
  await writeSimulation(folder, { preset: 'tiny' });
  await copyObjects(new FolderStore(folder), stack.uploads);
  await expectRowsOfLocalRun(folder);
  const counted = stack.entries().reduce((sum, entry) => sum + (entry.Samples ?? 0), 0);
  expect(counted).toBe(2 * 8 * 60);
  expect([...stack.actions]).toEqual(
    expect.arrayContaining(['s3:GetObject', 's3:ListBucket', 's3:PutObject', 'sqs:SendMessage']),
  );
});

test('a log that is uploaded before its truth gets its rows, and a refused one is announced', async () => {
  const files = {
    'candidates/gnss/MEWA12/Zürich a.csv': straightLineLog({ samples: 30 }),
    'candidates/gnss/MEWA12/bad.csv': 'no,such\ncolumns,here\n',
    ...straightLineUploads(),
    'areas/all.geojson': areaFile([{ kind: 'station' }, ringAround(100, 200)]),
  };
  for (const file of Object.entries(files)) {
    await applyChange(stack.uploads, file);
    await stack.settle();
  }
  expect(await stack.lake.list('tables/candidate_')).toHaveLength(6);
  expect(stack.events.map(({ Detail }) => Detail)).toContainEqual(
    expect.objectContaining({ kind: 'log', system: 'gnss', vehicle: 'MEWA12', log: 'bad.csv' }),
  );
  await expectRowsOfLocalRun(files);
});

test('a supplier may upload the logs of its own system, and nothing else', () => {
  const keys = ['candidates/gnss/V/a.csv', 'candidates/gnss2/V/a.csv', 'recordings/V/a.csv', 'areas/a.geojson'];
  const allowed = (user, tag?) =>
    keys.map((key) => stack.allows(user, 's3:PutObject', `arn:aws:s3:::${stack.outputs.UploadsBucket}/${key}`, tag));
  expect(allowed('OwnSystemPolicyArn', 'gnss')).toEqual([true, false, false, false]);
  expect(allowed('OwnSystemPolicyArn')).toEqual([false, false, false, false]);
  expect(allowed('OperatorPolicyArn')).toEqual([true, true, true, true]);
});

describeWithData('brussels')('the Brussels logs', () => {
  test('give the rows of a local run', async () => {
    await copyObjects(new FolderStore(dataPath('brussels/uploads')), stack.uploads);
    await expectRowsOfLocalRun(dataPath('brussels/uploads'));
  });
});

test.each([1, 2])('so do changes in mid-stage while one call in 200 fails, seed %i', async (seed) => {
  const [pick, pickFault] = [picker(seed), picker(-seed)];
  const changes = [...randomChanges(pick), ...Object.entries(straightLineUploads())];
  stack.fault = () => pickFault(200) === 0 && 'fail';
  for (const change of changes) await Promise.all([stack.step(), applyChange(stack.uploads, change)]);
  await expectRowsOfLocalRun(Object.fromEntries(finalFiles(changes)));
});

test('a refused recording is logged and counted, and is not retried', async () => {
  stack.log.length = 0;
  await applyChange(stack.uploads, ['recordings/MEWA12/bad file.csv', 'no,such\ncolumns,here\n']);
  await stack.settle();
  const entries = stack.entries();
  expect(entries.filter(({ message }) => message === 'Upload refused')).toMatchObject([
    { vehicle: 'MEWA12', run: 'bad file' },
  ]);
  expect(entries.filter((entry) => entry.RefusedUploads)).toMatchObject([
    { RefusedUploads: 1, _aws: { CloudWatchMetrics: [{ Namespace: 'railtruth', Dimensions: [['service']] }] } },
  ]);
});

test('50 runs that arrive within the integrity queue’s delay are scored once', async () => {
  for (const file of Object.entries(straightLineMap())) await applyChange(stack.uploads, file);
  for (let run = 10; run < 60; run++) {
    const recording = straightLineRecording({ start: `2019-05-02T06:${run}:00Z` });
    await applyChange(stack.uploads, [`routes/V/${run}.csv`, STRAIGHT_ROUTE]);
    await applyChange(stack.uploads, [`recordings/V/${run}.csv`, recording]);
  }
  stack.log.length = 0;
  await stack.settle('integrity');
  await stack.settle();
  const scorings = stack.entries().filter(({ stage, result }) => stage === 'integrity' && result === 'done');
  expect(scorings).toMatchObject([{ samples: 50 * 45 }]);
});

test('a job that fails comes again after half a minute, then after ever longer', async () => {
  const delays = [];
  stack.fault = ({ action, resource }, body) => {
    if (action === 'sqs:ChangeMessageVisibility') delays.push(body.VisibilityTimeout);
    return resource.endsWith('recordings/V/a.csv') && delays.length < 4 && 'fail';
  };
  await applyChange(stack.uploads, ['recordings/V/a.csv', straightLineRecording()]);
  await stack.settle();
  expect(delays).toEqual([30, 120, 600, 3600]);
});

test('the roles suffice to mend lost work files, and to carry segments over to a later map', async () => {
  const files = { ...straightLineUploads(), ...straightLineMap({ version: '2020-01-01', cant: 10 }) };
  for (const file of Object.entries(files)) await applyChange(stack.uploads, file);
  await stack.settle();
  // The later map keeps its state, so that the aggregate stage looks for its files.
  for (const { key } of await stack.lake.list('work/'))
    if (key !== 'work/maps/2020-01-01.json') await stack.lake.delete(key);
  const later = runFiles('MEWA12/later', { start: '2019-05-02T09:00:00Z' });
  for (const file of Object.entries(later)) await applyChange(stack.uploads, file);
  await stack.settle();
  expect(await stack.lake.list('tables/carried_segments/')).toHaveLength(1);
  await expectRowsOfLocalRun({ ...files, ...later });
});
