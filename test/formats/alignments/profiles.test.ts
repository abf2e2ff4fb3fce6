import { lastAtOrBefore } from '../../../shared/base/search.ts';
import { arc, GRID_SCALE, line, readEdge } from './documents.ts';

const STRAIGHT = line([0, 0], [1000, 0]);
const profile = (points) =>
  `<Profile><ProfSurf name="ground"/><ProfAlign name="design">${points}</ProfAlign></Profile>`;
/** Up at 20‰ to station 400, then down at 10‰. */
const crest = (tag, attributes = '') =>
  profile(`<PVI>0 100</PVI><${tag} ${attributes}>400 108</${tag}><PVI>1000 102</PVI>`);
const cant = (...stations) =>
  `<Cant gauge="1.435">${stations.map(([at, value, more = 'curvature="cw"']) => `<CantStation station="${at}" appliedCant="${value}" ${more}/>`).join('')}</Cant>`;

function expectValues(at, name, expected) {
  const scale = name === 'gradient' ? GRID_SCALE : 1;
  const found = Object.keys(expected).map((station) => at(name, Number(station)) / scale);
  expect(found).toEqual(
    Object.values(expected).map((value) =>
      Number.isNaN(value) ? NaN : expect.closeTo(value, name === 'cant' ? 1 : 2),
    ),
  );
}

describe('gradient', () => {
  test.each([
    ['PVI', '', { 0: 20, 399.9: 20, 400.1: -10, 1000: -10 }],
    ['ParaCurve', 'length="200"', { 300: 20, 333: 15.05, 400: 5, 500: -10 }],
    ['UnsymParaCurve', 'lengthIn="100" lengthOut="200"', { 300: 20, 350: 10, 400: 0, 500: -5, 600: -10 }],
    // The tangents are 10,000 m × tan(0.0149985) = 150.0 m long, and the summit lies 10,000 m × sin(atan 0.02) = 199.96 m in.
    ['CircCurve', 'radius="-10000" length="299.97"', { 250: 20, 449.99: 0, 550: -10 }],
    ['CircCurve', 'length="299.97"', { 250: 20, 449.99: 0, 550: -10 }],
  ])('over a %s %s', async (tag, attributes, expected) => {
    const { at, warnings } = await readEdge(STRAIGHT, crest(tag, attributes));
    expect(warnings).toEqual([]);
    expectValues(at, 'gradient', expected);
  });

  test.each([
    ['ParaCurve', 'length="300"'],
    ['CircCurve', 'radius="10000"'],
  ])('heights round a %s', async (tag, attributes) => {
    const { edge } = await readEdge(STRAIGHT, crest(tag, attributes));
    expect(Math.max(...edge.height)).toBeCloseTo(107, 2); // 105 m at the curve's start, and 200 m at a mean of 10‰
    expect([edge.height[0], edge.height.at(-1)]).toEqual([expect.closeTo(100, 6), expect.closeTo(102, 6)]);
  });

  test('is unknown beyond a short profile', async () => {
    const { edge, at, warnings } = await readEdge(STRAIGHT, profile('<PVI>100 0</PVI><PVI>600 5</PVI>'));
    expectValues(at, 'gradient', { 99: NaN, 101: 10, 599: 10, 601: NaN });
    expect(edge.height[lastAtOrBefore(edge.position, 700)]).toBeNaN();
    expect(warnings).toEqual([expect.stringContaining('given for 500 m of 1000 m')]);
  });

  test('is unknown around a curve of unknown type, and where curves overlap', async () => {
    const odd = await readEdge(
      STRAIGHT,
      profile('<PVI>0 0</PVI><PVI>200 2</PVI><Spline>400 0</Spline><PVI>600 2</PVI><PVI>1000 2</PVI>'),
    );
    expectValues(odd.at, 'gradient', { 199: 10, 201: NaN, 599: NaN, 601: 0 });
    expect(odd.warnings[0]).toContain('<Spline>');
    const curves = '<ParaCurve length="200">400 4</ParaCurve><ParaCurve length="200">550 4</ParaCurve>';
    const overlapping = await readEdge(STRAIGHT, profile(`<PVI>0 0</PVI>${curves}<PVI>1000 13</PVI>`));
    expectValues(overlapping.at, 'gradient', { 400: 5, 460: NaN, 490: NaN, 550: 10 });
    expect(overlapping.warnings[0]).toContain('overlap');
  });
});

describe('stations', () => {
  const EQUATION = '<StaEquation staInternal="5300" staBack="5300" staAhead="5800"/>';
  const points = (second, third) => profile(`<PVI>5000 100</PVI><PVI>${second} 108</PVI><PVI>${third} 102</PVI>`);

  test.each([
    ['count from staStart', points(5400, 6000), 0],
    ['are internal, whatever the equations say', EQUATION + points(5400, 6000), 0],
    ['may be signposted ones', EQUATION + points(5900, 6500), 1],
    ['may be signposted ones that start again', EQUATION.replace('5800', '0') + points(100, 700), 1],
  ])('%s', async (_, rest, warningCount) => {
    const { at, warnings } = await readEdge(STRAIGHT, rest, 'staStart="5000"');
    expectValues(at, 'gradient', { 1: 20, 399: 20, 401: -10, 999: -10 });
    expect(warnings).toHaveLength(warningCount);
  });

  test('out of order are refused', async () => {
    await expect(readEdge(STRAIGHT, cant([0, 0], [500, 0], [400, 0]))).rejects.toThrow('Station 400 comes after 500');
  });
});

describe('cant', () => {
  const LEFT = 'curvature="ccw"';

  test.each([
    ['millimetres', 1],
    ['metres', 0.001],
  ])('in %s is positive in a curve to the right', async (_, unit) => {
    const { at, warnings } = await readEdge(
      STRAIGHT,
      cant([0, 0, LEFT], [100, 120 * unit], [400, 120 * unit], [600, 80 * unit, LEFT], [1000, 80 * unit, LEFT]),
    );
    expectValues(at, 'cant', { 0: 0, 25: 30, 300: 120, 520: 0, 600: -80, 1000: -80 });
    expect(warnings).toEqual([]);
  });

  test.each([
    ['clothoid', 25],
    ['bloss', 15.625],
    ['biquadraticParabola', 12.5],
    ['cosine', 14.645],
    ['sinusoid', 9.085],
    ['weinerBogen', NaN],
  ])('a quarter of the way up a %s ramp', async (type, expected) => {
    const { at, warnings } = await readEdge(
      STRAIGHT,
      cant([0, 0], [100, 0, `transitionType="${type}"`], [152, 100], [1000, 100]),
    );
    expectValues(at, 'cant', { 99: 0, 113: expected, 139: 100 - expected, 153: 100 });
    expect(warnings.length > 0).toBe(Number.isNaN(expected));
  });

  test('adverse cant lowers the outer rail, and a sign that repeats the side changes nothing', async () => {
    const adverse = await readEdge(STRAIGHT, cant([0, 30, 'curvature="cw" adverse="true"'], [500, -40], [1000, 50]));
    expectValues(adverse.at, 'cant', { 0: -30, 500: -40, 1000: 50 });
    expectValues((await readEdge(STRAIGHT, cant([0, 30], [1000, -50, LEFT]))).at, 'cant', { 0: 30, 1000: -50 });
  });

  test('without a stated side follows the curve, and is unknown on a straight', async () => {
    const stations = cant([0, 60, ''], [1000, 60, '']);
    expectValues((await readEdge(arc(800, 1000), stations)).at, 'cant', { 500: -60 });
    const straight = await readEdge(STRAIGHT, stations);
    expect(straight.edge.features.cant).toBeUndefined();
    expect(straight.warnings[0]).toContain('which rail is higher');
  });

  test('is unknown outside its stations and where it is not credible, and may step', async () => {
    const { at } = await readEdge(
      STRAIGHT,
      cant([100, 20], [200, 20], [200, 50], [300, 50], [400, 900], [500, 0], [600, 0]),
    );
    expectValues(at, 'cant', { 99: NaN, 199.9: 20, 200.1: 50, 350: NaN, 550: 0, 601: NaN });
  });
});
