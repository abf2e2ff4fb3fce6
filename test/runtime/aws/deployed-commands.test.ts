import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { copyObjects, deploy } from '../../lambdas/deployment.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { expectAthenaSql } from '../../support/trino.ts';
import { startFakeAthena } from './fake-athena.ts';

const cwd = scratchFolder();
let stack, athena;

/** The command on the stack, with the rights of one of its policies, or with all rights as `test`. */
const onStack = (user, call) =>
  railtruth([...call.split(' '), '--stack', 'railtruth'], {
    cwd,
    env: {
      AWS_REGION: 'eu-central-2',
      AWS_ENDPOINT_URL: stack.endpoint,
      AWS_ENDPOINT_URL_ATHENA: athena.endpoint,
      AWS_ENDPOINT_URL_CLOUDFORMATION: athena.endpoint,
      AWS_ACCESS_KEY_ID: user,
      AWS_SECRET_ACCESS_KEY: 'dummy',
    },
  });

beforeAll(async () => {
  await railtruth(['simulate', 'uploads', '--preset', 'tiny', '--candidate', 'clockOffset=0.25'], { cwd });
  await railtruth(['run', 'uploads'], { cwd });
  stack = await deploy();
  await copyObjects(new FolderStore(join(cwd, 'uploads')), stack.uploads);
  await stack.settle();
  const download = scratchFolder();
  await copyObjects(stack.lake, new FolderStore(download), 'tables/');
  athena = await startFakeAthena(stack.outputs, download);
});
afterAll(() => (athena?.stop(), stack?.stop()));

test.each(
  [
    ['status'],
    ['query daily_availability --format json'],
    ['evaluate uploads/simulation/candidates/SIM1/2025-01-13-2.csv --vehicle SIM1 --format json'],
    ['evaluate uploads/simulation/position-reports/SIM1/2025-01-13-2.csv --vehicle SIM1 --format json'],
    ['calibrate'],
    ['correlate'],
    ['export --tolerate roll --out a.csv', 'a.csv'],
    ['export --layer cells --out a.geojson', 'a.geojson'],
    ['report --run 2025-01-13-1 --out a.html', 'a.html'],
  ].map(([call, file = '']) => [call, file]),
)('an analyst gets from "%s" what a local lake gives', async (call, file) => {
  const outputOf = ({ status, stdout, stderr }) => {
    expect({ status, stderr }).toMatchObject({ status: 0 });
    const text = file ? readFileSync(join(cwd, file), 'utf8') : stdout;
    // SQL adds in any order, which changes the last digits of a sum.
    return text.replace(/\d+\.\d+/g, (number) => String(Math.fround(number)));
  };
  const local = outputOf(await railtruth(call.split(' '), { cwd }));
  expect(local.length).toBeGreaterThan(50);
  expect(outputOf(await onStack('AnalystPolicyArn', call))).toBe(local);
});

test('all that those commands asked is Athena’s SQL', () => {
  expect(athena.statements.length).toBeGreaterThan(20);
  expectAthenaSql([...new Set(athena.statements)]);
});

test('reprocess redoes the runs, and is more than an analyst may do', async () => {
  expect([(await onStack('AnalystPolicyArn', 'reprocess')).status, stack.denied[0].action]).toEqual([
    1,
    'sqs:SendMessage',
  ]);
  expect((await onStack('test', 'reprocess --from 2025-01-13')).stdout).toBe('Queued 2 runs.\n');
  stack.log.length = 0;
  await stack.settle();
  expect(stack.entries().filter(({ stage }) => stage === 'preprocess')).toMatchObject([
    { result: 'done' },
    { result: 'done' },
  ]);
});

test('a vehicle may upload recordings, and no map', async () => {
  const { status, stdout, stderr } = await onStack('VehiclePolicyArn', 'upload uploads');
  expect([status, stdout]).toEqual([1, expect.stringContaining('Uploaded 6 files')]);
  expect(stderr).toContain('maps/2025-01-13/network.geojson was not uploaded');
});
