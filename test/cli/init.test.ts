import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WGS84 } from '../../shared/base/geometry/ellipsoid.ts';
import { writeSimulation } from '../../shared/simulation/write.ts';
import { nmeaLog, sbet } from '../formats/runs/logs.ts';
import { railtruth } from '../support/cli.ts';
import { dataPath, describeWithData, scratchFolder, writeFiles } from '../support/files.ts';
import { filesIn, lakeFrom, select } from '../support/lake.ts';
import { degreesEast, straightLineMap, straightLineRecording } from '../support/straight-line.ts';

const ALL = ['roll', 'pitch', 'yaw', 'curvature', 'longitudinal', 'geometry'];
const [TRACK, FEATURES] = Object.values(straightLineMap());
const gnssLog = (start) =>
  nmeaLog(
    Array.from({ length: 40 }, (_, i) => ({
      ms: Date.parse(start) + 1000 * i,
      latitude: 0,
      longitude: degreesEast(10 + 20 * i),
    })),
  );

/** A user's loose files, and `init` called among them. */
function desk(more = {}) {
  const cwd = scratchFolder({
    'track.geojson': TRACK,
    'features.csv': FEATURES,
    'ins.csv': straightLineRecording(),
    'gnss.nmea': gnssLog('2019-05-03T23:30:00Z'),
    ...more,
  });
  const uploads = join(cwd, 'up');
  return {
    cwd,
    uploads,
    init: (words, ...others) => railtruth(['init', 'up', ...words.split(' '), ...others], { cwd }),
    keys: () => Object.keys(filesIn(uploads)).filter((key) => key.includes('/')),
    settings: () => JSON.parse(readFileSync(join(uploads, 'settings.json'), 'utf8')),
    runs: async () =>
      (
        await select(
          await lakeFrom(uploads),
          'SELECT run_id, point_count AS points, verified_count AS verified FROM runs ORDER BY 1',
        )
      )[0],
  };
}

test('a bare log gives a result, and the user’s files stay as they are', async () => {
  const { cwd, init, keys, settings, runs } = desk();
  const before = filesIn(cwd);
  const { status, stdout } = await init('--map track.geojson --recording gnss.nmea');
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/for train: geometry[^]*do not tell:\n +The routes[^]*railtruth run up/),
  ]);
  // The line is in Gabon, an hour ahead of UTC.
  expect(keys()).toEqual(['maps/2019-05-04/track.geojson', 'recordings/train/gnss.nmea']);
  expect(settings()).toMatchObject({
    requiredChecks: ['geometry'],
    method: 'report',
    missingRoute: 'infer',
    featuresFromLine: true,
  });
  expect(await runs()).toEqual([{ run_id: 'gnss', points: 40, verified: 40 }]);
  expect(filesIn(cwd)).toMatchObject(before);
});

test('later calls add features, an earlier run and a namesake, and nothing twice', async () => {
  const { init, keys, settings, runs } = desk({
    'other/ins.csv': straightLineRecording({ start: '2019-05-01T06:00:00Z' }),
  });
  await init('--map track.geojson --recording ins.csv --vehicle V');
  expect(settings().requiredChecks).toEqual(['longitudinal', 'geometry']);
  expect((await init('--map track.geojson features.csv --recording ins.csv other')).status).toBe(0);
  const maps = ['01', '02'].flatMap((day) =>
    ['features.csv', 'track.geojson'].map((name) => `maps/2019-05-${day}/${name}`),
  );
  expect(keys()).toEqual([...maps, 'recordings/V/ins-2.csv', 'recordings/V/ins.csv']);
  // Straight track gives the refined method nothing to measure by.
  expect(settings()).toMatchObject({ requiredChecks: ALL, method: 'report' });
  expect((await runs()).map(({ verified }) => verified)).toEqual([45, 45]);
});

test('a poorer log weakens verified only for a vehicle of its own', async () => {
  const { init, settings, runs } = desk({ 'phone.json': gnssLog('2019-05-05T12:00:00Z') });
  const { stdout } = await init('--map track.geojson features.csv --recording ins.csv gnss.nmea');
  expect(stdout).toMatch(/gnss cannot meet them/);
  await init('--recording phone.json --vehicle PHONE');
  expect(settings()).toMatchObject({ requiredChecks: ALL, vehicles: { PHONE: { requiredChecks: ['geometry'] } } });
  expect((await runs()).map(({ run_id: run, verified }) => `${run} ${verified}`)).toEqual([
    'gnss 0',
    'ins 45',
    'phone 40',
  ]);
});

test('settings that the user edited are left alone, and what is missing is printed', async () => {
  const { init, uploads } = desk();
  await init('--map track.geojson');
  const edited = '{ "requiredChecks": ["yaw"] }';
  writeFiles(uploads, { 'settings.json': edited });
  const { stdout } = await init('--recording gnss.nmea');
  expect(readFileSync(join(uploads, 'settings.json'), 'utf8')).toBe(edited);
  expect(stdout).toMatch(/win over what fits: requiredChecks.*\n.*"missingRoute":"infer"/);
});

test('given settings and weeks are kept by later calls', async () => {
  const own = { vehicles: { train: { recording: { columns: { latitude: 'B' } } } } };
  const { init, settings } = desk({
    'odd.csv': straightLineRecording().replace('latitude', 'B'),
    'own.json': JSON.stringify(own),
    'a.out': sbet([100, 101]),
  });
  await init('--recording odd.csv --settings own.json');
  expect((await init('--recording a.out --gps-week 2195')).status).toBe(0);
  expect(settings().vehicles.train.recording).toEqual({ columns: { latitude: 'B' }, gpsWeek: { a: 2195 } });
});

test('a map of another format is read beside GeoJSON, unless it is its original', async () => {
  const osm = (...places) =>
    `<osm>${places.map(([lon, lat], i) => `<node id="${i}" lon="${lon}" lat="${lat}"/>`).join('')}<way id="1"><nd ref="0"/><nd ref="1"/><tag k="railway" v="rail"/></way></osm>`;
  const { init, settings } = desk({
    'far.osm': osm([11, 1], [11.01, 1]),
    'source.osm': osm([10, 0], [degreesEast(450), 0]),
  });
  const { stderr } = await init('--map track.geojson far.osm source.osm');
  expect([settings().edges, stderr]).toEqual([
    { alsoRead: ['far.osm'] },
    expect.stringMatching(/source.osm is not read/),
  ]);
});

test.each([
  ['--vehicle V', 2, /Give --map/],
  ['--recording gnss.nmea --vehicle ../x', 2, /cannot name a folder/],
  ['--map missing.osm', 1, /no such file/],
  ['--map broken.geojson --recording gnss.nmea', 1, /broken.geojson[^]*Nothing was written/],
  ['--map track.geojson --recording a.out', 1, /SBET[^]*--gps-week/],
])('%s writes nothing', async (words, code, message) => {
  const { init, uploads } = desk({ 'broken.geojson': '{', 'a.out': sbet([1, 2]) });
  const { status, stderr } = await init(words);
  expect([status, stderr, existsSync(uploads)]).toEqual([code, expect.stringMatching(message), false]);
});

test('a map file is never replaced, and a refused recording costs only itself', async () => {
  const { init, keys, uploads } = desk({ 'new/track.geojson': `${TRACK}\n`, 'bad.log': 'no log' });
  expect((await init('--map track.geojson --recording bad.log ins.csv')).status).toBe(1);
  expect(keys()).toEqual(['maps/2019-05-02/track.geojson', 'recordings/train/ins.csv']);
  const before = filesIn(uploads);
  expect([(await init('--map new/track.geojson')).stderr, filesIn(uploads)]).toEqual([
    expect.stringMatching(/--valid-from/),
    before,
  ]);
  await init('--map new/track.geojson --valid-from 2020-01-01');
  expect(keys()).toContain('maps/2020-01-01/track.geojson');
});

test('a simulated INS on a full map gets the refined method, and a word on its bogies', async () => {
  const { cwd, init, settings } = desk();
  await writeSimulation(join(cwd, 'sim'), { preset: 'tiny', balises: false });
  const [version] = readdirSync(join(cwd, 'sim/maps'));
  const { stdout } = await init(`--map sim/maps/${version} --recording sim/recordings/SIM1`);
  expect([settings(), stdout]).toMatchObject([
    { requiredChecks: ALL, method: 'refined' },
    expect.stringMatching(/bogieDistance is taken as 19 m/),
  ]);
});

test('a gyro without a roll is required under either method, and init says where the roll comes from', async () => {
  const { cwd, init, settings } = desk();
  await writeSimulation(join(cwd, 'sim'), { preset: 'tiny', runsPerDay: 1, balises: false });
  const withoutColumn = (text, column) => text.replace(/.+/g, (line) => line.split(',').toSpliced(column, 1).join());
  const recording = readFileSync(join(cwd, 'sim/recordings/SIM1/2025-01-13-1.csv'), 'utf8');
  writeFiles(cwd, { 'gyro.csv': withoutColumn(recording, 4) });
  expect((await init('--recording gyro.csv')).stdout).toMatch(
    /requiredChecks for train: yaw, curvature[^]*missing roll/,
  );
  const other = desk({ 'gyro.csv': withoutColumn(recording, 4) });
  const { stdout } = await other.init(`--map ${join(cwd, 'sim/maps/2025-01-13')} --recording gyro.csv`);
  expect(stdout).toMatch(/takes the missing roll from the map/);
  expect([settings().method, other.settings()]).toMatchObject([
    'report',
    { method: 'refined', requiredChecks: ALL.filter((check) => check !== 'roll') },
  ]);
});

test('an INS on the front bogie gets it only once that is said', async () => {
  const { cwd, init, settings } = desk({ 'own.json': '{ "vehicles": { "train": { "bogieDistance": -19 } } }' });
  await writeSimulation(join(cwd, 'sim'), { preset: 'tiny', balises: false, bogieDistance: -19 });
  const files = `--map sim/maps/${readdirSync(join(cwd, 'sim/maps'))[0]} --recording sim/recordings/SIM1`;
  expect([(await init(files)).stdout, settings().method]).toEqual([expect.stringMatching(/moves every run/), 'report']);
  await init(`${files} --settings own.json`);
  expect(settings().method).toBe('refined');
});

describeWithData('formats')('real maps', () => {
  test('Cologne’s .pbf, with an NMEA log simulated through the main station', async () => {
    // The ways come from osmium's export, not from our reader.
    const { features } = JSON.parse(readFileSync(dataPath('formats/osm/cologne-hbf-osmium.geojson'), 'utf8'));
    const lines = features.filter(
      ({ geometry, properties }) => geometry.type === 'LineString' && properties.railway === 'rail',
    );
    const ways = lines.map(({ geometry }) => geometry.coordinates);
    // Mappers draw a main track in its direction of travel, so the way that starts at another's end goes on from it.
    const onwards = (way, left = 30) => {
      const next = left > 0 && ways.find(([first]) => `${first}` === `${way.at(-1)}`);
      return next ? [...way, ...onwards(next, left - 1).slice(1)] : way;
    };
    const [places] = ways.map((way) => placesAlong(onwards(way))).sort((a, b) => b.length - a.length);
    const { init, settings, runs } = desk({
      LOG1: nmeaLog(places.map((place, i) => ({ ...place, ms: Date.UTC(2025, 0, 13, 8, 0, i) }))),
    });
    const { stdout } = await init('--recording LOG1 --map', dataPath('formats/osm/cologne-railway.osm.pbf'));
    expect(stdout).toMatch(/is no survey/);
    expect(settings()).toMatchObject({ timeZone: 'Europe/Berlin', requiredChecks: ['geometry'], method: 'report' });
    expect(places.length).toBeGreaterThan(200);
    expect(await runs()).toEqual([{ run_id: 'LOG1', points: places.length, verified: places.length }]);
  });

  test('a Shapefile brings its parts, for init and for check', async () => {
    const { init, keys, uploads } = desk();
    const path = dataPath('formats/shapefile/tracks.shp');
    await init('--map', path);
    expect(keys()).toEqual(['dbf', 'prj', 'shp', 'shx'].map((type) => `maps/1980-01-06/tracks.${type}`));
    for (const checked of [path, uploads])
      expect((await railtruth(['check', checked])).stdout).toMatch(/1,823 edges[^]*format: Shapefile/);
  });

  test('the ways of an OpenStreetMap export are split', async () => {
    const { init, settings } = desk();
    await init('--map', dataPath('formats/osm/cologne-hbf-osmium.geojson'));
    expect(settings().edges).toEqual({ splitWays: true });
  });
});

describeWithData('brussels')('the Brussels network', () => {
  test('with a bare log verifies what its own route and settings do', async () => {
    const given = dataPath('brussels/uploads');
    const { init, runs } = desk();
    await init(
      '--map',
      `${given}/maps/2018-01-01/network.geojson`,
      '--recording',
      `${given}/recordings/INFRABEL/28876.csv`,
    );
    const names = [
      'settings.json',
      'maps/2018-01-01/network.geojson',
      'recordings/INFRABEL/28876.csv',
      'routes/INFRABEL/28876.csv',
    ];
    const byHand = await lakeFrom(Object.fromEntries(names.map((name) => [name, readFileSync(join(given, name))])));
    const [[{ verified_count: verified, point_count: points }]] = await select(byHand, 'network_availability');
    expect(await runs()).toEqual([{ run_id: '28876', points, verified }]);
    expect(verified).toBeGreaterThan(0.9 * points);
  });
});

/** A place about every 5 m of a line. */
function placesAlong(coordinates) {
  return coordinates.slice(1).flatMap(([east, north], i) => {
    const [west, south] = coordinates[i];
    const count = Math.ceil(WGS84.Inverse(south, west, north, east).s12 / 5);
    return Array.from({ length: count }, (_, k) => ({
      longitude: west + ((east - west) * k) / count,
      latitude: south + ((north - south) * k) / count,
    }));
  });
}
