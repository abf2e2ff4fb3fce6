import { latLngToCell } from 'h3-js';
import { VIEW_NAMES } from '../../../shared/lake/sql/views.ts';
import { writeSimulation } from '../../../shared/simulation/write.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { STRAIGHT_ROUTE, straightLineMap, straightLineRecording } from '../../support/straight-line.ts';

function uploadsOf(runs) {
  const files = straightLineMap();
  runs.forEach((run, i) => {
    files[`recordings/V/r${i}.csv`] = straightLineRecording({ start: `2019-05-0${i + 1}T06:00:00Z`, ...run });
    files[`routes/V/r${i}.csv`] = STRAIGHT_ROUTE;
  });
  return files;
}

describe('two days on one line', () => {
  // Five samples to each 100 m. Day 1 drives 0 to 400 m, day 2 only the first 200 m.
  // Segment 0: 5 of 10 verified. Segment 1: 9 of 10 (one lacks pitch). Segment 2: 5 of 5. Segment 3: 4 of 5.
  let lake;
  beforeAll(async () => {
    const first = { samples: 20, change: (i) => (i < 5 ? { roll: 5 } : i === 17 ? { roll: 5, yaw: 100 } : {}) };
    lake = await lakeFrom(uploadsOf([first, { samples: 10, change: (i) => (i === 6 ? { pitch: '' } : {}) }]));
  });

  test('a segment’s length counts once, and exactly half is not above half', async () => {
    const [network, segments] = await select(lake, 'network_availability', 'segment_availability');
    expect(network).toEqual([
      {
        ...{ mean_bound: null, km_under_1m: null, km_under_2m: null, km_under_5m: null },
        point_count: 30,
        verified_count: 23,
        availability: 23 / 30,
        covered_km: 0.4,
        km_above_half: 0.3,
        share_above_half: expect.closeTo(0.75),
      },
    ]);
    expect(segments.map((row) => [row.segment_index, row.day_count, row.availability])).toEqual([
      [0, 2, 0.5],
      [1, 2, 0.9],
      [2, 1, 1],
      [3, 1, 0.8],
    ]);
  });

  test('days, flags, checks and thresholds', async () => {
    const [days, flags, values, checks, thresholds, truth] = await select(
      lake,
      'daily_availability',
      'flag_count_distribution',
      'integrity_distribution',
      'check_violations',
      'threshold_distribution',
      'ground_truth',
    );
    expect(
      days.map((row) => [row.operating_day, row.availability, row.incomplete_count, Math.round(row.distance)]),
    ).toEqual([
      ['2019-05-01', 0.7, 0, 380],
      ['2019-05-02', 0.9, 1, 180],
    ]);
    expect(flags.map((row) => [row.flag_count, row.point_count, row.share])).toEqual([
      [0, 24, 0.8],
      [1, 5, 5 / 30],
      [2, 1, 1 / 30],
    ]);
    expect(values.map((row) => [row.integrity, row.point_count])).toEqual([
      [0, 24],
      [1, 5],
      [5, 1],
    ]);
    expect(checks.map((row) => [row.violation_count, row.checked_count])).toEqual([
      [6, 30],
      [0, 29],
      [1, 30],
      [0, 30],
      [0, 28],
      [0, 30],
    ]);
    // With fewer than 30 samples a day, every threshold is three caps.
    expect(thresholds.map((row) => [row.median_threshold, row.capped_count])).toEqual(
      [1.8, 0.36, 3, 0.15, 0.9, 3.6].map((value) => [value, 2]),
    );
    expect(truth).toHaveLength(23);
    expect(truth[0]).toMatchObject({
      recorded_at: '2019-05-01T06:00:05.000Z',
      edge_id: 'A',
      edge_position: expect.closeTo(110, 3),
      speed: 20,
    });
  });

  test('cells hold the points that H3 puts into them', async () => {
    const [points, cells] = await select(lake, 'points', 'cell_availability');
    const expected = {};
    for (const { latitude, longitude } of points) {
      for (const cell of [5, 7, 9].map((resolution) => latLngToCell(latitude, longitude, resolution)))
        expected[cell] = (expected[cell] ?? 0) + 1;
    }
    expect(Object.fromEntries(cells.map((row) => [row.cell, row.point_count]))).toEqual(expected);
  });
});

test('map_faults lists what fails every day, and not what failed once', async () => {
  const runs = [0, 1, 2].map((day) => ({
    change: (i) => (i >= 5 && i < 10 ? { roll: 4 } : day === 1 && i >= 15 && i < 20 ? { north: 9 } : {}),
  }));
  const [faults] = await select(await lakeFrom(uploadsOf(runs)), 'map_faults');
  expect(faults).toMatchObject([
    {
      fault_rank: 1,
      edge_id: 'A',
      segment_index: 1,
      check_name: 'roll',
      failed_passes: 3,
      failed_days: 3,
      disagreement: 4,
    },
  ]);
});

test('map_faults joins neighbouring segments, and only those', async () => {
  // Samples are 20 m apart from 10 m on, so these fill the segments 0, 1 and 3.
  const change = (i) => (i < 10 ? { roll: i < 5 ? 4 : 6 } : i >= 15 && i < 20 ? { roll: 4 } : {});
  const [faults] = await select(await lakeFrom(uploadsOf([{ change }, { change }, { change }])), 'map_faults');
  expect(faults).toMatchObject([
    {
      segment_index: 0,
      segment_count: 2,
      from_position: 0,
      to_position: 200,
      failed_passes: 3,
      pass_count: 3,
      disagreement: 5,
      scatter: 0,
    },
    { segment_index: 3, segment_count: 1, from_position: 300, to_position: 400 },
  ]);
  // 200 m along the equator are 0.0017966°.
  expect(faults[0].wkt).toMatch(/^LINESTRING \(10\.0+ 0\.0+, ([\d.]+ 0\.0+, )+10\.0017966 0\.0+\)$/);
});

test('map_fault_segments lists those segments one by one, the worst first', async () => {
  const change = (i) => (i < 10 ? { roll: i < 5 ? 4 : 6 } : i >= 15 && i < 20 ? { roll: 5 } : {});
  const [rows] = await select(await lakeFrom(uploadsOf([{ change }, { change }, { change }])), 'map_fault_segments');
  const counts = { edge_id: 'A', check_name: 'roll', pass_count: 3, failed_passes: 3, failed_share: 1, failed_days: 3 };
  expect(rows).toMatchObject([
    { ...counts, fault_rank: 1, segment_index: 1, from_position: 100, to_position: 200, disagreement: 6 },
    { ...counts, fault_rank: 2, segment_index: 3, disagreement: 5 },
    { ...counts, fault_rank: 3, segment_index: 0, disagreement: 4 },
  ]);
});

test('simulated wrong cant and displaced track rank first', async () => {
  const uploads = scratchFolder();
  const { mapFaults } = await writeSimulation(uploads, { faults: ['wrong-cant', 'displaced-track', 'gnss-jump'] });
  const [rows] = await select(await lakeFrom(uploads), 'map_faults');
  const checkOf = { 'wrong-cant': 'roll', 'displaced-track': 'geometry' };
  const expected = new Set(mapFaults.map(({ fault, edgeId }) => `${edgeId} ${checkOf[fault]}`));
  const ranked = [...new Set(rows.map((row) => `${row.edge_id} ${row.check_name}`))];
  expect(new Set(ranked.slice(0, expected.size))).toEqual(expected);
});

test('an empty lake has one row of zeros for the network, and no other rows', async () => {
  const results = await select(scratchFolder(), ...VIEW_NAMES);
  expect(results.flat()).toEqual([
    {
      point_count: 0,
      verified_count: 0,
      availability: null,
      covered_km: 0,
      km_above_half: 0,
      share_above_half: null,
      ...{ mean_bound: null, km_under_1m: null, km_under_2m: null, km_under_5m: null },
    },
  ]);
});

test('a pass fails when a third of its points do', async () => {
  // At 17 m/s, each of the first two segments has six samples. Two of the first's fail, and one of the second's.
  const change = (i) => ({ east: 5 + 17 * i, speed: 17, roll: [1, 2, 8].includes(i) ? 4 : 0 });
  const [segments] = await select(await lakeFrom(uploadsOf([{ samples: 12, change }])), 'segments');
  expect(segments).toMatchObject([
    { point_count: 6, pass_count: 1, roll_failed_passes: 1, roll_error_sum: 4 },
    { point_count: 6, pass_count: 1, roll_failed_passes: 0, roll_error_sum: 0 },
  ]);
});

test('a segment takes its shape from the latest map', async () => {
  const later = straightLineMap({ version: '2019-05-02' });
  const key = 'maps/2019-05-02/track.geojson';
  // Both edges move north by 0.000001°, which is 11 cm.
  const lake = await lakeFrom({ ...uploadsOf([{}, {}]), ...later, [key]: later[key].replaceAll(',0]', ',0.000001]') });
  const [segments] = await select(lake, 'segment_availability');
  expect(segments).toHaveLength(10);
  expect(segments[0]).toMatchObject({
    day_count: 2,
    wkt: expect.stringMatching(/^LINESTRING \(10.0000000 0.0000010,/),
  });
});
