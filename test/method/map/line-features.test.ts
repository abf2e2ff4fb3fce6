import { readFileSync } from 'node:fs';
import { wrap180 } from '../../../shared/base/geometry/angles.ts';
import { measureLine } from '../../../shared/base/geometry/polyline.ts';
import { featuresFromLine } from '../../../shared/method/map/line-features.ts';
import { profileAt } from '../../../shared/method/map/profile.ts';
import { dataPath, describeWithData } from '../../support/files.ts';
import { edgeThrough, sampled } from '../inference/layout.ts';

const at = (profile, position) => profileAt(profile, position, false);
/** Starts northwards. A positive radius turns right. */
const arc = (radius) => (s) => [radius * (1 - Math.cos(s / radius)), radius * Math.sin(s / radius)];

test.each([
  [300, 1],
  [300, 10],
  [-500, 5],
  [1000, 25],
])('an arc of radius %d m with a vertex every %d m, up to its ends', (radius, spacing) => {
  const features = featuresFromLine(edgeThrough('e', sampled(0, 200, spacing, arc(radius))));
  expect(Object.keys(features)).toEqual(['azimuth', 'curvature']);
  for (const s of [0, 3, 100, 199.9]) {
    expect(at(features.curvature, s) * radius).toBeCloseTo(1, 2);
    const azimuth = profileAt(features.azimuth, s, false, true);
    expect(Math.abs(wrap180(azimuth - (s / radius) * (180 / Math.PI)))).toBeLessThan(0.01);
  }
});

test('uneven spacing and coordinates rounded to a centimetre still give the curve', () => {
  const stations = sampled(0, 60, 1, (i) => 5 * i + 2.4 * Math.sin(i * i));
  const points = stations.map(arc(400)).map((point) => point.map((metres) => Math.round(metres * 100) / 100));
  const { curvature } = featuresFromLine(edgeThrough('e', points));
  for (let s = 20; s < 280; s += 7) expect(Math.abs(at(curvature, s) - 1 / 400)).toBeLessThan(2e-4);
});

test('gradient follows a vertical curve, and is unknown near a missing height', () => {
  const points = sampled(0, 400, 10, (s) => [s, 0, s === 300 ? NaN : 500 + 0.01 * s - (s * s) / 10_000]);
  const { gradient, azimuth, cant } = featuresFromLine(edgeThrough('e', points));
  expect([0, 25, 200].map((s) => at(gradient, s))).toEqual([10, 5, -30].map((value) => expect.closeTo(value, 3)));
  expect(at(gradient, 300)).toBeNaN();
  expect(at(azimuth, 300)).toBeCloseTo(90, 1);
  expect(cant).toBeUndefined();
});

test('heights that are all 0 are no heights', () => {
  expect(
    featuresFromLine(
      edgeThrough(
        'e',
        sampled(0, 100, 10, (s) => [s, 0, 0]),
      ),
    ).gradient,
  ).toBeUndefined();
});

test.each([35, 101, 250, 1000])('nothing is derived from a vertex every %d m', (spacing) => {
  expect(
    featuresFromLine(
      edgeThrough(
        'e',
        sampled(0, 6 * spacing, spacing, (s) => [...arc(5000)(s), s / 100]),
      ),
    ),
  ).toEqual({});
});

test('a sparse stretch between dense ones is unknown from end to end', () => {
  const stations = [...sampled(0, 100, 10, (s) => s), ...sampled(135, 235, 10, (s) => s), 600];
  const { curvature } = featuresFromLine(edgeThrough('e', stations.map(arc(1000))));
  expect([101, 117, 134, 236, 599].map((s) => at(curvature, s))).toEqual(Array(5).fill(NaN));
  expect([99, 136].map((s) => at(curvature, s))).toEqual(Array(2).fill(expect.closeTo(0.001, 5)));
});

test('a kink is no curve, and two vertices or a huddle of them show nothing', () => {
  const { curvature } = featuresFromLine(
    edgeThrough(
      'e',
      sampled(-100, 100, 5, (s) => [s, Math.max(s, 0) / 3]),
    ),
  );
  expect([at(curvature, 50), at(curvature, 100)]).toEqual([expect.closeTo(0, 6), NaN]);
  expect(
    featuresFromLine(
      edgeThrough('e', [
        [0, 0],
        [20, 0],
      ]),
    ),
  ).toEqual({});
  expect(
    featuresFromLine(
      edgeThrough('e', [
        [0, 0],
        [0.01, 0.01],
        [20, 0],
      ]),
    ),
  ).toEqual({});
});

describeWithData('reference-sbb')('the linestrings of the SBB alignment', () => {
  test('give the features of its design', () => {
    const read = (name) => readFileSync(dataPath('reference-sbb/uploads/maps/2018-01-01', name), 'utf8');
    const derived = new Map(
      JSON.parse(read('track.geojson')).features.map(({ properties, geometry: { coordinates } }) => {
        const [longitudes, latitudes] = [0, 1].map((axis) => coordinates.map((point) => point[axis]));
        return [properties.id, featuresFromLine(measureLine(longitudes, latitudes))];
      }),
    );
    const rows = read('track-features.csv')
      .trim()
      .split('\n')
      .slice(1)
      .map((row) => row.split(','));
    const worstOfMost = (errorOf) =>
      rows
        .map((row) => Math.abs(errorOf(derived.get(row[0]), row.map(Number))))
        .map((error) => (Number.isNaN(error) ? Infinity : error))
        .sort((a, b) => a - b)[Math.floor(0.95 * rows.length)];
    const azimuth = worstOfMost((features, row) => wrap180(profileAt(features.azimuth, row[1], false, true) - row[5]));
    const curvature = worstOfMost((features, row) => at(features.curvature, row[1]) - (row[4] && 1 / row[4]));
    expect(azimuth).toBeLessThan(0.01);
    expect(curvature).toBeLessThan(1e-4);
  });
});
