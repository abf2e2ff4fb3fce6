import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openMap } from '../../shared/lake/compiled-map.ts';
import { readDrivenLines } from '../../shared/lake/driven-lines.ts';
import { readSlices } from '../../shared/pipeline/day-slices.ts';
import { DaySamples } from '../../shared/pipeline/stages/day-samples.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { projectRoot, writeFiles } from '../support/files.ts';
import { allRows, lakeFrom, select } from '../support/lake.ts';
import { interfacesOfRelease, RELEASES, unpackRelease } from '../support/releases.ts';
import { answersOf, interfacesOf, libraryAnswerOf, railtruthOf } from './observe.ts';

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v, k)]));

/** A pattern for `toMatchObject`, with each leaf replaced. Objects may have gained keys. */
function pattern(value, ofLeaf) {
  if (Array.isArray(value)) return value.map((item) => pattern(item, ofLeaf));
  return value && typeof value === 'object' ? mapValues(value, (item) => pattern(item, ofLeaf)) : ofLeaf(value);
}

/** SQL adds in any order, which changes the last digits of a sum. */
const nearly = (digits) => (leaf) => (typeof leaf === 'number' ? expect.closeTo(leaf, digits) : leaf);
const ofSameType = (leaf) => (leaf === null ? leaf : expect.any(leaf.constructor));

/** The columns that say what a row stands for. Each table and view has one row for each of their values. */
const DAY = ['vehicle', 'operating_day'];
const SEGMENT = ['edge_id', 'segment_index'];
const KEYS = {
  points: [...DAY, 'run_id', 'epoch_us'],
  thresholds: [...DAY, 'check_name'],
  flags: [...DAY, 'integrity', 'status'],
  cells: [...DAY, 'resolution', 'cell'],
  segments: [...DAY, ...SEGMENT],
  carried_segments: [...DAY, ...SEGMENT, 'last_map_version'],
  runs: [...DAY, 'run_id'],
  balise_passages: [...DAY, 'run_id', 'epoch_us', 'balise_id'],
  ground_truth: [...DAY, 'run_id', 'epoch_us'],
  network_availability: [],
  daily_availability: ['operating_day'],
  segment_availability: SEGMENT,
  cell_availability: ['resolution', 'cell'],
  flag_count_distribution: ['flag_count'],
  integrity_distribution: ['integrity'],
  check_violations: ['check_name'],
  threshold_distribution: ['check_name'],
  map_faults: [...SEGMENT, 'check_name'],
  map_fault_segments: [...SEGMENT, 'check_name'],
};

/** By each row's key, those of `columns` that are null in it. Two rows with one key fail. */
function nullsByKey(rows, key, columns) {
  const entries = rows.map((row) => [
    key.map((name) => row[name]).join(),
    columns.filter((name) => row[name] === null),
  ]);
  expect(new Set(entries.map(([name]) => name)).size).toBe(rows.length);
  return Object.fromEntries(entries);
}

describe.each(RELEASES)('what worked with the release %s', (release) => {
  const old = interfacesOfRelease(release);
  const answersIn = (folder) => JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8'));

  test('commands, flags, settings, columns, exports, stack outputs and resource ids are only added to', async () => {
    const now = await interfacesOf(projectRoot, unpackRelease(release));
    const flagPattern = (flag) => ({ ...flag, choices: expect.arrayContaining(flag.choices) });
    expect(now).toMatchObject({
      commands: mapValues(old.commands, (command) => ({
        // An argument may get another name, and may come to take several values.
        arguments: expect.stringMatching(
          `^${command.arguments.replace(/[[\]]/g, '\\$&').replace(/<[^>]*>/g, '<[^>]*>')}$`,
        ),
        flags: mapValues(command.flags, flagPattern),
      })),
      settings: old.settings,
      library: mapValues(old.library, (names) => expect.arrayContaining(names)),
      stack: mapValues(old.stack, (ids) => expect.arrayContaining(ids)),
    });
    expect(mapValues(old.columns, (columns, name) => now.columns[name]?.slice(0, columns.length))).toEqual(old.columns);
  });

  test('the library answers with the same keys and values', async () => {
    expect(await libraryAnswerOf(projectRoot)).toMatchObject(
      pattern(answersIn(unpackRelease(release)).library, nearly(6)),
    );
  });

  test.each(['with', 'without'])('its lake opens whole for every reading command, %s its uploads', async (uploads) => {
    const folder = unpackRelease(release);
    if (uploads === 'with')
      writeFiles(folder, { 'lake/work/source.json': JSON.stringify({ uploads: join(folder, 'uploads') }) });
    const { commands, calibration } = answersIn(folder);
    const { exportHeader, evaluations, correlations, ...exact } = commands;
    // A release with other results calls every day out of date.
    delete exact.status.outOfDate;
    const now = await answersOf(projectRoot, folder, Object.keys(old.columns));

    expect(now).toMatchObject(pattern(exact, nearly(6)));
    expect(now.exportHeader.slice(0, exportHeader.length)).toEqual(exportHeader);
    const inOtherWords = evaluations.map((evaluation) => ({ ...evaluation, truthLimit: '' }));
    expect(now.evaluations).toMatchObject(
      pattern(inOtherWords, (leaf) => (leaf === '' ? ofSameType(leaf) : nearly(3)(leaf))),
    );
    // The first release gave a lag where there is none. Since the second, that is null.
    if (release === 'e65c9f0')
      expect(now.correlations).toContainEqual(expect.objectContaining(pattern(correlations[0], ofSameType)));
    else expect(now.correlations).toMatchObject(pattern(correlations, nearly(3)));
    // The releases took the lean in curves for a roll offset of 0.07°. The simulated coach has none.
    calibration.vehicles.SIM1.mountingOffsets.roll = 0;
    if (uploads === 'with')
      expect(JSON.parse(await railtruthOf(projectRoot, folder)('calibrate --vehicle SIM1'))).toMatchObject(
        pattern(calibration, nearly(1)),
      );
  });

  test('its uploads give rows with the same keys, grain and nulls in every table and view', async () => {
    const folder = unpackRelease(release);
    const { rows } = answersIn(folder).commands;
    const lake = await lakeFrom(join(folder, 'uploads'));
    for (const name of Object.keys(old.columns)) {
      const columns = old.columns[name].map((column) => column.split(' ')[0]);
      const [now] = await select(lake, name);
      expect({ name, rows: nullsByKey(now, KEYS[name], columns) }).toEqual({
        name,
        rows: nullsByKey(rows[name], KEYS[name], columns),
      });
    }
  });

  test('the samples, lines and map in its work/ are read as they are', async () => {
    const folder = unpackRelease(release);
    const lake = new FolderStore(join(folder, 'lake'));
    const day = await DaySamples.open(lake, await readSlices(lake, await lake.list('work/slices/SIM1/2025-01-14/')));
    const [slice] = day.slices;
    const [{ samples }] = await Array.fromAsync(day.of(slice));
    const [points] = await select(lake.root, `SELECT * FROM points WHERE run_id = '${slice.run}' ORDER BY epoch_us`);
    expect([...samples.trackLatitude]).toEqual(points.map(({ track_latitude }) => track_latitude));

    const { features } = JSON.parse(readFileSync(join(folder, 'uploads/maps/2025-01-13/network.geojson'), 'utf8'));
    const drawn = slice.edgeIds.map((id) =>
      features.find(({ properties }) => properties.id === id).geometry.coordinates.map(([, latitude]) => latitude),
    );
    const edges = await (await openMap(lake, slice.mapVersion)).edges(slice.edgeIds);
    for (const lines of [await readDrivenLines(lake, slice), slice.edgeIds.map((id) => edges.get(id))])
      expect(lines.map(({ latitude }) => [...latitude])).toEqual(drawn);
  });

  test('its lake takes a new run, and then equals a new lake', async () => {
    const folder = unpackRelease(release);
    const [uploads, lake] = [join(folder, 'uploads'), join(folder, 'lake')];
    cpSync(join(folder, 'later'), uploads, { recursive: true });
    await railtruthOf(projectRoot, folder)('run uploads');
    const [{ point_count: before }] = answersIn(folder).commands.rows.network_availability;
    expect((await select(lake, 'network_availability'))[0]).toMatchObject([{ point_count: before + 5 * 60 }]);
    expect(await allRows(lake)).toEqual(await allRows(await lakeFrom(uploads)));
  });
});

test('map_fault_segments has the columns that map_faults had in the first release, and a row for each segment', async () => {
  const folder = unpackRelease('ec39703');
  const [columns, rows] = await select(join(folder, 'lake'), 'DESCRIBE map_fault_segments', 'map_fault_segments');
  const released = interfacesOfRelease('e65c9f0').columns.map_faults;
  expect(columns.slice(0, released.length).map((row) => `${row.column_name} ${row.column_type}`)).toEqual(released);
  const faults = JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8')).commands.rows.map_faults;
  const segments = faults.flatMap(({ edge_id, segment_index, segment_count, check_name }) =>
    Array.from({ length: segment_count }, (_, i) => [edge_id, segment_index + i, check_name].join()),
  );
  expect(Object.keys(nullsByKey(rows, KEYS.map_fault_segments, [])).sort()).toEqual(segments.sort());
  expect(segments.length).toBeGreaterThan(faults.length);
});
