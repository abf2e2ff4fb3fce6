import { readFileSync } from 'node:fs';
import { surveyedTrackChunks } from '../../../shared/formats/maps/write-surveyed-map.ts';
import { packShard, unpackShard } from '../../../shared/lake/map-shard.ts';
import { inferRoute } from '../../../shared/method/inference/infer-route.ts';
import { mapOf, realFiles } from '../../formats/maps/folder.ts';
import { dataPath, describeWithData } from '../../support/files.ts';
import { osmGeoJson, osmPbf, osmXml } from '../../support/osm-files.ts';
import { locate, sampled } from './layout.ts';

/** Way 1 is drawn eastwards, and way 2 westwards, 4 m north of it. */
function doubleTrack(tags, otherTags = tags) {
  const nodes = [
    [0, 0],
    [1000, 0],
    [1000, 4],
    [0, 4],
  ].map((point, i) => ({ id: i + 1, x: locate(point)[0], y: locate(point)[1] }));
  const ways = [tags, otherTags].flatMap((own, i) =>
    own ? { id: i + 1, nodes: [2 * i + 1, 2 * i + 2], tags: { railway: 'tram', ...own } } : [],
  );
  return { nodes, ways };
}

function positionsOf(rows) {
  const column = (valueOf) => Float64Array.from(rows, valueOf);
  const [epochUs, longitude, latitude] = [0, 1, 2].map((i) => column((row) => row[i]));
  return { length: rows.length, epochUs, longitude, latitude, speed: column(() => NaN) };
}

/** The route of a simulated run eastwards, so many metres north of way 1, on the map as a lake stores it. */
async function routeAt(north, files) {
  const edges = unpackShard(packShard((await mapOf(files)).edges));
  const run = positionsOf(sampled(50, 950, 10, (east) => [1e5 * east, ...locate([east, north])]));
  return inferRoute(edges, run).map(({ edgeId, direction }) => `${edgeId} ${direction}`);
}

const PREFERRED = 'railway:preferred_direction';

test.each([
  ['untagged tracks follow the positions', {}, 2.6, 'w2 reverse'],
  ['one-way tracks outweigh positions nearer to the wrong one', { oneway: 'yes' }, 3.3, 'w1 forward'],
  ['positions right on the wrong one outweigh them', { oneway: 'yes' }, 4, 'w2 reverse'],
  ['-1 is the other direction', { oneway: '-1' }, 0.7, 'w2 reverse'],
  ['"no" says nothing', { oneway: 'no' }, 2.6, 'w2 reverse'],
  ['a preferred direction decides a near thing', { [PREFERRED]: 'forward' }, 2.6, 'w1 forward'],
  ['and so does "backward"', { [PREFERRED]: 'backward' }, 1.4, 'w2 reverse'],
  ['but it weighs less', { [PREFERRED]: 'forward' }, 3.3, 'w2 reverse'],
])('%s', async (_, tags, north, route) => {
  expect(await routeAt(north, { 'a.osm': osmXml(doubleTrack(tags)) })).toEqual([route]);
});

test('a run against the only track still gets its route', async () => {
  expect(await routeAt(2, { 'a.osm': osmXml(doubleTrack({ oneway: '-1' }, null)) })).toEqual(['w1 forward']);
});

test.each([
  ['a.osm.pbf', osmPbf, 'w1'],
  ['export.geojson', osmGeoJson, 'w1'],
  ['plain.geojson', (osm) => osmGeoJson(osm, (id) => `E${id}`), 'E1'],
])('the tag is read from %s', async (name, write, id) => {
  expect(await routeAt(3, { [name]: write(doubleTrack({ oneway: 'yes' })) })).toEqual([`${id} forward`]);
});

test.each([{ oneway: 'yes' }, { oneway: '-1' }, { [PREFERRED]: 'forward' }, { [PREFERRED]: 'backward' }])(
  'a surveyed map keeps %j',
  async (tags) => {
    const { edges } = await mapOf({ 'a.osm': osmXml(doubleTrack(tags, {})) });
    const again = await mapOf({ 'track.geojson': [...surveyedTrackChunks(edges, {})].join('') });
    expect(edges[0].traffic).toBeDefined();
    expect(again.edges.map(({ traffic }) => traffic)).toEqual([edges[0].traffic, undefined]);
  },
);

describeWithData('helsinki-tram')('a real tram', () => {
  test('keeps to the direction of its one-way tracks, which the positions alone do not', async () => {
    const { edges } = await mapOf(realFiles('helsinki-tram/centre.osm.pbf'));
    const lines = readFileSync(dataPath('helsinki-tram/tram.csv'), 'utf8').trim().split('\n').slice(1);
    const rows = lines.map((line) => line.split(',').map(Number)).filter(([, latitude]) => latitude > 0);
    const run = positionsOf(rows.map(([ms, latitude, longitude]) => [1000 * ms, longitude, latitude]));
    // Every tram track of the extract has oneway=yes.
    const counts = [edges.map((edge) => ({ ...edge, traffic: undefined })), edges]
      .map((map) => inferRoute(map, run))
      .map((route) => [route.length, route.filter(({ direction }) => direction === 'reverse').length]);
    expect(counts).toEqual([
      [39, 3],
      [39, 0],
    ]);
  });
});
