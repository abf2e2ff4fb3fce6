import { writeSimulation } from '../../shared/simulation/write.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { applyChange, finalFiles, picker, randomChanges } from '../stages/chaos-schedule.ts';
import { dataPath, describeWithData, scratchFolder } from '../support/files.ts';
import { allRows, lakeFrom } from '../support/lake.ts';
import { straightLineUploads } from '../support/straight-line.ts';
import { deploy } from './deployment.ts';

let stack;
beforeAll(async () => {
  stack = await deploy();
});
afterAll(() => stack?.stop());

// Every test also shows that the roles suffice, and that deleting all uploads leaves no table behind.
afterEach(async () => {
  stack.failsCall = () => false;
  for (const { key } of await stack.uploads.list('')) await stack.uploads.delete(key);
  await stack.settle();
  expect(stack.denied).toEqual([]);
  expect(await stack.lake.list('tables/')).toEqual([]);
});

async function copy(from, to, prefix = '') {
  for (const { key } of await from.list(prefix)) await to.write(key, await from.read(key));
}

async function expectRowsOfLocalRun(uploads) {
  await stack.settle();
  const download = scratchFolder();
  await copy(stack.lake, new FolderStore(download));
  const expected = await allRows(await lakeFrom(uploads));
  expect(expected[0].length).toBeGreaterThan(0);
  expect(await allRows(download)).toEqual(expected);
}

test('simulated uploads give the rows of a local run', async () => {
  const folder = scratchFolder();
  await writeSimulation(folder, { preset: 'tiny' });
  await copy(new FolderStore(folder), stack.uploads);
  await expectRowsOfLocalRun(folder);
  expect([...stack.actions]).toEqual(
    expect.arrayContaining(['s3:GetObject', 's3:ListBucket', 's3:PutObject', 'sqs:SendMessage']),
  );
});

describeWithData('brussels')('the Brussels logs', () => {
  test('give the rows of a local run', async () => {
    await copy(new FolderStore(dataPath('brussels/uploads')), stack.uploads);
    await expectRowsOfLocalRun(dataPath('brussels/uploads'));
  });
});

test.each([1, 2, 3])('so do changes in mid-stage while one call in 60 fails, seed %i', async (seed) => {
  const [pick, pickFault] = [picker(seed), picker(-seed)];
  const changes = [...randomChanges(pick), ...Object.entries(straightLineUploads())];
  stack.failsCall = () => pickFault(60) === 0;
  for (const change of changes) await Promise.all([stack.step(), applyChange(stack.uploads, change)]);
  await expectRowsOfLocalRun(Object.fromEntries(finalFiles(changes)));
});

test('a refused recording is logged and counted, and is not retried', async () => {
  stack.log.length = 0;
  await applyChange(stack.uploads, ['recordings/MEWA12/bad file.csv', 'no,such\ncolumns,here\n']);
  await stack.settle();
  const entries = stack.log
    .join('')
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));
  expect(entries.filter(({ message }) => message === 'Upload refused')).toMatchObject([
    { vehicle: 'MEWA12', run: 'bad file' },
  ]);
  expect(entries.filter((entry) => entry.RefusedUploads)).toMatchObject([
    { RefusedUploads: 1, _aws: { CloudWatchMetrics: [{ Namespace: 'railtruth', Dimensions: [['service']] }] } },
  ]);
});
