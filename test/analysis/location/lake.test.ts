// Locating in lakes that the pipeline made. The coach drives east at 20 m/s, from 10 m on.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { LakeTruth } from '../../../shared/pipeline/status/lake-truth.ts';
import { locate, truthOfLake } from '../../../shared/index.ts';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../../shared/runtime/local/run.ts';
import { writeFiles } from '../../support/files.ts';
import { lakeFrom, processed } from '../../support/lake.ts';
import { RELEASES, unpackRelease } from '../../support/releases.ts';
import { degreesEast, runFiles, straightLineMap } from '../../support/straight-line.ts';

const at = async (lake, ...times) =>
  locate(
    await truthOfLake(lake, 'V'),
    times.map((time) => new Date(time)),
  );
const placesOf = (rows) => rows.map(({ basis, edgeId, edgePosition }) => [basis, edgeId, edgePosition?.toFixed(2)]);

/** The same track, on which A begins 30 m further west. */
function longerMap(version) {
  const key = `maps/${version}/track.geojson`;
  const track = JSON.parse(straightLineMap({ version })[key]);
  track.features[0].geometry.coordinates[0][0] = degreesEast(-30);
  return { [key]: JSON.stringify(track) };
}
const GEOMETRY_ONLY = { requiredChecks: ['geometry'] };

describe('a lake of three months', () => {
  let lake;
  beforeAll(async () => {
    lake = await lakeFrom({
      'settings.json': JSON.stringify(GEOMETRY_ONLY),
      ...straightLineMap(),
      ...longerMap('2019-06-01'),
      // Midnight in Zurich is at 22:00 UTC.
      ...runFiles('V/night', { start: '2019-05-02T21:59:50Z' }),
      ...runFiles('V/may', { start: '2019-05-31T21:59:49Z', samples: 11 }),
      ...runFiles('V/june', { start: '2019-05-31T22:00:00Z', samples: 20, change: (i) => ({ east: 230 + 20 * i }) }),
      ...runFiles('V/july', { start: '2019-07-10T06:00:00Z' }),
    });
  });

  test('has a truth between the last point of one day and the first of the next', async () => {
    expect(placesOf(await at(lake, '2019-05-02T21:59:59.500Z'))).toEqual([['verified', 'A', '200.00']]);
  });

  test('answers each run on its own map, and does not interpolate from one map to the other', async () => {
    expect(
      placesOf(await at(lake, '2019-05-31T21:59:58.500Z', '2019-05-31T21:59:59.500Z', '2019-05-31T22:00:00.500Z')),
    ).toEqual([
      ['verified', 'A', '200.00'],
      ['map_changed', null, undefined],
      ['verified', 'A', '270.00'],
    ]);
  });

  test('lists nothing, and reads the points of only the day that is asked for', async () => {
    const touched = [];
    const store = new FolderStore(lake);
    for (const method of ['list', 'read', 'stream']) {
      const original = store[method].bind(store);
      store[method] = (target) => (touched.push(`${method} ${target.key ?? target}`), original(target));
    }
    expect((await locate(new LakeTruth(store, 'V'), [new Date('2019-07-10T06:00:03Z')]))[0].runId).toBe('july');
    expect(touched.filter((call) => call.startsWith('list'))).toEqual([]);
    expect(touched.join().match(/2019-0[56]-\d\d\/V/g)).toBeNull();
    expect(touched).toContain('read tables/points/operating_day=2019-07-10/V.parquet');
  });

  test('refuses an unknown vehicle, and a folder that is no lake', async () => {
    await expect(locate(await truthOfLake(lake, 'W'), [new Date('2019-07-10')])).rejects.toThrow('Give one of: V');
    await expect(truthOfLake(join(lake, 'tables'), 'V')).rejects.toThrow('There is no lake');
  });
});

test.each(['runs', 'points', 'thresholds'])(
  'a day whose %s are lost is refused, and not taken as empty',
  async (table) => {
    const lake = await lakeFrom({ ...straightLineMap(), ...runFiles('V/a') });
    rmSync(join(lake, `tables/${table}/operating_day=2019-05-02/V.parquet`));
    await expect(at(lake, '2019-05-02T06:00:03Z')).rejects.toThrow(
      `${table}/operating_day=2019-05-02/V.parquet is missing`,
    );
  },
);

test('a frozen day keeps its own lines when its map is replaced, and has no truth without them', async () => {
  const settings = { 'settings.json': JSON.stringify({ ...GEOMETRY_ONLY, frozenBefore: '2019-06-01' }) };
  const { uploads, lake } = await processed({ ...straightLineMap(), ...runFiles('V/a') });
  writeFiles(uploads, settings);
  await runLocally(uploads, lake);
  writeFiles(uploads, longerMap('2018-01-01'));
  await runLocally(uploads, lake);
  expect((await at(lake, '2019-05-02T06:00:02.500Z'))[0]).toMatchObject({
    edgePosition: expect.closeTo(60, 3),
    trackLongitude: expect.closeTo(degreesEast(60), 8),
  });
  rmSync(join(lake, 'work/map-data/2018-01-01/former'), { recursive: true });
  expect((await at(lake, '2019-05-02T06:00:02.500Z'))[0].basis).toBe('map_changed');
});

test.each(RELEASES)('the lake of the release %s gives its own ground truth at its own times', async (release) => {
  const folder = unpackRelease(release);
  const { rows } = JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8')).commands;
  rmSync(join(folder, 'uploads'), { recursive: true });
  expect(rows.ground_truth.length).toBeGreaterThan(100);
  for (const vehicle of new Set(rows.ground_truth.map((point) => point.vehicle))) {
    const points = rows.ground_truth.filter((point) => point.vehicle === vehicle);
    const found = await locate(
      await truthOfLake(join(folder, 'lake'), vehicle),
      points.map((point) => point.epoch_us),
    );
    expect(found).toMatchObject(
      points.map((point) => ({
        basis: 'verified',
        edgeId: point.edge_id,
        edgePosition: expect.closeTo(point.edge_position, 6),
        alongEdge: point.along_edge,
        trackLatitude: expect.closeTo(point.track_latitude, 8),
      })),
    );
  }
});
