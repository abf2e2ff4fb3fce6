import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot, scratchFolder } from '../support/files.ts';
import { select } from '../support/lake.ts';
import { straightLineUploads } from '../support/straight-line.ts';

function invoke(...args) {
  const env = { ...process.env, INIT_CWD: projectRoot, TMPDIR: scratchFolder() };
  return spawnSync(process.execPath, ['scripts/invoke.ts', ...args], { cwd: projectRoot, env, encoding: 'utf8' });
}
const runsAfter = async ({ stdout }) =>
  (await select(/--lake (.*)/.exec(stdout)[1], 'SELECT run_id FROM runs ORDER BY 1'))[0].map((row) => row.run_id);
const BOTH = ['2025-01-13-1', 'Zürich HB + zurück'];

test.each([
  ['recording-created', /replaced.*tables\/points\/operating_day=2025-01-13\/MEWA12.parquet/, BOTH],
  ['route-created', /"vehicle":"MEWA12","run":"2025-01-13-1"/, BOTH],
  ['map-created', /written.*tables\/points/, BOTH],
  ['key-with-umlauts', /"run":"Zürich HB \+ zurück"/, BOTH],
  ['recording-deleted', /replaced.*tables\/points/, BOTH.slice(1)],
  ['preprocess-job', /replaced.*tables\/points/, BOTH],
  ['log-created', /written.*tables\/candidate_errors/, BOTH],
  ['test-event', /No table changed/, BOTH],
])('events/%s.json goes through to the tables', async (name, output, runs) => {
  const result = invoke(`events/${name}.json`);
  expect(result).toMatchObject({ status: 0, stdout: expect.stringMatching(output) });
  expect(await runsAfter(result)).toEqual(runs);
});

test('takes a bare S3 event and a folder, and names what is wrong with either', async () => {
  const record = { eventName: 'ObjectCreated:Put', s3: { object: { key: 'recordings/MEWA12/first.csv' } } };
  const events = scratchFolder({ 'own.json': JSON.stringify({ Records: [record] }), 'bad.json': '{}' });
  expect(await runsAfter(invoke(join(events, 'own.json'), scratchFolder(straightLineUploads())))).toEqual(['first']);
  expect(invoke(join(events, 'own.json'), events)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('first.csv, which is not in'),
  });
  expect(invoke(join(events, 'bad.json'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('bad.json: The message is not an S3 notification.'),
  });
});
