import { gzipSync } from 'node:zlib';
import { lengthOf, pointAt } from '../../../shared/base/geometry/polyline.ts';
import { describeWithData } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { osmGeoJson, osmPbf, osmXml, pbfHeader } from '../../support/osm-files.ts';
import { readMap } from '../read.ts';
import { idsOf, kmOf, mapOf, passagesOf, realFiles } from './folder.ts';

/** So many metres east and north of 8° E, 47° N. Ids are beyond 32 bits, as real ones are. */
const BASE = 9e9;
const node = (id, east, north, tags?) => ({
  id: BASE + id,
  x: Number((8 + east / 76056).toFixed(7)),
  y: Number((47 + north / 111171).toFixed(7)),
  tags,
});
const way = (id, nodes, tags = {}) => ({
  id,
  nodes: nodes.map((ref) => BASE + ref),
  tags: { railway: 'rail', ...tags },
});

const STATION = {
  nodes: [node(1, -100, 0), node(2, 0, 0), node(3, 100, 0), node(4, 100, 11), node(5, 50, 0), node(6, 50, 40)],
  ways: [
    way(1, [1, 2, 5, 3]),
    way(2, [2, 4], { railway: 'tram' }),
    ...['platform', 'signal_box', 'abandoned', 'disused', 'razed', 'proposed', 'construction'].map((railway, i) =>
      way(10 + i, [5, 6], { railway }),
    ),
    way(20, [5, 6], { disused: 'yes' }),
    { ...way(21, [5, 6]), tags: { highway: 'path' } },
  ],
};
const PLATFORM = way(9, [1, 4], { railway: 'platform' });

/** Two tracks that meet at `north` m in 100, at a node with these tags. */
const diamond = (tags, north = 11, second = [4, 2, 5]) => ({
  nodes: [node(1, -100, 0), node(2, 0, 0, tags), node(3, 100, 0), node(4, -100, -north), node(5, 100, north)],
  ways: [way(1, [1, 2, 3]), way(2, second), PLATFORM],
});
const STRAIGHT_ON = ['w1#1 w1#2', 'w2#1 w2#2'];

describe.each([
  ['a.osm', osmXml],
  ['a.osm.gz', (data) => gzipSync(osmXml(data))],
  ['a.osm.pbf', osmPbf],
  ['plain.pbf', (data) => osmPbf(data, true)],
  ['a.geojson', osmGeoJson],
])('%s', (name, write) => {
  const read = (data, settings?) => mapOf({ [name]: write(data) }, settings);

  test('has only track in use, split and joined at its switch', async () => {
    const map = await read(STATION);
    expect(map.edges.map(({ id, position }) => [id, Math.round(position.at(-1))])).toEqual([
      ['w1#1', 100],
      ['w1#2', 100],
      ['w2', 101],
    ]);
    expect([map.edges[1].longitude[0], map.edges[1].latitude[0]]).toEqual([8, 47]);
    expect(passagesOf(map)).toEqual(['w1#1 w1#2', 'w1#1 w2']);
    expect(map.warnings).toEqual([expect.stringContaining('no ground truth')]);
  });

  test.each([
    ['an untagged diamond', diamond(undefined), STRAIGHT_ON],
    ['a diamond drawn too flat', diamond({ railway: 'railway_crossing' }, 1), STRAIGHT_ON],
    ['a diamond with a leg gone', diamond({ railway: 'railway_crossing' }, 11, [2, 5]), ['w1#1 w1#2']],
    [
      'a slip',
      diamond({ railway: 'switch', 'railway:switch': 'double_slip' }),
      ['w1#1 w1#2', 'w1#1 w2#2', 'w1#2 w2#1', 'w2#1 w2#2'],
    ],
  ])('leads through %s', async (_, data, passages) => expect(passagesOf(await read(data))).toEqual(passages));

  test('is filtered by tags', async () => {
    expect(idsOf(await read(STATION, { edges: { where: { railway: ['rail'] } } }))).toEqual(['w1']);
    await expect(read(STATION, { edges: { where: { gauge: 1000 } } })).rejects.toThrow(/edges.where.*railway=rail/);
  });

  test('stays joined where a node is doubled', async () => {
    const nodes = [node(1, -100, 0), node(2, 0, 0), node(3, 0, 0), node(4, 100, 0)];
    expect(passagesOf(await read({ nodes, ways: [way(1, [1, 2]), way(2, [2, 3]), way(3, [3, 4])] }))).toEqual([
      'w1 w3',
    ]);
  });
});

test('a bridge is no junction, even with a node at the same place', async () => {
  const { nodes, ways } = diamond(undefined, 11, [4, 6, 5]);
  const map = await mapOf({ 'a.osm': osmXml({ nodes: [...nodes, node(6, 0, 0)], ways }) });
  expect([idsOf(map), passagesOf(map)]).toEqual([['w1', 'w2'], []]);
});

test('no track is invented across a missing node', async () => {
  const map = await mapOf({ 'a.pbf': osmPbf({ nodes: STATION.nodes, ways: [way(1, [1, 2, 99, 5, 3])] }) });
  expect([kmOf(map), map.warnings[1]]).toEqual([expect.closeTo(0.15, 3), expect.stringMatching(/as far as.*w1/)]);
});

test('Overpass’s inline positions are read once, and what JOSM has deleted is not', async () => {
  const body = '<nd ref="1" lat="47" lon="8"/><nd ref="2" lat="47" lon="8.001"/><tag k="railway" v="rail"/></way>';
  const map = await mapOf({
    'export.xml': `<osm><way id="7">${body}<way id="7">${body}<way id="8" action="delete">${body}</osm>`,
  });
  expect([idsOf(map), kmOf(map)]).toEqual([['w7'], expect.closeTo(0.076, 3)]);
});

test.each([
  ['a.osm', '<osm><remark>runtime error: Query timed out</remark></osm>', /broken off/],
  ['a.osm', osmXml({ nodes: [], ways: STATION.ways }), /lacks the nodes/],
  ['a.osm', osmXml({ nodes: STATION.nodes, ways: [PLATFORM] }), /no railway track in use/],
  ['a.osm', osmXml({ nodes: STATION.nodes, ways: [way(1, [1, 2]), way(1, [1, 3])] }), /Way 1 .* two versions/],
  ['a.pbf', pbfHeader(['HistoricalInformation']), /HistoricalInformation/],
  ['a.pbf', osmPbf(STATION).subarray(0, -5), /cut off/],
  ['tile.pbf', 'anything else', /no OpenStreetMap PBF/],
])('refuses %s (%#)', (name, content, message) => expect(readMap(content, name)).rejects.toThrow(message));

describe('GeoJSON that routes may name', () => {
  const TRACK = { ...STATION, ways: STATION.ways.slice(0, 2) };

  test('keeps its ways whole if it has only track, until it is told to split them', async () => {
    const files = { 'a.geojson': osmGeoJson(TRACK, (id) => `way/${id}`) };
    const whole = await mapOf(files);
    expect([idsOf(whole), whole.warnings[1]]).toEqual([
      ['way/1', 'way/2'],
      expect.stringMatching(/way\/1\. Set edges.splitWays/),
    ]);
    expect(idsOf(await mapOf(files, { edges: { splitWays: true } }))).toEqual(['way/1#1', 'way/1#2', 'way/2']);
  });

  test('keeps all lines if they have ids of their own', async () => {
    const map = await mapOf({ 'a.geojson': osmGeoJson(diamond(undefined), (id) => `T${id}`) });
    expect([idsOf(map), map.warnings]).toEqual([['T1', 'T2', 'T9'], [expect.stringMatching(/no track in use: T9/)]]);
  });

  test('is named by a property if the settings say so', async () => {
    const files = { 'a.geojson': osmGeoJson(TRACK, () => undefined) };
    expect(idsOf(await mapOf(files, { edges: { idProperty: 'railway' } }))).toEqual(['rail', 'tram']);
  });

  test('is split if it has no ids', async () => {
    const map = await mapOf({ 'a.geojson': osmGeoJson(TRACK, () => undefined) });
    expect([map.edges.length, map.warnings[1]]).toEqual([3, expect.stringContaining('made up')]);
  });
});

test('features from a rough line are means, and a short one has none', async () => {
  // A right-hand curve of 1,000 m radius from due north, with a vertex every 10 m, each 0.3 m to one side or the other.
  const nodes = Array.from({ length: 51 }, (_, i) => {
    const radius = 1000 + (i % 2 ? 0.3 : -0.3);
    return node(i, 1000 - radius * Math.cos(i / 100), radius * Math.sin(i / 100));
  });
  const ways = [way(1, [...nodes.keys()].slice(0, 48)), way(2, [47, 48, 49, 50])];
  const { edges } = await mapOf({ 'a.osm': osmXml({ nodes, ways }) }, { featuresFromLine: true });
  const { azimuth, curvature } = edges[0].features;
  const middle = azimuth.position.length >> 1;
  expect(Math.abs(azimuth.value[middle] - (azimuth.position[middle] / 1000) * (180 / Math.PI))).toBeLessThan(0.4);
  // At worst the three vertices of an estimate bend it by 4 × 0.3 m / (50 m)².
  expect(Math.max(...curvature.value.map((value) => Math.abs(value - 0.001)))).toBeLessThan(0.0005);
  expect([edges[0].coarse, edges[1].features]).toEqual([true, {}]);
});

describeWithData('formats')('Cologne', () => {
  const waysOf = (map) => new Set(idsOf(map).map((id) => id.split('#')[0])).size;

  test('has the ways that osmium counts, but for four that are tagged disused=yes', async () => {
    expect(waysOf(await mapOf(realFiles('formats/osm/cologne-railway.osm.pbf')))).toBe(5920 + 1100 + 92 + 42 - 4);
  });

  test('is the same as XML and as GeoJSON', async () => {
    const xml = await mapOf(realFiles('formats/osm/cologne-hbf.osm'));
    const json = await mapOf(realFiles('formats/osm/cologne-hbf-osmium.geojson'));
    expect([waysOf(xml), idsOf(xml), kmOf(xml), passagesOf(xml)]).toEqual([
      402 + 41,
      idsOf(json),
      kmOf(json),
      passagesOf(json),
    ]);
  });

  test('places a log that is simulated along its tracks, with no route', async () => {
    const [pbf] = Object.values(realFiles('formats/osm/cologne-railway.osm.pbf'));
    const edges = new Map((await mapOf({ 'a.pbf': pbf })).edges.map((edge) => [edge.id, edge]));
    const [driven, rows] = [[], ['timestamp,latitude,longitude']];
    // At 10 m/s, taking the first way at every switch.
    for (let next = { to: 'w4349787', toEnd: 0 }, at = 0; next && rows.length < 600;) {
      const { to, toEnd } = next;
      const edge = edges.get(to);
      driven.push(to);
      for (; at < lengthOf(edge); at += 10)
        rows.push(`${1.7e9 + rows.length},${pointAt(edge, toEnd ? lengthOf(edge) - at : at).reverse()}`);
      at -= lengthOf(edge);
      next = edge.links.find(({ end }) => end !== toEnd);
    }
    const lake = await lakeFrom({
      'settings.json': JSON.stringify({ missingRoute: 'infer', featuresFromLine: true, requiredChecks: ['geometry'] }),
      'maps/2020-01-01/cologne.osm.pbf': pbf,
      'recordings/V/run.csv': rows.join('\n'),
    });
    const [verified] = await select(lake, 'SELECT edge_id FROM ground_truth');
    expect(verified.length).toBeGreaterThan(Math.max(100, 0.95 * rows.length));
    expect(verified.filter(({ edge_id }) => !driven.includes(edge_id))).toEqual([]);
  });
});
