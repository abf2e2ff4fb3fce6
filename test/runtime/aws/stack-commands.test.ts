import { createServer } from 'node:http';
import { railtruth, startRailtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { athenaRow, stackDescription } from './fake-athena.ts';

const OUTPUTS = {
  LakeBucket: 'lake',
  UploadsBucket: 'uploads',
  FirstDay: '2018-01-01',
  Database: 'db',
  WorkGroup: 'group',
};
const COLUMNS = Object.entries({ n: 'bigint', at: 'timestamp', ok: 'boolean', id: 'varchar' }).map(([Name, Type]) => ({
  Name,
  Type,
}));
const row = (...cells) => athenaRow(cells);

let states, calls, onPoll, env;

// Speaks CloudFormation's and Athena's protocols, and stands for empty buckets that take PUTs.
const server = createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray()).toString();
  const action = request.headers['x-amz-target']?.split('.')[1];
  if (request.method === 'PUT') return (calls.push(decodeURIComponent(request.url.split('?')[0])), response.end());
  if (request.method === 'HEAD' || request.method === 'GET')
    return request.method === 'HEAD' ? response.writeHead(404).end() : response.end('<ListBucketResult/>');
  if (!action) return response.end(stackDescription(OUTPUTS));
  calls.push(action);
  const answer = (value, status = 200) =>
    response.writeHead(status, { 'content-type': 'application/x-amz-json-1.1' }).end(JSON.stringify(value));
  if (action === 'GetQueryResults') {
    const isFirst = !JSON.parse(body).NextToken;
    const Rows = isFirst
      ? [row('n', 'at', 'ok', 'id'), row('7', '2019-05-02 06:00:00.250', 'true', '007')]
      : [row(null, null, 'false', '')];
    return answer({
      ResultSet: { Rows, ResultSetMetadata: { ColumnInfo: COLUMNS } },
      NextToken: isFirst ? 'more' : undefined,
    });
  }
  if (action !== 'GetQueryExecution') return answer({ QueryExecutionId: 'q' });
  onPoll?.();
  const [State, StateChangeReason] = (states.shift() ?? 'RUNNING').split(':');
  if (State === 'throttle') return answer({ __type: 'TooManyRequestsException' }, 400);
  answer({
    QueryExecution: {
      StatementType: 'DML',
      Status: { State, StateChangeReason },
      Statistics: { DataScannedInBytes: 1234 },
    },
  });
});

beforeAll(async () => {
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  env = {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${server.address().port}`,
    AWS_REGION: 'eu-central-2',
    AWS_ACCESS_KEY_ID: 'dummy',
    AWS_SECRET_ACCESS_KEY: 'dummy',
  };
});
afterAll(() => server.close());
beforeEach(() => ([states, calls, onPoll] = [[], [], undefined]));

const QUERY = ['query', 'runs', '--stack', 'test', '--format', 'json'];

test('a query outlasts throttling and a replaced file, and gives typed rows from every page', async () => {
  states = ['QUEUED', 'throttle', 'FAILED:HIVE_CURSOR_ERROR', 'FAILED:HIVE_BAD_DATA', 'SUCCEEDED'];
  const { stdout, stderr } = await railtruth(QUERY, { env });
  expect(stderr).toContain('1,234 bytes');
  expect(JSON.parse(stdout)).toEqual([
    { n: 7, at: '2019-05-02T06:00:00.250Z', ok: true, id: '007' },
    { n: null, at: null, ok: false, id: '' },
  ]);
  expect(calls.filter((call) => call === 'StartQueryExecution')).toHaveLength(3);
});

test('a failed query gives its reason', async () => {
  states = ['FAILED:COLUMN_NOT_FOUND'];
  expect(await railtruth(QUERY, { env })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('COLUMN_NOT_FOUND'),
  });
});

test('Ctrl-C stops the query in Athena', async () => {
  const { child, done } = startRailtruth(QUERY, { env });
  onPoll = () => ((onPoll = undefined), child.kill('SIGINT'));
  expect([(await done).status, calls.at(-1)]).toEqual([1, 'StopQueryExecution']);
});

test('upload sends routes before recordings, and no stray file', async () => {
  const folder = scratchFolder({ 'recordings/V/ä b.csv': 'x', 'routes/V/ä b.csv': 'y', '.DS_Store': '' });
  expect((await railtruth(['upload', folder, '--stack', 'test'], { env })).status).toBe(0);
  expect(calls).toEqual(['/uploads/routes/V/ä b.csv', '/uploads/recordings/V/ä b.csv']);
});
