import { readdirSync } from 'node:fs';
import { directionBetween, lengthOf, measureLine } from '../../../shared/base/geometry/polyline.ts';
import { readMapFolder } from '../../../shared/formats/maps/map-folder.ts';
import { readRecording, recordingOptionsOf } from '../../../shared/formats/runs/recording.ts';
import { drawTrack } from '../../../shared/method/drawing/draw-track.ts';
import { tracesOf } from '../../../shared/method/drawing/traces.ts';
import { inferRoute } from '../../../shared/method/inference/infer-route.ts';
import { Network } from '../../../shared/method/inference/network.ts';
import { fixCodeOf } from '../../../shared/model/fix-kinds.ts';
import { resolveSettings, vehicleSettings } from '../../../shared/model/settings.ts';
import { localFile } from '../../../shared/runtime/local/local-file.ts';
import { simulate } from '../../../shared/simulation/simulate.ts';
import { dataPath, describeWithData } from '../../support/files.ts';

/** Metres per degree at the equator. */
const [EAST, NORTH] = [111_319.5, 110_574.3];

/** A place every 10 m. Each part is a length and the degrees by which it turns left. It starts eastwards. */
function path(parts, [x, y] = [0, 0], degrees = 0) {
  const places = [[x, y]];
  let heading = (degrees * Math.PI) / 180;
  for (const [length, turn = 0] of parts) {
    const steps = Math.round(length / 10);
    const half = (turn * Math.PI) / 360 / steps;
    for (let i = 0; i < steps; i++, heading += 2 * half)
      places.push([(x += 10 * Math.cos(heading + half)), (y += 10 * Math.sin(heading + half))]);
  }
  return places;
}

/** One place a second. A place may have its height and its kind of fix too. A hole in the list is one in the log. */
function log(places) {
  const rows = places.flatMap((place, second) => (place ? [[second, ...place]] : []));
  const column = (of) => Float64Array.from(rows, of);
  return {
    length: rows.length,
    epochUs: column(([second]) => second * 1e6),
    longitude: column(([, x]) => 10 + x / EAST),
    latitude: column(([, , y]) => y / NORTH),
    height: column(([, , , height]) => height ?? NaN),
    speed: column(() => NaN),
    fixKind: Uint8Array.from(rows, ([, , , , kind]) => fixCodeOf(kind)),
  };
}

const draw = (recordings) => drawTrack(recordings.map(tracesOf));
const drawPaths = (...paths) => draw(paths.map(log));
const moved = (places, north) => places.map(([x, y], i) => [x, y + north(i)]);
const smoothStep = (share) => (1 - Math.cos(Math.PI * Math.min(Math.max(share, 0), 1))) / 2;
const totalLength = (edges) => edges.reduce((sum, edge) => sum + lengthOf(edge), 0);
const near = (metres, within = 30) => ({ asymmetricMatch: (value) => Math.abs(value - metres) <= within });

function shapeOf({ edges }) {
  const exits = edges.flatMap(({ links }) => [0, 1].map((end) => links.filter((link) => link.end === end).length));
  return {
    switches: exits.filter((count) => count > 1).length,
    deadEnds: exits.filter((count) => count === 0).length,
    length: totalLength(edges),
  };
}

/** The metres from the drawn vertices to the nearest true track, in order. */
function distances(edges, trueEdges) {
  const network = new Network(trueEdges);
  return edges
    .flatMap(({ longitude, latitude }) => [...longitude].map((x, i) => network.placesNear(x, latitude[i], 300)))
    .map(([nearest]) => nearest?.distance ?? Infinity)
    .sort((a, b) => a - b);
}
function furthestFrom(places, { edges }) {
  const { longitude, latitude } = log(places);
  return distances(edges, [{ id: 'true', links: [], ...measureLine(longitude, latitude) }]).at(-1);
}

/** Vertices are 10 to 30 m apart, and no turn of over so many degrees is followed by one as large the other way. */
function expectSmooth(edges, degrees) {
  const [steps, zigzags] = [[], [0]];
  for (const edge of edges) {
    const at = [...edge.position];
    const chords = at.slice(1).map((end, i) => directionBetween(edge, at[i], end));
    const turns = chords.slice(1).map(([x, y], i) => (Math.asin(chords[i][0] * y - chords[i][1] * x) * 180) / Math.PI);
    steps.push(...at.slice(1).map((end, i) => end - at[i]));
    zigzags.push(
      ...turns.slice(1).map((turn, i) => (turn * turns[i] < 0 ? Math.min(...[turn, turns[i]].map(Math.abs)) : 0)),
    );
  }
  expect(Math.min(...steps)).toBeGreaterThanOrEqual(10);
  expect(Math.max(...steps)).toBeLessThanOrEqual(30);
  expect(Math.max(...zigzags)).toBeLessThan(degrees);
}

function gapsInRoute(edges, recording) {
  const route = inferRoute(edges, recording);
  const joins = (from, to) =>
    (from.edgeId === to.edgeId && from.direction !== to.direction) ||
    edges
      .find(({ id }) => id === from.edgeId)
      .links.some(({ end, to: id }) => id === to.edgeId && end === (from.direction === 'forward' ? 1 : 0));
  return route.slice(1).filter((entry, i) => !joins(route[i], entry)).length;
}

const LINE = path([[1000], [600, 30], [1400]]);
const ONE_LINE = { switches: 0, deadEnds: 2, length: near(3000) };
const during = (from, to, change) => LINE.map((place, i) => (i >= from && i < to ? change(place, i) : place));

describe('one line stays one line, and stays in its place, with', () => {
  const wander = Array.from({ length: 300 }, (_, i) => [500 + 6 * Math.sin(i / 9), 9 * Math.sin(i / 23)]);
  test.each([
    ['a way out and back', [...LINE, ...LINE.toReversed()]],
    ['a set-back', [...LINE.slice(0, 150), ...LINE.slice(120, 150).reverse(), ...LINE.slice(120)]],
    ['wander at a halt', [...LINE.slice(0, 50), ...wander, ...LINE.slice(50)]],
    ['a spike', during(70, 71, ([x, y]) => [x, y + 40])],
    ['a position on another continent', during(70, 71, () => [-1e6, 5e6])],
    ['a jump of 10 s', during(120, 130, ([x, y]) => [x, y + 6])],
    ['a hole of 300 m in the curve', during(110, 140, () => undefined)],
    ['dead reckoning that drifts', during(200, 230, ([x, y], i) => [x, y + (i - 200) / 2, NaN, 'dead-reckoning'])],
  ])('%s', (_, places) => {
    const drawing = drawPaths(places);
    expect(shapeOf(drawing)).toEqual(ONE_LINE);
    expect(furthestFrom(LINE, drawing)).toBeLessThan(1);
    expectSmooth(drawing.edges, 2);
  });

  test.each([
    ['drifts and jumps back', (i) => (i < 90 ? 12 * (i / 90) ** 2 : 0)],
    ['drifts and drifts back', (i) => 12 * (smoothStep((i - 10) / 40) - smoothStep((i - 50) / 40))],
  ])('a first pass that %s', (_, north) => {
    const drawing = drawPaths(moved(LINE, north), LINE, LINE);
    expect(shapeOf(drawing)).toEqual(ONE_LINE);
    expect(furthestFrom(LINE, drawing)).toBeLessThan(1);
  });
});

test('a long tunnel parts the line, and a few false fixes in it draw nothing', () => {
  const tunnel = during(100, 200, ([x, y], i) => [x, y + 150, NaN, i > 140 && i < 165 ? 'single' : 'dead-reckoning']);
  const drawing = drawPaths(tunnel);
  expect([drawing.pieces, shapeOf(drawing)]).toEqual([2, { switches: 0, deadEnds: 4, length: near(2000) }]);
});

test('a vehicle that only stands draws nothing', () => {
  expect(drawPaths(Array.from({ length: 600 }, (_, i) => [4 * Math.sin(i / 7), 4 * Math.cos(i / 11)])).edges).toEqual(
    [],
  );
});

test('runs that overlap make one line', () => {
  expect(shapeOf(drawPaths(LINE.slice(0, 120), LINE.slice(180).reverse(), LINE.slice(100, 200)))).toEqual(ONE_LINE);
});

test('a branch leaves at its switch, and a train cannot turn from it into the other leg', () => {
  const { edges } = drawPaths(path([[3000]]), path([[1000], [500, 60], [500]]).reverse());
  const [trunk] = edges.filter(({ links }) => links.length === 2);
  expect(edges.map(({ links }) => links.length).sort()).toEqual([1, 1, 2]);
  expect([lengthOf(trunk), totalLength(edges)]).toEqual([near(1000), near(4000)]);
  expectSmooth(edges, 2);
});

test.each([90, 30, 10])('lines that cross at %i° do not join', (degrees) => {
  const across = path([[3000]], path([[1500]], [1500, 0], degrees + 180).at(-1), degrees);
  expect(shapeOf(drawPaths(path([[3000]]), across))).toEqual({ switches: 0, deadEnds: 4, length: near(6000) });
});

test('three laps of a ring draw it once', () => {
  const laps = path([[6000, 1080]]);
  const drawing = drawPaths(laps);
  expect(shapeOf(drawing)).toEqual({ switches: 0, deadEnds: 0, length: near(2000) });
  expect(gapsInRoute(drawing.edges, log(laps))).toBe(0);
});

test('a balloon loop comes back onto its own line', () => {
  const balloon = path([[1000], [100, -60], [500, 300], [100, -60], [1000]]);
  const drawing = drawPaths(balloon);
  expect(shapeOf(drawing)).toEqual({ switches: 1, deadEnds: 1, length: near(1700) });
  expect(gapsInRoute(drawing.edges, log(balloon))).toBe(0);
});

test.each([
  ['420°, with no heights', 420, NaN],
  ['two and a half turns, with heights', 900, 0.25],
])('a helix of %s does not join itself', (_, degrees, climb) => {
  const up = path([[1000], [5 * degrees, degrees], [1000]]).map(([x, y], i) => [x, y, i * climb]);
  expect(shapeOf(drawPaths(up, up.toReversed(), up))).toEqual({ ...ONE_LINE, length: near(2000 + 5 * degrees) });
});

describe('double track, 3.8 m apart', () => {
  const left = path([[6000]]);
  const right = moved(left, () => -3.8).reverse();

  test('is drawn as two tracks from exact positions, with a crossover', () => {
    const crossing = moved(left, (i) => -3.8 * smoothStep((i - 300) / 8));
    const drawing = drawPaths(left, right, crossing);
    expect(shapeOf(drawing)).toEqual({ switches: 2, deadEnds: 4, length: near(12_080, 50) });
    expect([drawing.exactShare, drawing.doubleTrack]).toEqual([1, []]);
  });

  test('is drawn along one pass from rough positions, and named', () => {
    const rough = (places, wave) => moved(places, (i) => 0.8 * Math.sin(i / wave));
    const passes = [rough(left, 17), rough(right, 23), rough(left, 29), rough(right, 13)];
    const drawing = drawPaths(...passes);
    expect(shapeOf(drawing)).toEqual({ ...ONE_LINE, length: near(6000) });
    expect(Math.min(...passes.map((pass) => furthestFrom(pass, drawing)))).toBeLessThan(0.1);
    expect([drawing.exactShare, drawing.doubleTrack]).toEqual([
      0,
      [{ edgeId: 'drawn-1', from: 0, to: near(6000), apart: near(3.8, 0.4) }],
    ]);
    expect(drawPaths(rough(left, 17), rough(left, 23).reverse()).doubleTrack).toEqual([]);
  });

  test('is one track to a receiver that calls its fixes single, however steady they are', () => {
    const single = (places) => places.map(([x, y]) => [x, y, NaN, 'single']);
    expect(drawPaths(single(left), single(right)).edges).toHaveLength(1);
  });
});

describe.each([21, 22])('the simulated network of seed %i', (seed) => {
  function simulated(options) {
    const { network, runs } = simulate({ seed, ...options });
    const trueEdges = network.edges.map(({ id, track }) => {
      const nodes = Array.from({ length: track.nodeCount }, (_, node) => track.locate(track.nodePosition(node), 1, {}));
      const column = (name) => nodes.map((node) => node[name]);
      return { id, links: [], ...measureLine(column('longitude'), column('latitude')) };
    });
    const recordings = [...runs()].map((run) => run.samples().recording);
    return { recordings, trueEdges, drawing: draw(recordings) };
  }

  test('has both tracks at the ideal grade, and every run finds its way', () => {
    const { recordings, trueEdges, drawing } = simulated({ faults: [], days: 1 });
    expect([drawing.exactShare, drawing.pieces]).toEqual([1, 1]);
    expect(distances(drawing.edges, trueEdges).at(-1)).toBeLessThan(1);
    expect(recordings.map((recording) => gapsInRoute(drawing.edges, recording))).toEqual([0, 0, 0]);
    expectSmooth(drawing.edges, 2);
  });

  test('has one line with its branch at the grade mewa12, with all faults', () => {
    const { recordings, trueEdges, drawing } = simulated({ grade: 'mewa12' });
    expect(shapeOf(drawing)).toMatchObject({ switches: 1, deadEnds: 3 });
    expect(distances(drawing.edges, trueEdges).at(-1)).toBeLessThan(5);
    expect(drawing.doubleTrack.reduce((sum, { from, to }) => sum + to - from, 0)).toBeGreaterThan(5000);
    expect(gapsInRoute(drawing.edges, recordings[0])).toBe(0);
    expectSmooth(drawing.edges, 6);
  });
});

const SETTINGS = resolveSettings({});

async function drawFiles(paths, settings = SETTINGS) {
  const options = recordingOptionsOf(vehicleSettings(settings, 'V'));
  const recordings = [];
  for (const path of paths) recordings.push((await readRecording(await localFile(path), options)).recording);
  return draw(recordings);
}
const filesAt = (folder) => readdirSync(dataPath(folder)).map((name) => dataPath(`${folder}/${name}`));
const edgesAt = async (path) => (await readMapFolder([await localFile(dataPath(path))], SETTINGS)).edges;

describeWithData('many-passes')('twelve simulated passes, three of them bad', () => {
  test('give one line within 2.5 m of the true one', async () => {
    const { edges, doubleTrack } = await drawFiles(filesAt('many-passes/uploads/recordings/MEWA12'));
    expect([edges.length, doubleTrack]).toEqual([1, []]);
    expect(distances(edges, await edgesAt('many-passes/expected/true-map/track.geojson')).at(-1)).toBeLessThan(2.5);
    expectSmooth(edges, 2);
  });
});

describeWithData('brussels')('the real Brussels logs, which drift by up to 200 m', () => {
  test('draw nothing far from Infrabel’s track', async () => {
    const { edges } = await drawFiles(filesAt('brussels/uploads/recordings/INFRABEL'));
    expect(totalLength(edges)).toBeGreaterThan(10_000);
    expect(distances(edges, await edgesAt('brussels/uploads/maps/2018-01-01/network.geojson')).at(-1)).toBeLessThan(15);
  });
});

describeWithData('helsinki-tram')('a real tram, out and back', () => {
  test('gives a line with no spur', async () => {
    const columns = { timestamp: 'tst', longitude: 'long' };
    const settings = resolveSettings({ vehicles: { V: { recording: { columns } } } });
    const drawing = await drawFiles([dataPath('helsinki-tram/tram.csv')], settings);
    expect(shapeOf(drawing)).toMatchObject({ switches: 0, length: near(7900, 200) });
    expectSmooth(drawing.edges, 15);
  });
});
