// init with no map at all.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { railtruth } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { filesIn, lakeFrom, select, statusOf } from '../support/lake.ts';
import { degreesEast, straightLineMap, straightLineRecording } from '../support/straight-line.ts';

const [TRACK, FEATURES] = Object.values(straightLineMap());
const DRAWN = 'maps/2019-05-02/track.geojson';

/** Positions alone, 20 m apart. */
const gnssLog = (start, from, count, step = 20) =>
  [
    'timestamp,latitude,longitude',
    ...Array.from({ length: count }, (_, i) => [
      new Date(Date.parse(start) + 1000 * i).toISOString(),
      0,
      degreesEast(from + step * i),
    ]),
  ].join('\n');

/** A user who has called init with one recording and no map. */
async function drawn(more = {}) {
  const cwd = scratchFolder({
    'track.geojson': TRACK,
    'features.csv': FEATURES,
    'ins.csv': straightLineRecording(),
    ...more,
  });
  const uploads = join(cwd, 'up');
  const init = (words) => railtruth(['init', 'up', ...words.split(' ')], { cwd });
  const read = (key) => readFileSync(join(uploads, key), 'utf8');
  const maps = () => Object.keys(filesIn(uploads)).filter((key) => key.startsWith('maps/'));
  return { cwd, uploads, init, read, maps, first: await init('--recording ins.csv') };
}

const edgesIn = (text) => JSON.parse(text).features.filter(({ geometry }) => geometry.type === 'LineString');
const verifiedIn = async (lake) => (await select(lake, 'SELECT sum(verified_count)::INT AS n FROM runs'))[0][0].n;

test('a line is drawn, it verifies nothing, and init and run name the next step', async () => {
  const { cwd, first, read } = await drawn();
  expect([first.status, first.stdout]).toEqual([
    0,
    expect.stringMatching(/is drawn[^]*railtruth survey --out <folder>/),
  ]);
  // The 45 samples are 20 m apart.
  expect(edgesIn(read(DRAWN)).map(({ properties }) => properties.railtruth_survey)).toMatchObject([
    { coarse: true, stretches: [{ from: 0, to: expect.closeTo(880, 1), passes: 0, needs: 3 }] },
  ]);
  expect(JSON.parse(read('settings.json'))).toMatchObject({
    requiredChecks: ['yaw', 'curvature', 'longitudinal', 'geometry'],
    missingRoute: 'infer',
  });
  const { status, stdout } = await railtruth(['run', 'up'], { cwd });
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/0 of 45 points[^]*next step is "railtruth survey --out/),
  ]);
  expect(stdout).not.toMatch(/requiredChecks/);
});

test('further recordings draw it anew from their first day, and one that stands is no error', async () => {
  const { init, read, maps } = await drawn({
    'on.csv': gnssLog('2019-04-30T12:00:00Z', 700, 41),
    'parked.csv': gnssLog('2019-05-09T12:00:00Z', 9000, 40, 0),
  });
  const { status, stderr } = await init('--recording on.csv parked.csv --vehicle PHONE');
  expect([status, stderr, maps()]).toEqual([
    0,
    expect.stringMatching(/parked.csv follows no part of the drawn line/),
    ['maps/2019-04-30/track.geojson'],
  ]);
  expect(edgesIn(read(maps()[0])).map(({ properties }) => properties.railtruth_survey.stretches[0].to)).toEqual([
    expect.closeTo(1490, 0),
  ]);
});

test('a real map replaces it, and the settings follow', async () => {
  const { init, read, maps, uploads } = await drawn();
  expect((await init('--map track.geojson features.csv')).stdout).toMatch(/drawn for 2019-05-02 is removed/);
  expect([maps(), read(DRAWN)]).toEqual([['maps/2019-05-02/features.csv', DRAWN], TRACK]);
  expect(JSON.parse(read('settings.json')).requiredChecks).toHaveLength(6);
  expect(await verifiedIn(await lakeFrom(uploads))).toBe(45);
});

test('it stays for the days before a later map, and goes for an earlier one', async () => {
  const { init, maps } = await drawn();
  await init('--map track.geojson --valid-from 2020-01-01');
  expect(maps()).toEqual([DRAWN, 'maps/2020-01-01/track.geojson']);
  await init('--map track.geojson --valid-from 2018-01-01');
  expect(maps()).toEqual(['maps/2018-01-01/track.geojson', 'maps/2020-01-01/track.geojson']);
});

test('a line that the user has edited is never replaced', async () => {
  const { init, read, uploads } = await drawn({ 'on.csv': gnssLog('2019-05-04T12:00:00Z', 700, 41) });
  const edited = read(DRAWN).replaceAll('drawn-1', 'main');
  writeFiles(uploads, { [DRAWN]: edited });
  const statuses = [(await init('--recording on.csv')).status, (await init('--map track.geojson')).status];
  expect([statuses, read(DRAWN)]).toEqual([[0, 1], edited]);
});

test('routes keep its edges from changing', async () => {
  const { init, read, uploads } = await drawn({ 'on.csv': gnssLog('2019-05-04T12:00:00Z', 700, 41) });
  const before = read(DRAWN);
  writeFiles(uploads, { 'routes/train/ins.csv': 'edge_id\ndrawn-1\n' });
  expect([(await init('--recording on.csv')).stdout, read(DRAWN)]).toEqual([
    expect.stringMatching(/not drawn anew/),
    before,
  ]);
});

test('a map that is copied beside it by hand is read alone, with a warning', async () => {
  const { uploads } = await drawn();
  writeFiles(uploads, { 'maps/2019-05-02/network.geojson': TRACK, 'maps/2019-05-02/features.csv': FEATURES });
  const lake = await lakeFrom(uploads);
  expect((await statusOf(lake)).warnings.join()).toMatch(/track.geojson is not read, since it is only a line/);
  expect(await verifiedIn(lake)).toBe(45);
});
