import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { readMapFile } from '../../shared/formats/maps/map-file.ts';
import { inputFile } from '../../shared/lake/object-store.ts';
import { DEFAULT_SETTINGS } from '../../shared/model/settings.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { areaFile, ringAround, straightLineLog } from '../support/candidate-logs.ts';
import { damage } from '../support/damage.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { filesIn, lakeFrom, processed, select, statusOf, tableFiles } from '../support/lake.ts';
import { csv, runFiles, straightLineMap } from '../support/straight-line.ts';

// The ride has 45 samples, a second apart, and runs from 10 m to 890 m. A log's sample i is at 20 + 20 i m.
const TRUTH = { ...straightLineMap(), ...runFiles('V/first') };
const LOG = 'candidates/gnss/V/a.csv';
const near = (value) => expect.closeTo(value, 3);
const settings = (own) => ({ 'settings.json': JSON.stringify(own) });
const rowsOf = async (lake, sql) => (await select(lake, sql))[0];
const countIn = async (lake) => (await rowsOf(lake, 'SELECT count(*) AS n FROM candidate_errors'))[0].n;
const ofCandidates = (lake) => Object.entries(tableFiles(lake)).filter(([path]) => path.startsWith('candidate_'));

/** Writes files, deletes those with no text, runs, and gives the logs' status. */
async function change({ uploads, lake }, files = {}) {
  for (const [key, text] of Object.entries(files))
    if (text === undefined) rmSync(join(uploads, key));
    else writeFiles(uploads, { [key]: text });
  expect((await runLocally(uploads, lake)).filter(({ result }) => result === 'failed')).toEqual([]);
  return (await statusOf(lake, uploads)).logs;
}

test('a log gets a row per sample, and the other tables keep their bytes', async () => {
  const site = await processed({ ...TRUTH, [LOG]: straightLineLog({ north: 1 }) });
  const rows = await rowsOf(site.lake, 'candidate_errors');
  expect(rows).toHaveLength(44);
  expect(rows[3]).toMatchObject({
    ...{ system: 'gnss', vehicle: 'V', log: 'a.csv', run_id: 'first', operating_day: '2019-05-02' },
    ...{ epoch_us: 1556776803500000, duration: 1, edge_id: 'A', edge_position: near(80), speed: 20 },
    ...{ area: 'mainline', area_name: null, basis: 'verified', outcome: 'compared', undecided: 'no_bound' },
    ...{ along_track_error: near(2), cross_track_error: near(-1), speed_error: 0.5, truth_bound: null },
    ...{ interval_of: 'horizontal', interval_over: 5, interval_under: 5, balise_distance: null },
  });
  const without = await lakeFrom(TRUTH);
  expect(tableFiles(site.lake)).toEqual({ ...tableFiles(without), ...Object.fromEntries(ofCandidates(site.lake)) });
  expect(Object.keys(filesIn(without)).filter((path) => /candidate|log|evaluat/.test(path))).toEqual([]);

  const before = filesIn(site.lake);
  expect(await change(site)).toMatchObject([{ status: 'done', days: ['2019-05-02'], samples: 44, warnings: [] }]);
  expect(filesIn(site.lake)).toEqual(before);
});

test('a log waits for its truth, follows it and its settings, and goes with its upload', async () => {
  const site = await processed({ ...straightLineMap(), [LOG]: straightLineLog() });
  const waiting = [
    { status: 'waiting', reason: expect.stringContaining('the ground truth of V from 2019-05-02T06:00:00.500Z') },
  ];
  const mean = async () => (await rowsOf(site.lake, 'candidate_quality'))[0]?.along_track_mean;
  expect([await change(site), await mean()]).toMatchObject([waiting, undefined]);
  expect([await change(site, runFiles('V/first')), await mean()]).toMatchObject([[{ status: 'done' }], near(2)]);
  await change(site, runFiles('V/first', { change: (i) => ({ east: 11 + 20 * i }) }));
  expect(await mean()).toEqual(near(1));
  await change(site, settings({ candidates: { gnss: { antennaOffset: 3 } } }));
  expect(await mean()).toEqual(near(-2));
  // At 20 m/s, a clock that is 0.1 s late hides 2 m.
  await change(
    site,
    settings({ candidates: { gnss: { antennaOffset: 3, clockOffset: 0.1, vehicles: { V: { antennaOffset: -1 } } } } }),
  );
  expect(await mean()).toEqual(near(4));
  expect([
    await change(site, { 'recordings/V/first.csv': undefined, 'settings.json': undefined }),
    await mean(),
  ]).toMatchObject([waiting, undefined]);
  await change(site, runFiles('V/first'));
  expect(await change(site, { [LOG]: undefined })).toEqual([]);
  expect(Object.keys(filesIn(site.lake)).filter((path) => /candidate|log|evaluat/.test(path))).toEqual([]);
});

test('a log that cannot be read is refused with its cause and loses its rows, until its settings say how to read it', async () => {
  const site = await processed({ ...TRUTH, [LOG]: straightLineLog() });
  const refused = await change(site, { [LOG]: straightLineLog().replace('latitude,longitude', 'up,over') });
  expect(refused).toMatchObject([
    { status: 'refused', reason: expect.stringMatching(/^candidates\/gnss\/V\/a.csv.*latitude/) },
  ]);
  expect(await countIn(site.lake)).toBe(0);
  await change(
    site,
    settings({ candidates: { gnss: { log: { columns: { latitude: 'up', longitude: 'over' } } }, gnns: {} } }),
  );
  expect(await countIn(site.lake)).toBe(44);
  expect((await statusOf(site.lake, site.uploads)).warnings).toEqual([expect.stringContaining('the system "gnns"')]);
});

test('a system’s time counts once: a copy adds nothing, and a slower log only fills the gap of a faster one', async () => {
  // The fast log has no rows between 10 s and 20.5 s.
  const fast = straightLineLog({ samples: 87, step: 0.5, ahead: (i) => (i >= 20 && i < 40 ? undefined : 1) });
  const site = await processed({
    ...TRUTH,
    [LOG]: straightLineLog(),
    'candidates/gnss/V/b.csv': fast,
    'candidates/gnss/V/copy of b.csv': fast,
    'candidates/other/V/a.csv': straightLineLog(),
  });
  expect(await change(site)).toMatchObject([
    { log: 'a.csv', samples: 10, warnings: [expect.stringContaining('34 samples left out')] },
    { log: 'b.csv', samples: 67, warnings: [] },
    { log: 'copy of b.csv', samples: 0, status: 'done', warnings: [expect.stringContaining('67 samples left out')] },
    { system: 'other', samples: 44 },
  ]);
  expect((await rowsOf(site.lake, 'candidate_quality'))[0]).toMatchObject({ sample_seconds: 43.5, outage_seconds: 0 });
});

test('an outage counts in the area in which it happens, and the map’s tunnels need no file', async () => {
  const map = straightLineMap();
  const track = 'maps/2018-01-01/track.geojson';
  const site = await processed({
    ...TRUTH,
    [track]: map[track].replace('"id":"B"', '"id":"B","tunnel":"yes"').replace('"id":"A"', '"id":"A","tunnel":"no"'),
    // The town has a hole from 30 m to 70 m. Edge B begins at 450 m.
    'areas/all.geojson': areaFile(
      [{ kind: 'town' }, ringAround(0, 310), ringAround(30, 70, 10)],
      [{ kind: 'station', name: 'Au' }, ringAround(110, 210)],
    ),
    // Its last row is at 39.5 s, and the ride ends at 44 s.
    [LOG]: straightLineLog({ samples: 40, ahead: (i) => (i >= 22 && i < 32 ? undefined : 2) }),
  });
  expect(await rowsOf(site.lake, 'candidate_area_quality')).toMatchObject([
    { area: 'mainline', sample_count: 2 + 7, availability: 1 },
    { area: 'station', sample_count: 5 },
    { area: 'town', sample_count: 8 },
    { area: 'tunnel', sample_count: 8, outage_seconds: expect.closeTo(13.5, 2), availability: near(8 / 21.5) },
  ]);
  expect(
    await rowsOf(site.lake, 'SELECT outcome, log, count(*) AS n FROM candidate_outages GROUP BY ALL ORDER BY 1'),
  ).toEqual([
    { outcome: 'not_logged', log: null, n: 4 },
    { outcome: 'outage', log: 'a.csv', n: 10 },
  ]);
  expect(await rowsOf(site.lake, "SELECT DISTINCT area FROM candidate_errors WHERE area_name = 'Au'")).toEqual([
    { area: 'station' },
  ]);

  const before = tableFiles(site.lake);
  await change(site, { 'areas/all.geojson': areaFile([{ name: 'Au' }, ringAround(0, 310)]) });
  expect((await statusOf(site.lake, site.uploads)).refusals).toEqual([
    expect.stringContaining('areas/all.geojson: Feature 1 has no property "kind"'),
  ]);
  expect(tableFiles(site.lake)).toEqual(before);
  await change(site, { 'areas/all.geojson': undefined });
  expect(await rowsOf(site.lake, 'candidate_area_quality')).toMatchObject([{ sample_count: 22 }, { sample_count: 8 }]);
});

test('the tunnels of an OpenStreetMap extract are known by their tag', async () => {
  const nodes = [1, 2, 3, 4].map((id) => `<node id="${id}" lat="47" lon="8.0${id}"/>`);
  const ways = ['building_passage', 'no', ''].map(
    (value, i) =>
      `<way id="${i + 1}"><nd ref="${i + 1}"/><nd ref="${i + 2}"/><tag k="railway" v="rail"/>${value && `<tag k="tunnel" v="${value}"/>`}</way>`,
  );
  const store = new FolderStore(
    scratchFolder({ 'a.osm': `<osm version="0.6">${nodes.join('')}${ways.join('')}</osm>` }),
  );
  const { edges } = await readMapFile(inputFile(store, await store.head('a.osm')), DEFAULT_SETTINGS);
  expect(edges.map(({ isTunnel }) => isTunnel)).toEqual([true, undefined, undefined]);
});

test('percentiles are those of all days’ samples together, and segments and cells hold every sample', async () => {
  const later = { start: '2019-05-03T06:00:00Z' };
  const lake = await lakeFrom({
    ...TRUTH,
    ...runFiles('V/second', later),
    // Errors of 0.1 to 4 m, and on the next day ten of 5 to 14 m.
    [LOG]: straightLineLog({ samples: 40, ahead: (i) => -(i + 1) / 10, level: 20 }),
    'candidates/gnss/V/b.csv': straightLineLog({ ...later, samples: 10, ahead: (i) => 5 + i, level: 11.5 }),
  });
  const [[all], days, segments, cells] = await select(
    lake,
    ...['', 'daily_', 'segment_', 'cell_'].map((by) => `candidate_${by}quality`),
  );
  // The 25th, 48th and 50th of 50; then the 38th of 40, and the 10th of 10.
  const found = [
    all.along_track_p50,
    all.along_track_p95,
    all.along_track_p99,
    ...days.map((day) => day.along_track_p95),
  ];
  [2.5, 12, 14, 3.8, 14].forEach((exact, i) => {
    expect(found[i] / exact).toBeGreaterThan(0.9999);
    expect(found[i] / exact).toBeLessThan(1.0201);
  });
  expect(all).toMatchObject({
    ...{ along_track_mean: near((95 - 82) / 50), along_track_rms: near(Math.sqrt((221.4 + 985) / 50)) },
    ...{ along_track_max: near(14), speed_rms: 0.5, interval_count: 50 },
    // This truth has no bound, so it proves nothing.
    ...{ breach_count: 0, doubtful_breach_count: 3 },
  });
  const total = (rows) => rows.reduce((sum, row) => sum + row.sample_count, 0);
  expect([5, 7, 9].map((own) => total(cells.filter(({ resolution }) => resolution === own)))).toEqual([50, 50, 50]);
  expect(total(segments)).toBe(50);
  expect(segments[4]).toMatchObject({ edge_id: 'A', from_position: 400, to_position: near(450) });
});

test('an odometer and edge positions are evaluated too', async () => {
  const rows = (more) => Array.from({ length: 20 }, (_, i) => [`2019-05-02T06:00:${10 + i}.5Z`, ...more(i)]);
  const lake = await lakeFrom({
    ...TRUTH,
    'candidates/wheel/V/a.csv': csv(
      'timestamp,distance',
      rows((i) => [1000 + 21 * i]),
    ),
    'candidates/matcher/V/a.csv': csv(
      'timestamp,edge_id,edge_position',
      rows((i) => (i < 12 ? ['A', 223 + 20 * i] : ['B', 677 - 20 * i])),
    ),
  });
  expect(await rowsOf(lake, 'candidate_quality')).toMatchObject([
    { system: 'matcher', compared_count: 20, along_track_rms: near(3) },
    { system: 'wheel', compared_count: 20, along_track_max: near(19), cross_track_p50: null },
  ]);
});

describe('a frozen day', () => {
  // In Zurich, the day ends after the log's 15th sample. In UTC it ends two hours later.
  const night = { start: '2019-05-02T21:59:45Z' };
  const FILES = { ...straightLineMap(), ...runFiles('V/night', night), [LOG]: straightLineLog(night) };
  const countsOf = (lake) =>
    rowsOf(lake, 'SELECT operating_day AS day, sample_count AS n FROM candidate_daily_quality ORDER BY 1');

  test('keeps its own time, so that each sample stays in one day', async () => {
    const site = await processed(FILES);
    const counts = [
      { day: '2019-05-02', n: 15 },
      { day: '2019-05-03', n: 29 },
    ];
    expect(await countsOf(site.lake)).toEqual(counts);
    expect(await change(site, settings({ frozenBefore: '2019-05-03', timeZone: 'UTC' }))).toMatchObject([
      { status: 'done', samples: 44 },
    ]);
    expect(await countsOf(site.lake)).toEqual(counts);
    await change(site, settings({ frozenBefore: null, timeZone: 'UTC' }));
    expect(await countsOf(site.lake)).toEqual([{ day: '2019-05-02', n: 44 }]);
  });

  test('is mended while its log is there, keeps its rows without it, and has a late log wait', async () => {
    const site = await processed({ ...FILES, ...settings({ frozenBefore: '2020-01-01' }) });
    const before = tableFiles(site.lake);
    await damage(new FolderStore(site.lake), 'tables/candidate_errors/', 'cut short');
    expect((await statusOf(site.lake)).damagedTables).toHaveLength(2);
    await change(site);
    expect(tableFiles(site.lake)).toEqual(before);
    expect(await change(site, { [LOG]: undefined, 'candidates/late/V/a.csv': straightLineLog(night) })).toMatchObject([
      { system: 'gnss', status: 'done', isFrozen: true, samples: 44 },
      { system: 'late', status: 'waiting', reason: expect.stringContaining('frozenBefore') },
    ]);
    expect(tableFiles(site.lake)).toEqual(before);
  });
});

test.each(['work/logs/', 'work/log-pieces/', 'work/evaluations/', 'work/manifests/evaluate/', 'tables/candidate_'])(
  'damage in %s is mended',
  async (prefix) => {
    const site = await processed({ ...TRUTH, [LOG]: straightLineLog() });
    const before = tableFiles(site.lake);
    for (const [i, kind] of ['lost', 'zeroed in the middle'].entries()) {
      await damage(new FolderStore(site.lake), prefix, kind);
      // A new setting has the day evaluated again, with the same result.
      expect(await change(site, settings({ candidates: { gnss: { trackTolerance: 3 + i } } }))).toMatchObject([
        { status: 'done' },
      ]);
      expect(tableFiles(site.lake)).toEqual(before);
    }
  },
);
