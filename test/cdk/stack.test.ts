import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { projectRoot, scratchFolder } from '../support/files.ts';
import { lakeFrom, select } from '../support/lake.ts';
import { straightLineUploads } from '../support/straight-line.ts';

const DUCKDB_TYPES = { string: 'VARCHAR', int: 'INTEGER' };

/** From Athena's function reference, with the keywords that a bracket may follow. */
const ATHENA_WORDS = 'avg cast coalesce count ln max max_by min nullif row_number sum as from over'.split(' ');

let resources, lake, tables, views, statements;
const all = (type) => Object.values(resources).filter(({ Type }) => Type === `AWS::${type}`);

beforeAll(async () => {
  const folder = scratchFolder();
  // Synthesis fails on any finding of CDK's validation or of cdk-nag.
  execFileSync(process.execPath, ['cdk/app.ts'], {
    cwd: projectRoot,
    env: { ...process.env, CDK_OUTDIR: folder },
    stdio: 'pipe',
  });
  resources = JSON.parse(readFileSync(join(folder, 'railtruth.template.json'), 'utf8')).Resources;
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
    'balises/MEWA12/first.csv': 'timestamp,balise_id\n2019-05-02T06:00:03Z,b\n',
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
  expect(sources.map(({ Properties }) => Properties.RedrivePolicy.maxReceiveCount)).toEqual([5, 5, 5, 5, 5]);
});

test('Glue’s columns are those of the Parquet files, and of what the views yield', async () => {
  expect([tables.length, views.length]).toEqual([7, 10]);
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
  const outfile = join(scratchFolder(), 'parse.cjs');
  const contents = `import { TrinoSQL } from 'dt-sql-parser/dist/parser/trino';
    const parser = new TrinoSQL();
    console.log(JSON.stringify(JSON.parse(require('fs').readFileSync(0)).map((sql) => parser.validate(sql).length > 0)));`;
  buildSync({ stdin: { contents, resolveDir: projectRoot }, bundle: true, platform: 'node', outfile });
  const hasErrors = JSON.parse(
    execFileSync(process.execPath, [outfile], { input: JSON.stringify(['SELECT FROM (', ...statements]) }),
  );
  expect(hasErrors).toEqual([true, ...statements.map(() => false)]);
  const called = [...statements.join('\n').matchAll(/(\w+) ?\(/g)].map(([, name]) => name.toLowerCase());
  expect(called.filter((name) => !ATHENA_WORDS.includes(name))).toEqual([]);
  expect(await select(lake, ...statements)).toHaveLength(statements.length);
});
