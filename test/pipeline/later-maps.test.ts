import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { writeSimulation } from '../../shared/simulation/write.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { lakeFrom, processed, select, tableFiles } from '../support/lake.ts';
import { csv, degreesEast, degreesNorth, runFiles } from '../support/straight-line.ts';

/** A map of straight edges, each [id, from, to] in metres east, and optionally its `north` (m) and `cantAt(metres east)`. */
function mapOf(version, ...edges) {
  const places = (from, to) =>
    Array.from({ length: Math.abs(to - from) / 5 + 1 }, (_, i) => from + 5 * i * Math.sign(to - from));
  const features = edges.map(([id, from, to, { north = () => 0 } = {}]) => ({
    id,
    geometry: {
      type: 'LineString',
      coordinates: places(from, to).map((east) => [degreesEast(east), degreesNorth(north(east))]),
    },
  }));
  const rows = edges.flatMap(([id, from, to, { cantAt = () => 0 } = {}]) =>
    places(from, to).map((east, i) => [id, 5 * i, Math.sign(to - from) * cantAt(east), 0, 0, to > from ? 90 : 270]),
  );
  return {
    [`maps/${version}/track.geojson`]: JSON.stringify({ features }),
    [`maps/${version}/features.csv`]: csv('edge_id,position,cant,gradient,radius,azimuth', rows),
  };
}

const runOn = (day, route, change?) =>
  runFiles(
    `V/${day}-${route}`,
    { start: `2019-05-${day}T06:00:00Z`, change },
    csv(
      'edge_id',
      [...route].map((id) => [id]),
    ),
  );

const FIRST = mapOf('2019-05-01', ['A', 0, 450], ['B', 900, 450]);
const viewsOf = async (...files) =>
  select(await lakeFrom(Object.assign({}, ...files)), 'network_availability', 'segment_availability', 'map_faults');

test.each([
  [
    'renamed',
    'XY',
    [
      ['X', 0, 450],
      ['Y', 900, 450],
    ],
  ],
  [
    'given each other’s ids',
    'BA',
    [
      ['B', 0, 450],
      ['A', 900, 450],
    ],
  ],
  [
    'reversed',
    'AB',
    [
      ['A', 450, 0],
      ['B', 450, 900],
    ],
  ],
  [
    'joined elsewhere',
    'AB',
    [
      ['A', 0, 760],
      ['B', 900, 760],
    ],
  ],
  ['merged', 'M', [['M', 0, 900]]],
  [
    'split and surveyed anew',
    'PQR',
    [
      ['P', 0, 225],
      ['Q', 600, 225],
      ['R', 600, 900],
    ].map((edge) => [...edge, { north: () => 0.4 }]),
  ],
])('track whose edges are %s counts once, and keeps its history', async (_, route, edges) => {
  const later = [mapOf('2019-05-10', ...edges), runOn(11, route)];
  const [[network], segments] = await viewsOf(FIRST, runOn('02', 'AB'), ...later);
  expect(network).toMatchObject({ point_count: 90, covered_km: expect.closeTo(0.9, 5) });
  // Both runs have their samples in the same places, so each segment of the later map has twice its own points.
  const [, alone] = await viewsOf(...later);
  const outline = (row, runs) => [
    row.edge_id,
    row.segment_index,
    row.wkt,
    runs * row.point_count,
    runs * row.day_count,
  ];
  expect(segments.map((row) => outline(row, 1))).toEqual(alone.map((row) => outline(row, 2)));
});

test('an edge that stays the same is not carried over, and a removed map gives its track back', async () => {
  const { uploads, lake } = await processed({ ...FIRST, ...runOn('02', 'AB') });
  const before = tableFiles(lake);
  writeFiles(uploads, mapOf('2019-05-10', ['A', 0, 450], ['Y', 900, 450]));
  await runLocally(uploads, lake);
  expect(
    await select(
      lake,
      'SELECT DISTINCT edge_id, superseded FROM segments ORDER BY 1',
      'SELECT DISTINCT edge_id FROM carried_segments',
    ),
  ).toEqual([
    [
      { edge_id: 'A', superseded: false },
      { edge_id: 'B', superseded: true },
    ],
    [{ edge_id: 'Y' }],
  ]);

  const carried = tableFiles(lake);
  writeFiles(uploads, { 'maps/2019-05-10/track.geojson': 'refused' });
  await runLocally(uploads, lake);
  expect(tableFiles(lake)).toEqual(carried);

  rmSync(join(uploads, 'maps/2019-05-10'), { recursive: true });
  await runLocally(uploads, lake);
  expect(tableFiles(lake)).toEqual(before);
});

test('parallel tracks stay two, and a lifted one is not taken for its neighbour, which has its id', async () => {
  const beside = { north: () => 4 };
  const [[network], segments] = await viewsOf(
    mapOf('2019-05-01', ['A', 0, 900], ['S', 0, 900, beside]),
    runOn('02', 'A'),
    runOn('03', 'S', () => ({ north: 4 })),
    mapOf('2019-05-10', ['X', 900, 0], ['Y', 900, 0, beside]),
    runOn(11, 'Y', () => ({ north: 4 })),
    mapOf('2019-05-20', ['Y', 0, 900, { north: () => 0.3 }]),
  );
  expect(network).toMatchObject({ point_count: 135, covered_km: expect.closeTo(1.8, 5) });
  expect(segments.filter((row) => row.segment_index === 1)).toMatchObject([
    { edge_id: 'Y', last_map_version: '2019-05-10', point_count: 10 },
    { edge_id: 'Y', last_map_version: null, point_count: 5 },
  ]);
});

test('what a later map leaves out still counts, once', async () => {
  const [[network]] = await viewsOf(FIRST, runOn('02', 'AB'), mapOf('2019-05-10', ['X', 0, 630]), runOn(11, 'X'));
  expect(Math.abs(network.covered_km / 0.9 - 1)).toBeLessThan(0.02);
});

describe.each([
  ['roll', { cantAt: (east) => (east >= 100 && east < 200 ? 120 : 0) }],
  ['geometry', { north: (east) => Math.min(Math.max(Math.min(east - 50, 250 - east) / 10, 0), 5) }],
])('a %s fault of the map', (check, fault) => {
  const early = [mapOf('2019-05-01', ['A', 0, 900, fault]), ...['02', '03', '04'].map((day) => runOn(day, 'A'))];
  const faultsWith = async (...files) =>
    (await viewsOf(...early, ...files))[2]
      .filter((row) => row.check_name === check)
      .map((row) => [row.edge_id, row.failed_passes]);

  test('stays listed, with its passes, while later maps have it', async () => {
    expect(await faultsWith()).toEqual([['A', 3]]);
    expect(await faultsWith(mapOf('2019-05-10', ['X', 900, 0, fault]), runOn(11, 'X'))).toEqual([['X', 4]]);
  });

  test('is dropped once a later map has mended it, driven or not', async () => {
    expect(await faultsWith(mapOf('2019-05-10', ['A', 0, 900]))).toEqual([]);
    expect(await faultsWith(mapOf('2019-05-10', ['X', 900, 0]), runOn(11, 'X'))).toEqual([]);
  });
});

test('a simulated network with switches and a helix keeps its length when it is renamed, reversed and moved', async () => {
  const uploads = scratchFolder();
  await writeSimulation(uploads, { days: 1, faults: 'none', truth: false });
  const lake = await lakeFrom(uploads);
  const [[before], segments] = await select(lake, 'network_availability', 'segment_availability');
  const { features } = JSON.parse(readFileSync(join(uploads, 'maps/2025-01-13/network.geojson'), 'utf8'));
  const lines = features.filter(({ geometry }) => geometry?.type === 'LineString');
  // 0.45 m north and 0.3 m east.
  const reissued = (order) =>
    lines.map(({ properties, geometry }) => ({
      id: `new ${properties.id}`,
      geometry: { ...geometry, coordinates: order(geometry.coordinates.map(([x, y]) => [x + 4e-6, y + 4e-6])) },
    }));
  for (const order of [(points) => points, (points) => points.reverse()]) {
    writeFiles(uploads, { 'maps/2025-02-01/network.geojson': JSON.stringify({ features: reissued(order) }) });
    await runLocally(uploads, lake);
    const [[after], carried] = await select(lake, 'network_availability', 'segment_availability');
    expect(after).toMatchObject({ point_count: before.point_count, verified_count: before.verified_count });
    expect(Math.abs(after.covered_km / before.covered_km - 1)).toBeLessThan(0.02);
    const driven = new Set(segments.map((row) => `new ${row.edge_id}`));
    expect(carried.filter((row) => !driven.has(row.edge_id))).toEqual([]);
  }
});
