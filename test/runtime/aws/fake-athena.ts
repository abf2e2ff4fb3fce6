import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { DuckDBInstance } from '@duckdb/node-api';
import { SQL_TYPES, VIEW_NAMES, viewSql } from '../../../shared/lake/sql/views.ts';
import { PARTITION_COLUMN, TABLE_NAMES, TABLES } from '../../../shared/model/tables.ts';
import { railtruth } from '../../support/cli.ts';

const PAGE_ROWS = 1000;

/** CloudFormation's answer to DescribeStacks. */
export function stackDescription(outputs) {
  const members = Object.entries(outputs).map(
    ([key, value]) => `<member><OutputKey>${key}</OutputKey><OutputValue>${value}</OutputValue></member>`,
  );
  return `<DescribeStacksResponse><DescribeStacksResult><Stacks><member><Outputs>${members.join('')}</Outputs></member></Stacks></DescribeStacksResult></DescribeStacksResponse>`;
}

export const athenaRow = (cells) => ({
  Data: cells.map((cell) => (cell === null ? {} : { VarCharValue: String(cell) })),
});

/** Speaks CloudFormation's and Athena's protocols on loopback. DuckDB answers from a folder of tables. */
export async function startFakeAthena({ outputs, lake }, lakeFolder) {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  for (const table of TABLE_NAMES) {
    const folder = `${lakeFolder}/tables/${table}`;
    // As in Athena, a table with no files is empty.
    const columns = [...TABLES[table].columns, PARTITION_COLUMN].map(({ name, type }) => `${name} ${SQL_TYPES[type]}`);
    await connection.run(`CREATE TABLE ${table} (${columns.join(', ')})`);
    if (existsSync(folder))
      await connection.run(`INSERT INTO ${table} BY NAME FROM read_parquet('${folder}/*/*.parquet')`);
  }
  for (const view of VIEW_NAMES) await connection.run(`CREATE VIEW ${view} AS ${viewSql(view)}`);
  const [statements, results] = [[], []];
  const pages = { first: 0, later: 0, longResults: 0 };
  const actions = {
    async StartQueryExecution({ QueryString }) {
      statements.push(QueryString);
      const result = await connection.runAndReadAll(QueryString);
      const ColumnInfo = result.columnNames().map((Name, i) => ({
        Name,
        Type: String(result.columnType(i)).toLowerCase().replace('hugeint', 'bigint'),
      }));
      const rows = [result.columnNames(), ...result.getRows()];
      const id = results.push({ ColumnInfo, rows: rows.map(athenaRow) }) - 1;
      if (rows.length > PAGE_ROWS) pages.longResults++;
      // Athena quotes every value, and writes nothing for a null.
      const quoted = (cell) => (cell === null ? '' : `"${String(cell).replaceAll('"', '""')}"`);
      await lake.write(
        `athena-results/${id}.csv`,
        Buffer.from(rows.map((row) => `${row.map(quoted).join()}\n`).join('')),
      );
      return { QueryExecutionId: String(id) };
    },
    GetQueryExecution: ({ QueryExecutionId: id }) => ({
      QueryExecution: {
        StatementType: 'DML',
        Status: { State: 'SUCCEEDED' },
        ResultConfiguration: { OutputLocation: `s3://${outputs.LakeBucket}/athena-results/${id}.csv` },
      },
    }),
    GetQueryResults({ QueryExecutionId, NextToken = '0' }) {
      const { ColumnInfo, rows } = results[QueryExecutionId];
      pages[NextToken === '0' ? 'first' : 'later']++;
      const end = Number(NextToken) + PAGE_ROWS;
      return {
        ResultSet: { Rows: rows.slice(Number(NextToken), end), ResultSetMetadata: { ColumnInfo } },
        NextToken: end < rows.length ? String(end) : undefined,
      };
    },
  };
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const action = request.headers['x-amz-target']?.split('.')[1];
    response.end(action ? JSON.stringify(await actions[action](JSON.parse(body))) : stackDescription(outputs));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const stop = () => (server.close(), connection.closeSync(), instance.closeSync());
  return { endpoint: `http://127.0.0.1:${server.address().port}`, statements, pages, stop };
}

/** The command on a stack, with the rights of one of its policies, or with all rights as `test`. */
export const onStack = (stack, athena, user, call, cwd) =>
  railtruth([...(Array.isArray(call) ? call : call.split(' ')), '--stack', 'railtruth'], {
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
