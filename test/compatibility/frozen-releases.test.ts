// A release's lake, frozen as the upgrade steps advise, with its recordings gone. The data is simulated.
import { cpSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { railtruth } from '../support/cli.ts';
import { flipBit } from '../support/damage.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { select, statusOf, tableFiles } from '../support/lake.ts';
import { RELEASES, unpackRelease } from '../support/releases.ts';
import { straightLineMap } from '../support/straight-line.ts';

const keyOf = (table) => `tables/${table}/operating_day=2025-01-13/SIM1.parquet`;

function frozenRelease(release, more = {}) {
  const folder = unpackRelease(release);
  const [uploads, lake] = ['uploads', 'lake'].map((name) => join(folder, name));
  const settings = JSON.parse(readFileSync(join(uploads, 'settings.json'), 'utf8'));
  writeFiles(uploads, { 'settings.json': JSON.stringify({ ...settings, frozenBefore: '2025-01-20', ...more }) });
  rmSync(join(uploads, 'recordings'), { recursive: true });
  const verify = async () => JSON.parse((await railtruth(['verify', '--lake', lake, '--format', 'json'])).stdout);
  return { uploads, lake, verify };
}

describe.each(RELEASES)('a frozen lake of %s', (release) => {
  test('gets checksums, and no table changes', async () => {
    const { uploads, lake, verify } = frozenRelease(release);
    const before = tableFiles(lake);
    const files = Object.keys(before).length;
    expect(await verify()).toMatchObject({ isWhole: true, files, withoutChecksum: files });
    await runLocally(uploads, lake);
    expect(tableFiles(lake)).toEqual(before);
    expect(await statusOf(lake)).toMatchObject({ outOfDate: [], damagedTables: [], warnings: [] });
    flipBit(join(lake, keyOf('cells')));
    expect(await verify()).toMatchObject({
      isWhole: false,
      withoutChecksum: 0,
      damagedTables: [{ key: keyOf('cells') }],
    });
  });

  test('stays frozen when its first run has other uploads', async () => {
    const { uploads, lake } = frozenRelease(release);
    writeFiles(lake, { 'work/source.json': JSON.stringify({ uploads }) });
    const before = await select(lake, 'points');
    await runLocally(scratchFolder(straightLineMap()), lake);
    expect(await select(lake, 'points')).toEqual(before);
  });

  test.each(['points', 'segments', 'runs'])('has a file of %s mended that was cut short before', async (table) => {
    const { uploads, lake, verify } = frozenRelease(release, { segmentLength: table === 'segments' ? 100 : 30 });
    const sql = `SELECT COLUMNS(c -> c <> 'superseded') FROM ${table} ORDER BY ALL`;
    const before = await select(lake, sql);
    truncateSync(join(lake, keyOf(table)), 300);
    expect((await verify()).damagedTables).toMatchObject([{ key: keyOf(table) }]);
    await runLocally(uploads, lake);
    expect(await select(lake, sql)).toEqual(before);
  });

  test('counts its track once when a later map renames every edge', async () => {
    const { uploads, lake } = frozenRelease(release, { segmentLength: 100 });
    const [[before]] = await select(lake, 'network_availability');
    const renamed = (key) => readFileSync(join(uploads, key), 'utf8').replace(/\bE(\d+)\b/g, 'R$1');
    cpSync(join(uploads, 'maps/2025-01-13'), join(uploads, 'maps/2025-03-01'), { recursive: true });
    for (const name of ['network.geojson', 'features.csv', 'balises.csv'])
      writeFileSync(join(uploads, 'maps/2025-03-01', name), renamed(`maps/2025-01-13/${name}`));
    // The first ride again, on the new map.
    const ride = readFileSync(join(unpackRelease(release), 'uploads/recordings/SIM1/2025-01-13-1.csv'), 'utf8');
    writeFiles(uploads, {
      'recordings/SIM1/march.csv': ride.replaceAll('2025-01-13', '2025-03-02'),
      'routes/SIM1/march.csv': renamed('routes/SIM1/2025-01-13-1.csv'),
    });
    await runLocally(uploads, lake);
    expect((await select(lake, 'network_availability'))[0]).toMatchObject([
      { point_count: before.point_count + 300, covered_km: expect.closeTo(before.covered_km, 3) },
    ]);
  });
});

test('a frozen day of format 1 is carried over with its own segment length', async () => {
  const { uploads, lake } = frozenRelease('e65c9f0', { segmentLength: 30 });
  const sql = 'SELECT edge_id, from_position, to_position, point_count, verified_count FROM segments ORDER BY ALL';
  const [before] = await select(lake, sql);
  const track = readFileSync(join(uploads, 'maps/2025-01-13/network.geojson'), 'utf8');
  writeFiles(uploads, { 'maps/2025-03-01/network.geojson': track.replace(/\bE(\d+)\b/g, 'R$1') });
  await runLocally(uploads, lake);
  expect(await select(lake, sql, 'SELECT DISTINCT superseded FROM segments')).toEqual([before, [{ superseded: true }]]);
});

test('a bit of the points that flipped in format 2 does not get a checksum, but is mended', async () => {
  const { uploads, lake } = frozenRelease('ec39703');
  const before = tableFiles(lake);
  flipBit(join(lake, keyOf('points')));
  await runLocally(uploads, lake);
  expect(tableFiles(lake)).toEqual(before);
});
