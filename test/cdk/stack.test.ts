import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { TABLE_NAMES } from '../../shared/model/tables.ts';
import { straightLineLog } from '../support/candidate-logs.ts';
import { projectRoot, scratchFolder } from '../support/files.ts';
import { lakeFrom, select } from '../support/lake.ts';
import { straightLineMap, straightLineUploads } from '../support/straight-line.ts';
import { expectAthenaSql } from '../support/trino.ts';

const KEY = 'arn:aws:kms:eu-central-2:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab';
const DUCKDB_TYPES = { string: 'VARCHAR', int: 'INTEGER' };

let resources, lake, tables, views, statements;
const all = (type) => Object.values(resources).filter(({ Type }) => Type === `AWS::${type}`);

/** Synthesis fails on any finding of CDK's validation or of cdk-nag. */
function synthesise(...options) {
  const folder = scratchFolder();
  const env = { ...process.env, CDK_OUTDIR: folder };
  const flags = options.flatMap((option) => ['-c', option]);
  const { status, stderr } = spawnSync(process.execPath, ['cdk/app.ts', ...flags], {
    cwd: projectRoot,
    env,
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  const file = readdirSync(folder).find((name) => name.endsWith('.template.json'));
  return JSON.parse(readFileSync(join(folder, file), 'utf8'));
}

beforeAll(async () => {
  resources = synthesise().Resources;
  const inputs = all('Glue::Table').map(({ Properties }) => Properties.TableInput);
  tables = inputs.filter(({ TableType }) => TableType !== 'VIRTUAL_VIEW');
  views = inputs
    .filter(({ TableType }) => TableType === 'VIRTUAL_VIEW')
    .map((view) => ({
      ...view,
      sql: JSON.parse(Buffer.from(view.ViewOriginalText.split(' ')[3], 'base64')).originalSql,
    }));
  statements = [
    ...views.map(({ sql }) => sql),
    ...all('Athena::NamedQuery').map(({ Properties }) => Properties.QueryString),
  ];
  lake = await lakeFrom({
    ...straightLineUploads(),
    ...straightLineMap({ version: '2020-01-01', cant: 10 }),
    'balises/MEWA12/first.csv': 'timestamp,balise_id\n2019-05-02T06:00:03Z,b\n',
    'candidates/gnss/MEWA12/a.csv': straightLineLog({ samples: 30 }),
  });
});

test('buckets are private, encrypted and kept, and every queue that feeds a function has dead letters', () => {
  const bucket = {
    DeletionPolicy: 'Retain',
    Properties: { BucketEncryption: {}, PublicAccessBlockConfiguration: { BlockPublicPolicy: true } },
  };
  expect(all('S3::Bucket')).toMatchObject([bucket, bucket]);
  const sources = all('Lambda::EventSourceMapping').map(
    ({ Properties }) => resources[Properties.EventSourceArn['Fn::GetAtt'][0]],
  );
  expect(sources.map(({ Properties }) => Properties.RedrivePolicy.maxReceiveCount)).toEqual([5, 5, 5, 5, 5, 1000]);
});

test('only the integrity queue delays its jobs', () => {
  const delayed = Object.entries(resources).filter(([, { Properties }]) => Properties?.DelaySeconds);
  expect(delayed).toMatchObject([[expect.stringContaining('integrityQueue'), { Properties: { DelaySeconds: 30 } }]]);
});

test('options reach the template, and a wrong one is named', () => {
  const { Resources, Outputs } = synthesise(
    'firstDay=2015-03-01',
    'memoryMb=4096',
    'maxConcurrency=3',
    'alarmEmail=ops@example.org',
    'subnetIds=subnet-0123456789abcdef0',
    'securityGroupIds=sg-0123456789abcdef0',
    'tracing=true',
    `kmsKeyArn=${KEY}`,
  );
  const valuesOf = (type, pick) =>
    Object.values(Resources).flatMap(({ Type, Properties }) => (Type === `AWS::${type}` ? pick(Properties) : []));
  expect(Outputs.FirstDay.Value).toBe('2015-03-01');
  expect(valuesOf('Lambda::Function', ({ MemorySize }) => MemorySize).filter((size) => size === 4096)).toHaveLength(4);
  expect(valuesOf('Lambda::EventSourceMapping', ({ ScalingConfig }) => ScalingConfig.MaximumConcurrency)).toEqual([
    3, 3, 3, 3, 3, 2,
  ]);
  expect(valuesOf('SNS::Subscription', ({ Endpoint }) => Endpoint)).toEqual(['ops@example.org']);
  expect(valuesOf('Lambda::Function', (own) => own)).toMatchObject(
    Array(6).fill({ VpcConfig: { SubnetIds: ['subnet-0123456789abcdef0'] }, TracingConfig: { Mode: 'Active' } }),
  );
  const actions = valuesOf('IAM::Policy', ({ PolicyDocument }) => [
    PolicyDocument.Statement.flatMap(({ Action }) => Action),
  ]);
  expect(actions).toEqual(
    Array(6).fill(expect.arrayContaining(['ec2:CreateNetworkInterface', 'xray:PutTraceSegments'])),
  );
  const encryption = [
    ...valuesOf('S3::Bucket', (own) => own.BucketEncryption),
    ...valuesOf('Athena::WorkGroup', (own) => own),
  ];
  expect(encryption.map((own) => JSON.stringify(own))).toEqual(Array(3).fill(expect.stringContaining(KEY)));
  expect(() => synthesise('memoryMb=lots')).toThrow(/^memoryMb is NaN. Give a whole number from 512 to 10240.\n$/);
});

test('old versions of uploads expire, a restore is an event, and every function has an alarm on throttling', () => {
  expect(all('S3::Bucket')[0].Properties).toMatchObject({
    LifecycleConfiguration: { Rules: [{}, { NoncurrentVersionExpiration: { NoncurrentDays: 90 } }] },
    NotificationConfiguration: { QueueConfigurations: [{}, {}, { Event: 's3:ObjectRestore:Completed' }] },
  });
  const throttled = all('CloudWatch::Alarm').filter(({ Properties }) => Properties.MetricName === 'Throttles');
  expect(throttled.map(({ Properties }) => resources[Properties.Dimensions[0].Value.Ref])).toEqual(
    all('Lambda::Function'),
  );
});

test('the lake keeps old versions of its tables for some days, and those of other files for one', () => {
  const lakeOf = (own) => Object.values(own).filter(({ Type }) => Type === 'AWS::S3::Bucket')[1].Properties;
  const daysByPrefix = ({ LifecycleConfiguration: { Rules } }) =>
    Object.fromEntries(
      Rules.slice(1).map((rule) => [rule.Prefix ?? '', rule.NoncurrentVersionExpiration.NoncurrentDays]),
    );
  expect(lakeOf(resources).VersioningConfiguration).toEqual({ Status: 'Enabled' });
  expect(daysByPrefix(lakeOf(resources))).toEqual({ '': 30, 'work/': 1, 'athena-results/': 1 });
  expect(daysByPrefix(lakeOf(synthesise('keepTableVersionsDays=7').Resources))['']).toBe(7);
  expect(all('CloudWatch::Alarm').map(({ Properties }) => Properties.MetricName)).toContain('DamagedTables');
});

test('saved queries name their days, and no view scans a table twice', () => {
  for (const { Properties } of all('Athena::NamedQuery'))
    expect(Properties.QueryString).toMatch(/operating_day (=|BETWEEN) '/);
  const scans = ({ sql }) => sql.match(new RegExp(`(?<=(FROM|JOIN) )(${TABLE_NAMES.join('|')})\\b`, 'g'));
  expect(views.filter((view) => new Set(scans(view)).size < scans(view).length)).toEqual([]);
});

test('Glue’s columns are those of the Parquet files, and of what the views yield', async () => {
  expect([tables.length, views.length]).toEqual([14, 16]);
  const fileOf = ({ Name }) => `FROM read_parquet('${lake}/tables/${Name}/*/*.parquet', hive_partitioning = false)`;
  const described = await select(
    lake,
    ...[...tables.map(fileOf), ...views.map(({ sql }) => sql)].map((sql) => `DESCRIBE ${sql}`),
  );
  expect(described.map((rows) => rows.map((row) => [row.column_name, row.column_type]))).toEqual(
    [...tables, ...views].map((table) =>
      table.StorageDescriptor.Columns.map(({ Name, Type }) => [Name, DUCKDB_TYPES[Type] ?? Type.toUpperCase()]),
    ),
  );
});

test('views and saved queries parse as Trino, call only Athena’s functions, and run on DuckDB', async () => {
  expectAthenaSql(statements);
  expect(await select(lake, ...statements)).toHaveLength(statements.length);
});
