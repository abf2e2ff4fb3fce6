import { linkSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { railtruth } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { filesIn, lakeFrom } from '../support/lake.ts';
import { straightLineRecording, straightLineUploads } from '../support/straight-line.ts';

const RECORDING = 'recordings/MEWA12/first.csv';
const TABLE = 'tables/points/operating_day=2019-05-02/MEWA12.parquet';

let desk;
beforeAll(async () => {
  const other = Object.entries(straightLineUploads()).map(([key, text]) => [`other/${key}`, text]);
  desk = scratchFolder({ ...Object.fromEntries(other), 'log.csv': straightLineRecording() });
  const at = (path) => join(desk, path);
  writeFiles(at('uploads'), { ...straightLineUploads(), 'settings.json': '{}' });
  // The route is a link to a file elsewhere.
  renameSync(at('uploads/routes/MEWA12/first.csv'), at('linked.csv'));
  symlinkSync(at('linked.csv'), at('uploads/routes/MEWA12/first.csv'));
  symlinkSync(at(`uploads/${RECORDING}`), at('soft.csv'));
  linkSync(at(`uploads/${RECORDING}`), at('hard.csv'));
  renameSync(await lakeFrom(at('uploads')), at('lake'));
  symlinkSync(at('lake/tables/points'), at('shortcut'));
});

test.each([
  ['export', `uploads/${RECORDING}`, 'is an upload'],
  ['export', 'uploads/maps/2018-01-01/track.geojson', 'is an upload'],
  ['export', `other/${RECORDING}`, 'is an upload'],
  ['export', 'soft.csv', 'is an upload'],
  ['export', 'hard.csv', 'is an upload'],
  ['export', 'linked.csv', 'is an upload'],
  ['export', `lake/${TABLE}`, 'files of a lake'],
  ['export', 'shortcut/operating_day=2019-05-02/new.parquet', 'files of a lake'],
  ['report', 'uploads/settings.json', 'is an upload'],
  ['report', 'lake/lake.json', 'files of a lake'],
  ['evaluate log.csv --vehicle MEWA12', `uploads/${RECORDING}`, 'is an upload'],
])('%s does not write to %s', async (command, out, cause) => {
  const before = filesIn(desk);
  expect(await railtruth([...command.split(' '), '--out', out], { cwd: desk })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
  expect(filesIn(desk)).toEqual(before);
});

test.each(['uploads/truth.csv', 'lake/truth.csv'])('an earlier export at %s is replaced', async (out) => {
  writeFiles(desk, { [out]: 'earlier' });
  expect((await railtruth(['export', '--out', out], { cwd: desk })).status).toBe(0);
});
