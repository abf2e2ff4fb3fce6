// The stack with all its options on, through the troubles of years. The data is simulated.
import { join } from 'node:path';
import { asBackfill, BACKFILL_JOBS } from '../../shared/pipeline/jobs.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { applyChange } from '../pipeline/chaos-schedule.ts';
import { onStack, startFakeAthena } from '../runtime/aws/fake-athena.ts';
import { damage } from '../support/damage.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { lakeFrom, pointCount, tableFiles } from '../support/lake.ts';
import { RELEASES, unpackRelease } from '../support/releases.ts';
import { runFiles, straightLineMap, straightLineRecording, straightLineUploads } from '../support/straight-line.ts';
import { copyObjects, deploy } from './deployment.ts';

const OPTIONS = {
  uploadsBucketName: 'kept-uploads',
  lakeBucketName: 'kept-lake',
  kmsKeyArn: 'arn:aws:kms:eu-central-2:000000000000:key/1234abcd-12ab-34cd-56ef-1234567890ab',
  subnetIds: 'subnet-0123456789abcdef0,subnet-0123456789abcdef1',
  securityGroupIds: 'sg-0123456789abcdef0',
  tracing: true,
};
const RECORDING = 'recordings/MEWA12/first.csv';

let stack, athena;
beforeAll(async () => {
  stack = await deploy(OPTIONS);
  athena = await startFakeAthena(stack, scratchFolder());
});
afterAll(() => (athena?.stop(), stack?.stop()));

afterEach(async () => {
  Object.assign(stack, { fault: () => undefined, remainingMs: 900_000 });
  await stack.settle();
  const left = [stack.denied.splice(0), await stack.deadLetters()];
  await unnoticed(async () => {
    for (const store of [stack.uploads, stack.lake])
      for (const { key } of await store.list('')) await store.delete(key);
  });
  stack.log.length = stack.events.length = 0;
  expect(left).toEqual([[], []]);
});

/** Changes the uploads without events, as a lifecycle rule does, or before the stack is there. */
async function unnoticed(change) {
  await change();
  await stack.drain(stack.outputs.DispatchQueueUrl);
}

async function upload(files) {
  for (const file of Object.entries(files)) await applyChange(stack.uploads, file);
  await stack.settle();
}

const as = (user, call, cwd?) => onStack(stack, athena, user, call, cwd);
const statusNow = async () => JSON.parse((await as('OperatorPolicyArn', 'status --format json')).stdout);
const tables = () => stack.lake.list('tables/');
const isReadOf = (key) => (call) => call.action === 's3:GetObject' && call.resource.endsWith(key);

test('a job that keeps failing is a dead letter after five tries, shows as failed, and can be tried again', async () => {
  stack.fault = (call) => call.action === 's3:PutObject' && call.resource.includes('tables/points/') && 'fail';
  const start = stack.clock;
  await upload(straightLineUploads());
  expect(await stack.deadLetters()).toContainEqual({ stage: 'integrity', vehicle: 'MEWA12', day: '2019-05-02' });
  expect(stack.clock - start).toBeGreaterThanOrEqual(30 + 120 + 600 + 3600);
  expect(await statusNow()).toMatchObject({
    runs: [{ status: 'failed', reason: expect.stringContaining('will not be tried again') }],
    failures: [{ job: 'integrity MEWA12/2019-05-02' }],
  });

  stack.fault = () => undefined;
  expect((await as('OperatorPolicyArn', 'reprocess --failed')).stdout).toBe('Queued 1 failed job.\n');
  await stack.settle();
  expect(await statusNow()).toMatchObject({ runs: [{ status: 'done' }], failures: [] });
});

test('a function that dies leaves its job hidden for 90 minutes a try, and status says why', async () => {
  await upload({ ...straightLineUploads(), [RECORDING]: undefined });
  Object.assign(stack, { fault: (call) => isReadOf(RECORDING)(call) && 'kill', remainingMs: 0 });
  const start = stack.clock;
  await upload({ [RECORDING]: straightLineRecording() });
  expect([await stack.deadLetters(), stack.clock - start]).toMatchObject([[{ run: 'first' }], 5 * 90 * 60]);
  expect((await statusNow()).runs).toMatchObject([
    { status: 'failed', reason: expect.stringContaining('ran out of time or memory') },
  ]);
});

test('a silent socket is given up, and the job goes on in the same try', async () => {
  let stalls = 0;
  stack.fault = (call) => isReadOf(RECORDING)(call) && stalls++ === 0 && 'stall';
  await upload(straightLineUploads());
  expect([stalls > 1, stack.entries().filter(({ message }) => message === 'Job failed')]).toEqual([true, []]);
  expect(await tables()).toHaveLength(6);
});

test.each([RECORDING, 'maps/2018-01-01/track.geojson'])(
  'an archived %s keeps its results, is no dead letter, and counts once it is restored',
  async (key) => {
    await upload(straightLineUploads());
    const before = await tables();
    stack.fault = (call) => isReadOf(key)(call) && 'archived';
    await upload({
      'settings.json': '{"featuresFromLine": true, "vehicles": {"MEWA12": {"mountingOffsets": {"roll": 0.01}}}}',
    });
    expect(await tables()).toEqual(before);
    expect((await statusNow()).runs).toMatchObject([
      { status: 'waiting', reason: expect.stringContaining('is archived') },
    ]);

    // A restore sends an event for the same version of the object, as writing the same bytes does.
    stack.fault = () => undefined;
    await upload({ [key]: straightLineUploads()[key] });
    expect((await statusNow()).runs).toMatchObject([{ status: 'done' }]);
    expect(await tables()).not.toEqual(before);
  },
);

test('frozen days outlast expired uploads and any later change', async () => {
  await upload({ ...straightLineUploads(), 'settings.json': '{"frozenBefore": "2020-01-01"}' });
  const before = await tables();
  await unnoticed(() => Promise.all(Object.keys(straightLineUploads()).map((key) => stack.uploads.delete(key))));
  await upload({
    ...straightLineMap({ version: '2030-01-01' }),
    'settings.json': '{"frozenBefore": "2020-01-01", "railDistance": 1.4}',
  });
  await as('OperatorPolicyArn', 'reprocess');
  await stack.settle();
  expect([before.length, await tables()]).toEqual([6, before]);
});

describe('an upgrade', () => {
  async function installRelease(isUploaded, release?) {
    const folder = unpackRelease(release);
    const uploads = new FolderStore(join(folder, 'uploads'));
    await copyObjects(new FolderStore(join(folder, 'lake')), stack.lake);
    await unnoticed(async () => {
      for (const { key } of await uploads.list(''))
        if (isUploaded(key)) await stack.uploads.write(key, await uploads.read(key));
    });
    return folder;
  }

  test.each(RELEASES)('redoes a lake of %s, and a deployment that changes nothing redoes nothing', async (release) => {
    const folder = await installRelease(() => true, release);
    await stack.finishDeployment('UPDATE_COMPLETE');
    await stack.settle();
    const download = scratchFolder();
    await copyObjects(stack.lake, new FolderStore(download), 'tables/');
    expect(tableFiles(download)).toEqual(tableFiles(await lakeFrom(join(folder, 'uploads'))));
    expect((await statusNow()).outOfDate).toEqual([]);

    stack.log.length = 0;
    await stack.finishDeployment('UPDATE_COMPLETE');
    await stack.settle();
    expect(stack.entries().filter(({ stage }) => stage !== undefined && stage !== 'map')).toEqual([]);
  });

  test.each(RELEASES)('keeps a lake of %s when the uploads bucket is empty', async (release) => {
    await installRelease(() => false, release);
    const before = await tables();
    await stack.finishDeployment('UPDATE_COMPLETE');
    await stack.settle();
    await upload(straightLineMap());
    expect([await tables(), (await statusNow()).refusals]).toEqual([before, [expect.stringContaining('are missing')]]);
  });

  test('keeps the rows whose uploads have expired', async () => {
    await installRelease((key) => key === 'settings.json');
    await stack.finishDeployment('UPDATE_COMPLETE');
    await stack.settle();
    const download = scratchFolder();
    await copyObjects(stack.lake, new FolderStore(download));
    expect(await pointCount(download)).toBe(900);
  });
});

test.each(['CREATE_COMPLETE', 'UPDATE_COMPLETE'])(
  'after %s, a stack takes in what lies in the bucket that it adopts',
  async (status) => {
    await stack.finishDeployment('CREATE_COMPLETE');
    await stack.settle();
    await unnoticed(() =>
      Promise.all(Object.entries(straightLineUploads()).map((file) => applyChange(stack.uploads, file))),
    );
    await stack.finishDeployment(status);
    await stack.settle();
    expect(await tables()).toHaveLength(6);
  },
);

describe('a lake whose uploads are not there', () => {
  const FILES = {
    ...straightLineUploads(),
    ...runFiles('MEWA12/b', { start: '2019-05-04T06:00:00Z' }),
    'settings.json': '{"frozenBefore": "2019-05-03", "segmentLength": 50}',
  };
  const alarms = (metric) => stack.entries().filter((entry) => entry[metric]).length;

  /** As if the lake had been made from another bucket, and this one had only `kept`. */
  async function deployWith(bucket, kept = []) {
    await upload(FILES);
    const before = await tables();
    const marker = JSON.parse(Buffer.from(await stack.lake.read('lake.json')).toString());
    expect(marker).toMatchObject({ bucket: 'kept-uploads', frozenBefore: '2019-05-03' });
    await applyChange(stack.lake, ['lake.json', JSON.stringify({ ...marker, bucket })]);
    await unnoticed(() =>
      Promise.all(Object.keys(FILES).map((key) => kept.includes(key) || stack.uploads.delete(key))),
    );
    await stack.finishDeployment('CREATE_COMPLETE');
    await stack.settle();
    return before;
  }

  test.each(['kept-uploads', 'former-uploads'])('stays, with an alarm, until those of %s are back', async (bucket) => {
    const before = await deployWith(bucket);
    expect([before.length, await tables(), alarms('RefusedUploads')]).toEqual([12, before, 1]);
    expect(stack.events.at(-1)).toMatchObject({ DetailType: 'Upload Refused', Detail: { kind: 'uploads' } });
    const remedy = bucket === 'kept-uploads' ? 'Put the uploads back' : 'uploadsBucketName set to former-uploads';
    expect((await statusNow()).refusals).toEqual([expect.stringContaining(remedy)]);
    expect((await as('OperatorPolicyArn', 'reprocess')).status).toBe(1);

    // A new run arrives in the meantime. The frozen run's recording never comes back.
    await upload({ ...straightLineMap(), ...runFiles('MEWA12/c', { start: '2019-05-05T06:00:00Z' }) });
    await upload({ 'settings.json': '{"segmentLength": 50}' });
    expect(await tables()).toEqual(before);
    await upload(runFiles('MEWA12/b', FILES['recordings/MEWA12/b.csv']));
    expect([(await tables()).length, (await statusNow()).refusals]).toEqual([18, []]);
    expect(await tables()).toEqual(expect.arrayContaining(before));
  });

  test('follows another bucket once the operator accepts it, and keeps its frozen days', async () => {
    const before = await deployWith('former-uploads', Object.keys(straightLineMap()));
    expect(await tables()).toEqual(before);
    expect((await as('OperatorPolicyArn', 'reprocess --accept-uploads')).status).toBe(0);
    await stack.settle();
    expect(await tables()).toEqual(before.filter(({ key }) => key.includes('2019-05-02')));
  });

  test('an analyst can verify it, reprocess mends it, and what cannot be mended raises an alarm', async () => {
    await upload(FILES);
    const before = await tables();
    expect((await as('AnalystPolicyArn', 'verify')).status).toBe(0);
    await damage(stack.lake, 'tables/points/', 'zeroed in the middle');
    await damage(stack.lake, 'tables/cells/', 'lost');
    expect(await as('AnalystPolicyArn', 'verify')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/(MEWA12.parquet is .*"railtruth reprocess[^]*){4}/),
    });
    await as('OperatorPolicyArn', 'reprocess');
    await stack.settle();
    expect([await tables(), alarms('DamagedTables')]).toEqual([before, 0]);

    for (const prefix of ['tables/points/', 'work/run-data/', 'work/slices/']) await damage(stack.lake, prefix, 'lost');
    await as('OperatorPolicyArn', 'reprocess');
    await stack.settle();
    expect(alarms('DamagedTables')).toBeGreaterThan(0);
    expect((await statusNow()).damagedTables).toMatchObject([
      { day: '2019-05-02', message: expect.stringContaining('old versions') },
    ]);
  });
});

test('a backfill waits while the queues are long, so a new upload goes first', async () => {
  await upload(straightLineMap());
  const jobs = Array.from({ length: 8 * BACKFILL_JOBS }, (_, i) => ({
    stage: 'preprocess',
    vehicle: 'V',
    run: `old ${i}`,
  }));
  await stack.send(asBackfill(jobs));
  while (await stack.step('preprocess'));
  await applyChange(stack.uploads, [RECORDING, straightLineRecording()]);
  await stack.step('preprocess');
  const queued = await stack.drain(stack.outputs.PreprocessQueueUrl);
  expect([queued.length, queued.at(-1).run]).toEqual([3 * BACKFILL_JOBS + 1, 'first']);
  // The postponed ones come when their time is up.
  const later = [];
  do later.push(...(await stack.drain(stack.outputs.PreprocessQueueUrl)));
  while ((await stack.step('preprocess')) || (await stack.wait()));
  expect(later).toHaveLength(5 * BACKFILL_JOBS);
});

test('events tell of published and removed days and of refusals, also when sending one fails at first', async () => {
  let failures = 0;
  stack.fault = ({ action }) => action === 'events:PutEvents' && failures++ === 0 && 'fail';
  await upload(straightLineUploads());
  await upload({ [RECORDING]: 'no,such\ncolumns,here\n' });
  await upload({ 'maps/2018-01-01/track.geojson': '{' });
  await upload({ 'settings.json': '{' });
  const day = { stack: 'railtruth', vehicle: 'MEWA12', operatingDay: '2019-05-02' };
  const refusal = (detail, file) => ({
    DetailType: 'Upload Refused',
    Detail: { ...detail, reason: expect.stringContaining(file) },
  });
  expect(stack.events).toMatchObject([
    { Source: 'railtruth', DetailType: 'Day Published', Detail: { ...day, pointCount: 45, verifiedCount: 44 } },
    refusal({ kind: 'run', vehicle: 'MEWA12', run: 'first' }, RECORDING),
    { DetailType: 'Day Removed', Detail: day },
    refusal({ kind: 'map', mapVersion: '2018-01-01' }, 'track.geojson'),
    refusal({ kind: 'settings' }, 'settings.json'),
  ]);
});

test('a vehicle with its own policy uploads its own runs alone, and only what has changed', async () => {
  const folder = scratchFolder({ ...runFiles('V/a'), ...runFiles('W/a') });
  const send = () => as('OwnVehiclePolicyArn.V', 'upload .', folder);
  expect(await send()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('recordings/W/a.csv was not uploaded'),
  });
  writeFiles(folder, { 'routes/V/a.csv': 'edge_id\nB\nA\n' });
  expect((await send()).stdout).toContain('Uploaded 1 file, and left 1 unchanged.');
  expect((await stack.uploads.list('')).map(({ key }) => key)).toEqual(['recordings/V/a.csv', 'routes/V/a.csv']);
  expect(stack.denied.splice(0).filter(({ resource }) => !resource.includes('/W/'))).toEqual([]);
  expect((await as('OwnVehiclePolicyArn', 'upload .', folder)).stdout).toContain('Uploaded 0 files.');
  stack.denied.length = 0;
});

test('an operator changes maps and settings and redrives, but writes no table; an analyst can choose a workgroup', async () => {
  const folder = scratchFolder({ ...straightLineUploads(), 'settings.json': '{}' });
  expect((await as('OperatorPolicyArn', 'upload .', folder)).status).toBe(0);
  const { PreprocessDeadLetterQueueArn: dead } = stack.outputs;
  const catalog = 'arn:aws:athena:eu-central-2:000000000000:datacatalog/AwsDataCatalog';
  const allowed = [
    ...['StartMessageMoveTask', 'ReceiveMessage', 'DeleteMessage'].map((action) => ['Operator', `sqs:${action}`, dead]),
    ...['ListWorkGroups', 'ListDataCatalogs', 'ListEngineVersions'].map((action) => [
      'Analyst',
      `athena:${action}`,
      '*',
    ]),
    ...['ListDatabases', 'GetDatabase', 'ListTableMetadata', 'GetTableMetadata'].map((action) => [
      'Analyst',
      `athena:${action}`,
      catalog,
    ]),
  ];
  const forbidden = [
    ['Operator', 's3:PutObject', 'arn:aws:s3:::kept-lake/tables/points/a'],
    ['Analyst', 'sqs:StartMessageMoveTask', dead],
  ];
  expect([...allowed, ...forbidden].filter(([user, ...call]) => stack.allows(`${user}PolicyArn`, ...call))).toEqual(
    allowed,
  );
});
