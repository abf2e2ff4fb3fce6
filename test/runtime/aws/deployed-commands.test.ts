import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tablesReadBy } from '../../../shared/lake/sql/named-days.ts';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { copyObjects, deploy } from '../../lambdas/deployment.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { expectAthenaSql } from '../../support/trino.ts';
import { onStack, startFakeAthena } from './fake-athena.ts';

const cwd = scratchFolder();
let stack, athena;

const as = (user, call) => onStack(stack, athena, user, call, cwd);

beforeAll(async () => {
  await railtruth(
    ['simulate', 'uploads', '--preset', 'tiny', '--run-minutes', '9', '--candidate', 'clockOffset=0.25'],
    { cwd },
  );
  await railtruth(['run', 'uploads'], { cwd });
  stack = await deploy();
  await copyObjects(new FolderStore(join(cwd, 'uploads')), stack.uploads);
  await stack.settle();
  const download = scratchFolder();
  await copyObjects(stack.lake, new FolderStore(download), 'tables/');
  athena = await startFakeAthena(stack, download);
});
afterAll(() => (athena?.stop(), stack?.stop()));

test.each(
  [
    ['status'],
    ['query daily_availability --format json'],
    ['query points --format csv'],
    ['evaluate uploads/simulation/candidates/SIM1/2025-01-13-2.csv --vehicle SIM1 --format json'],
    ['evaluate uploads/simulation/position-reports/SIM1/2025-01-13-2.csv --vehicle SIM1 --format json'],
    ['locate uploads/simulation/candidates/SIM1/2025-01-13-2.csv --vehicle SIM1 --antenna-offset 40'],
    ['explain SIM1/2025-01-13-2 --format json'],
    ['calibrate'],
    ['survey --out surveyed --min-passes 1', 'surveyed/features.csv'],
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
  expect(outputOf(await as('AnalystPolicyArn', call))).toBe(local);
});

test('all that those commands asked is Athena’s SQL', () => {
  expect(athena.statements.length).toBeGreaterThan(20);
  expectAthenaSql([...new Set(athena.statements)]);
});

test('they name the days that exist, or the run’s, and what a user types runs as it is', async () => {
  const reads = athena.statements.flatMap((sql) => tablesReadBy(sql).map((table) => ({ sql, table })));
  expect(reads.filter(({ sql, table }) => !sql.includes(`${table} AS (SELECT * FROM ${table} WHERE `))).toEqual([]);
  await stack.lake.write('tables/points/operating_day=2025-02-01/SIM1.parquet', Buffer.from('of another run'));
  await as('AnalystPolicyArn', 'export --run 2025-01-13-1 --out b.csv');
  expect(athena.statements.at(-1)).toContain("FROM points WHERE operating_day IN ('2025-01-13'))");
  await as('AnalystPolicyArn', 'export --out b.csv');
  expect(athena.statements.at(-1)).toContain("FROM points WHERE operating_day IN ('2025-01-13', '2025-02-01'))");
  await stack.lake.delete('tables/points/operating_day=2025-02-01/SIM1.parquet');
  await as('AnalystPolicyArn', ['query', 'SELECT count(*) FROM points']);
  expect(athena.statements.at(-1)).toBe('SELECT count(*) FROM points');
});

test('a result of more than a page is read from its file', () => {
  expect(athena.pages).toEqual({ first: athena.statements.length, later: 0, longResults: expect.any(Number) });
  expect(athena.pages.longResults).toBeGreaterThan(0);
});

test('reprocess redoes the runs, and is more than an analyst may do', async () => {
  expect([(await as('AnalystPolicyArn', 'reprocess')).status, stack.denied[0].action]).toEqual([1, 'sqs:SendMessage']);
  expect((await as('test', 'reprocess --from 2025-01-13')).stdout).toBe('Queued 2 runs.\n');
  stack.log.length = 0;
  await stack.settle();
  expect(stack.entries().filter(({ stage }) => stage === 'preprocess')).toMatchObject([
    { result: 'done' },
    { result: 'done' },
  ]);
});

test('a vehicle may upload recordings, and no map', async () => {
  const { status, stdout, stderr } = await as('VehiclePolicyArn', 'upload uploads');
  expect([status, stdout]).toEqual([1, expect.stringContaining('Uploaded 6 files')]);
  expect(stderr).toContain('maps/2025-01-13/network.geojson was not uploaded');
});
