import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { railtruth } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { processed, statusOf } from '../support/lake.ts';
import { straightLineRecording, straightLineUploads } from '../support/straight-line.ts';

const DIARY = '2019-05-02 06:00:00 INFO logger started\n2019-05-02 06:00:01 WARN disk 80% full\n';
const NO_LOGS = {
  'logger.log': DIARY,
  'logger.err': '',
  MD5SUMS: 'd41d8cd98f00b204e9800998ecf8427e  first.csv\n',
  'events.dat': 'timestamp,level,message\n2019-05-02T06:00:00Z,info,started\n',
  'old.log.gz': gzipSync(DIARY),
  'firmware.bin': Buffer.from(Array.from({ length: 70_000 }, (_, i) => 128 + ((i * i) % 50))),
  scan: '%PDF-1.4\n',
};
const inRecordings = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`recordings/MEWA12/${name}`, text]));

test('files that are no logs, and are not named as logs, are warnings and no runs', async () => {
  const cwd = scratchFolder();
  writeFiles(join(cwd, 'uploads'), { ...straightLineUploads(), ...inRecordings(NO_LOGS) });
  for (const call of ['run uploads', 'run uploads', 'check uploads'])
    expect(await railtruth(call.split(' '), { cwd })).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^warning: .*MD5SUMS/m),
    });
  const { runs, refusals, warnings } = JSON.parse((await railtruth(['status', '--format', 'json'], { cwd })).stdout);
  expect([runs, refusals]).toMatchObject([[{ run: 'first', status: 'done' }], []]);
  for (const name of Object.keys(NO_LOGS)) expect(warnings.join()).toContain(`recordings/MEWA12/${name}`);
});

test.each([
  ['its extension', inRecordings({ 'b.nmea': DIARY })],
  ['its route', { ...inRecordings({ 'b.log': DIARY }), 'routes/MEWA12/b.csv': 'edge_id\nA\n' }],
  ['its header', inRecordings({ 'b.log': 'time,latitude,longitude\nnoon,0,10\n' })],
  ['its format', inRecordings({ 'b.bag': '#ROSBAG V2.0\n' })],
])('a bad file is still refused if %s shows it to be a log', async (_, files) => {
  const { lake } = await processed({ ...straightLineUploads(), ...files });
  expect((await statusOf(lake)).runs[0]).toMatchObject({ run: 'b', status: 'refused' });
});

test('so is a log that had points, and has been emptied', async () => {
  const { uploads, lake } = await processed({
    ...straightLineUploads(),
    ...inRecordings({ 'b.log': straightLineRecording({ start: '2019-05-03T06:00:00Z' }) }),
    'settings.json': '{"missingRoute": "infer"}',
  });
  writeFiles(uploads, inRecordings({ 'b.log': '' }));
  await runLocally(uploads, lake);
  expect((await statusOf(lake)).runs[0]).toMatchObject({ run: 'b', status: 'refused' });
});
