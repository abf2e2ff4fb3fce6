import { readdirSync, readFileSync } from 'node:fs';
import { lengthOf, pointAt } from '../../../shared/base/geometry/polyline.ts';
import { dataPath, describeWithData } from '../../support/files.ts';
import { arc, GRID_SCALE, line, point, readEdge, spiral, toGrid } from './documents.ts';

/** Metres from the edge's line at a station to where it should be. */
function missAt(edge, station, [east, north]) {
  const found = toGrid(pointAt(edge, station / GRID_SCALE));
  return Math.hypot(found[0] - east, found[1] - north);
}

/** The point after each metre of a curve with this curvature (to the left), by millimetre steps. */
function walk(curvatureAt, length) {
  const points = [[0, 0]];
  for (let step = 0, [x, y, angle] = [0, 0, 0]; step < 1000 * length; step++) {
    const turn = curvatureAt((step + 0.5) / 1000) / 1000;
    [x, y, angle] = [x + Math.cos(angle + turn / 2) / 1000, y + Math.sin(angle + turn / 2) / 1000, angle + turn];
    if (step % 1000 === 999) points.push([x, y]);
  }
  return points;
}

describeWithData('clothoids')("buildingSMART's clothoids", () => {
  test('are met within 1 mm at every metre', async () => {
    const names = readdirSync(dataPath('clothoids'));
    expect(names).toHaveLength(8);
    let worst = 0;
    for (const name of names) {
      const [, length, from, to] = name.replaceAll('inf', 'INF').split('_');
      const rows = readFileSync(dataPath('clothoids', name), 'utf8')
        .trim()
        .split('\n')
        .map((row) => row.split('\t').map(Number));
      const radii = `radiusStart="${from.replace('-', '')}" radiusEnd="${to.replace('-', '')}"`;
      const attributes = `spiType="clothoid" length="${length}" ${radii} rot="${from.startsWith('-') ? 'cw' : 'ccw'}"`;
      const { edge, warnings } = await readEdge(spiral(attributes, rows.at(-1).slice(1)));
      expect(warnings).toEqual([]);
      worst = Math.max(worst, ...rows.map(([station, x, y]) => missAt(edge, station, [x, y])));
    }
    expect(worst).toBeLessThan(0.001);
  });
});

const helmert = (u) => (u < 0.5 ? 2 * u ** 2 : -2 * u ** 2 + 4 * u - 1);
describe.each([
  ['clothoid', (u) => u],
  ['bloss', (u) => 3 * u ** 2 - 2 * u ** 3],
  ['biquadratic', helmert],
  ['biquadraticParabola', helmert],
  ['sinusoid', (u) => u - Math.sin(2 * Math.PI * u) / (2 * Math.PI)],
  ['cosine', (u) => Math.sin((Math.PI * u) / 2) ** 2],
  ['sineHalfWave', (u) => Math.sin((Math.PI * u) / 2) ** 2],
])('a %s transition', (type, share) => {
  test.each([
    ['INF', 300],
    [300, 'INF'],
    [800, 250],
  ])('from radius %s to %s has its shape and curvature', async (from, to) => {
    const curvatureAt = (s) => (1 / from || 0) * (1 - share(s / 120)) + (1 / to || 0) * share(s / 120);
    const points = walk(curvatureAt, 120);
    const attributes = `spiType="${type}" length="120" radiusStart="${from}" radiusEnd="${to}" rot="ccw"`;
    const { edge, warnings, at } = await readEdge(spiral(attributes, points[120]));
    expect(warnings).toEqual([]);
    expect(Math.max(...points.map((expected, s) => missAt(edge, s, expected)))).toBeLessThan(0.001);
    expect(Math.max(...points.map((_, s) => Math.abs(at('curvature', s) + GRID_SCALE * curvatureAt(s))))).toBeLessThan(
      1e-6,
    );
  });
});

describe('a cubic parabola y = x³/6RX', () => {
  const [radius, run] = [300, 100];
  const offset = (x) => x ** 3 / (6 * radius * run);
  // The series for its length, with p the slope at x.
  const lengthTo = (x, p = x ** 2 / (2 * radius * run)) => x * (1 + p ** 2 / 10 - p ** 4 / 72);

  test.each([
    ['along the curve', lengthTo(run)],
    ['along the tangent', run],
  ])('with its length given %s', async (_, length) => {
    const attributes = `spiType="cubicParabola" length="${length}" radiusStart="INF" radiusEnd="${radius}" rot="cw"`;
    const { edge, warnings, at } = await readEdge(spiral(attributes, [run, -offset(run)]));
    expect(warnings).toEqual([]);
    for (const x of [20, 50, 80]) expect(missAt(edge, lengthTo(x), [x, -offset(x)])).toBeLessThan(0.001);
    expect(at('curvature', lengthTo(run)) / GRID_SCALE).toBeCloseTo(1 / radius / (1 + 1 / 36) ** 1.5, 7);
  });

  test('out of the curve', async () => {
    const ends = point('Start', [-run, -offset(run)]) + point('PI', [(-2 * run) / 3, 0]) + point('End', [0, 0]);
    const { edge, warnings, at } = await readEdge(
      `<Spiral spiType="cubic" length="${lengthTo(run)}" radiusStart="${radius}" radiusEnd="0" rot="cw">${ends}</Spiral>`,
    );
    expect(warnings).toEqual([]);
    expect(missAt(edge, lengthTo(run) - lengthTo(50), [-50, -offset(50)])).toBeLessThan(0.001);
    expect(at('azimuth', lengthTo(run))).toBeCloseTo(90, 3);
  });
});

test('curvature steps where a line meets an arc, and lengths are those on the ellipsoid', async () => {
  const { edge, warnings, at } = await readEdge(line([-200, 0], [0, 0]) + arc(-400, 300));
  expect(warnings).toEqual([]);
  expect(lengthOf(edge)).toBeCloseTo(500 / GRID_SCALE, 2);
  expect([at('curvature', 199.99), at('curvature', 200.01)]).toEqual([0, expect.closeTo(GRID_SCALE / 400, 8)]);
  expect(at('azimuth', 300)).toBeCloseTo(90 + 14.324 + 0.002, 2);
  expect(Object.keys(edge.features)).toEqual(['azimuth', 'curvature']);
  expect(edge.height).toBeUndefined();
});

test('azimuth is from true north, not from grid north', async () => {
  const { edge, at } = await readEdge(line([150_000, 0], [150_000, 100]));
  const convergence = Math.atan(
    Math.tan(((edge.longitude[0] - 27) * Math.PI) / 180) * Math.sin((edge.latitude[0] * Math.PI) / 180),
  );
  expect(convergence).toBeGreaterThan(0.04);
  expect(at('azimuth', 0)).toBeCloseTo((convergence * 180) / Math.PI, 3);
});

test('an arc may turn more than once, and may lack its radius, its length or its centre', async () => {
  const helix = await readEdge(arc(200, 2000));
  expect(missAt(helix.edge, 600 * Math.PI, [0, 400])).toBeLessThan(0.003);
  for (const part of [/radius="\d+"/, /length="\d+"/, /<Center>.*<\/Center>/]) {
    const { edge, warnings } = await readEdge(arc(-200, 900).replace(part, ''));
    expect(warnings).toEqual([]);
    expect(missAt(edge, 200 * Math.PI, [0, -400])).toBeLessThan(0.001);
  }
});

test('a polyline has a position, but no azimuth or curvature', async () => {
  const list = '<PntList2D>7000001 500050</PntList2D>';
  const polyline = `<IrregularLine>${point('Start', [0, 0])}${point('End', [100, 0])}${list}</IrregularLine>`;
  const { edge, warnings, at } = await readEdge(line([-100, 0], [0, 0]) + polyline);
  expect(missAt(edge, 150.01, [50, 1])).toBeLessThan(0.001);
  expect([at('curvature', 99), at('curvature', 101), at('azimuth', 150)]).toEqual([0, NaN, NaN]);
  expect(warnings).toEqual([expect.stringContaining('<IrregularLine> is no exact geometry')]);
});

test('a small miss, a kink and a wrong declared length are reported', async () => {
  const { edge, warnings } = await readEdge(
    `${line([0, 0], [100, 0])}\n${line([100, 0.05], [200, 3])}`,
    '',
    'length="250"',
  );
  expect(lengthOf(edge)).toBeCloseTo(200.04 / GRID_SCALE, 1);
  expect(warnings).toEqual([
    expect.stringMatching(/^design.xml, line 5: .*"A".* starts 0.050 m from/),
    expect.stringContaining('jumps by 1.7°'),
    expect.stringContaining('declared as 250.00 m, but its elements add up to 200.04 m'),
  ]);
});

test.each([
  [
    'an unknown transition',
    spiral('spiType="weinerBogen" length="100" radiusEnd="300" rot="cw"', [99, -5]),
    /"weinerBogen" is not supported/,
  ],
  ['an unknown element', '<Chain>1 2</Chain>', /<Chain> is not supported/],
  [
    'a transition of another type than stated',
    spiral('spiType="bloss" length="100" radiusEnd="300" rot="ccw"', [99.7226, 5.5445]),
    /ends 0\.5\d+ m from its stated end/,
  ],
  ['a gap', line([0, 0], [100, 0]) + line([105, 0], [200, 0]), /starts 5.000 m from/],
  ['an arc without a side', arc(300, 100).replace('rot="ccw"', ''), /has no rot=/],
  ['a decimal comma', arc(300, 100).replace('"300"', '"300,5"'), /"300,5", which is not a number/],
  ['a missing end', `<Line>${point('Start', [0, 0])}</Line>`, /has no <End>/],
])('%s is refused, with its line', async (_, elements, message) => {
  await expect(readEdge(elements)).rejects.toMatchObject({ line: 4, message: expect.stringMatching(message) });
});
