import { wrap180 } from '../../../shared/base/geometry/angles.ts';
import { distanceBetween } from '../../../shared/base/geometry/ellipsoid.ts';
import { pointAt } from '../../../shared/base/geometry/polyline.ts';
import { profileAt } from '../../../shared/method/map/profile.ts';
import { describeWithData } from '../../support/files.ts';
import { FEET_AND_DEGREES, ifcFile, MILLIMETRES, straight } from '../../support/ifc-files.ts';
import { mapOf, realFiles } from '../maps/folder.ts';
import { readMap } from '../read.ts';
import { GRID_SCALE, toGrid } from './documents.ts';

async function read(alignment, head?, edit = (text) => text) {
  const { edges, warnings } = await readMap(edit(ifcFile([alignment], head)), 'a.ifc');
  const [edge] = edges;
  const at = (name, station) => profileAt(edge.features[name], station / GRID_SCALE, true, name === 'azimuth');
  return { edge, warnings, at, end: toGrid([edge.longitude.at(-1), edge.latitude.at(-1)]) };
}
const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));

test('a positive radius turns left', async () => {
  const { at, end, warnings } = await read({ plan: [[0, 0, 0, 500, 500, 100, '$', 'CIRCULARARC']] });
  expect(end).toEqual(near([500 * Math.sin(0.2), 500 * (1 - Math.cos(0.2))]));
  expect([at('azimuth', 0), 1000 * at('curvature', 50), warnings]).toEqual([...near([90, -2], 2), []]);
});

// The share of the change at a quarter of the length, from the standard's formulas.
describe.each([
  ['CLOTHOID', 'LINEARTRANSITION', 0.25],
  ['BLOSSCURVE', 'BLOSSCURVE', 0.15625],
  ['HELMERTCURVE', 'HELMERTCURVE', 0.125],
  ['COSINECURVE', 'COSINECURVE', 0.14645],
  ['SINECURVE', 'SINECURVE', 0.09085],
  ['VIENNESEBEND', 'VIENNESEBEND', 0.07056],
])('%s', (type, ramp, share) => {
  test('ramps curvature and cant', async () => {
    const { at } = await read({
      plan: [[0, 0, 0, 0, -1000, 100, '$', type]],
      cant: [[0, 100, 0, 0.05, 0, -0.05, ramp]],
    });
    expect([1000 * at('curvature', 25), at('cant', 25) / 100]).toEqual(near([share, share]));
  });
});

test('a cubic is y = x³/6RL', async () => {
  const { end } = await read({ plan: [[0, 0, 0, 0, 300, 100, '$', 'CUBIC']] });
  expect(end[1]).toBeCloseTo(end[0] ** 3 / (6 * 300 * 100), 3);
});

test('a Viennese bend swings out by its centre of gravity', async () => {
  const { at } = await read({
    plan: [[0, 0, 0, 0, 1000, 100, 1.8, 'VIENNESEBEND']],
    cant: [[0, 100, 0, 0, 0, 0.15, 'VIENNESEBEND']],
  });
  // 0.07056 / 1000 − 1.8 × 0.1 / 100² × 7.383 per metre, to the left.
  expect(1000 * at('curvature', 25)).toBeCloseTo(0.0623, 2);
});

test('gradients follow their segments, and are unknown in a gap or where heights disagree', async () => {
  const vertical = [
    [0, 100, 400, 0.01, 0.01, '$', 'CONSTANTGRADIENT'],
    [100, 100, 401, 0.01, -0.01, 5000, 'PARABOLICARC'],
    [200, 100, 401, -0.01, 0.01, 5000, 'CIRCULARARC'],
    [300, -0.0002, 401, 0.01, 0.01, '$', 'CONSTANTGRADIENT'],
    [400, 100, 402, 1, 1, '$', 'CONSTANTGRADIENT'],
    [500, 100, 403, 0, 0, '$', 'CONSTANTGRADIENT'],
  ];
  const { at, edge, warnings } = await read({ plan: [straight(600)], vertical });
  expect([50, 125, 225, 350, 450, 550].map((station) => at('gradient', station))).toEqual([
    ...near([10, 5, -5], 2),
    NaN,
    NaN,
    0,
  ]);
  expect([edge.height[0], edge.height.at(-1), warnings.join()]).toEqual([
    400,
    403,
    expect.stringMatching(/by 99\.00 m.*400 m of 600 m/),
  ]);
});

const IN_METRES = "'EPSG:3067',$,$,$,$,$,#6";
const ORIGIN = '500000.,7000000.,0.,$,$';

test.each([
  ['millimetres', 0.001, Math.PI / 2, { units: MILLIMETRES, system: IN_METRES, conversion: `${ORIGIN},0.001` }, 0],
  ['millimetres with no map unit', 0.001, Math.PI / 2, { units: MILLIMETRES, conversion: `${ORIGIN},1.E-3` }, 0],
  ['millimetres throughout', 0.001, Math.PI / 2, { units: MILLIMETRES, conversion: '5.E8,7.E9,0.,$,$,$' }, 0],
  [
    'millimetres with no scale',
    0.001,
    Math.PI / 2,
    { units: MILLIMETRES, system: IN_METRES, conversion: `${ORIGIN},$` },
    1,
  ],
  ['feet and degrees', 0.3048, 90, { units: FEET_AND_DEGREES, system: IN_METRES, conversion: `${ORIGIN},0.3048` }, 0],
])('reads %s', async (_, unit, north, head, warningCount) => {
  const [length, cant] = [100 / unit, 0.1 / unit];
  const { end, at, edge, warnings } = await read(
    {
      plan: [straight(length, north)],
      vertical: [[0, length, 400 / unit, 0.01, 0.01, '$', 'CONSTANTGRADIENT']],
      cant: [[0, length, 0, '$', cant, '$', 'CONSTANTCANT']],
    },
    head,
  );
  expect([...end, at('cant', 50), edge.height.at(-1), warnings.length]).toEqual(
    near([0, 100, -100, 401, warningCount]),
  );
});

test('the placement comes first, and then the map conversion', async () => {
  // Placed, the end is at (10, 120). The map turns that a quarter to the left, and shrinks it.
  const { end, at, edge } = await read(
    {
      plan: [straight(100)],
      vertical: [[0, 100, 0, 0, 0, '$', 'CONSTANTGRADIENT']],
      placement: { at: [10, 20, 5], xAxis: [0, 2, 0] },
    },
    { conversion: '500000.,7000000.,300.,0.,1.,0.999' },
  );
  expect([...end, at('azimuth', 50), edge.height[0]]).toEqual(near([-119.88, 9.99, 270, 304.995], 2));
});

test('cant in millimetres is noticed, rail by rail', async () => {
  const cant = [
    [0, 50, 0.08, 0.08, 0, 0, 'CONSTANTCANT'],
    [50, 50, 0, 0, 60, 60, 'CONSTANTCANT'],
  ];
  const { at, warnings } = await read({ plan: [straight(100)], cant });
  expect([at('cant', 25), at('cant', 75), warnings]).toEqual([
    80,
    -60,
    [expect.stringMatching(/right rail.*millimetres/)],
  ]);
});

test('names are decoded, and made unique', async () => {
  const names = ["Z\\X2\\00FC\\X0\\rich''s", 'B', 'B'];
  const { edges } = await readMap(ifcFile(names.map((name) => ({ name, plan: [straight(9)] }))), 'a.ifc');
  expect(edges.map(({ id }) => id)).toEqual(["Zürich's", 'B#guid7', 'B#guid14']);
});

test.each([
  ['a gap', (text) => text.replace('(100,0)', '(101,0)'), /line \d+: .*1\.000 m from its stated end/],
  ['a lost segment', (text) => text.replace(/#108=.*/, ''), /#108 is part of an alignment/],
  ['an older schema', (text) => text.replace('IFC4X3_ADD2', 'IFC2X3'), /line 4: .*IFC2X3/],
  ['no grid', (text) => text.replace('EPSG:3067', 'local'), /mapCrs/],
  ['a wild scale', (text) => text.replace('0.,$,$,$)', '0.,$,$,1000.)'), /stretches lengths by 1000/],
  ['no end', (text) => text.slice(0, -20), /cut off/],
])('refuses a file with %s', (_, edit, message) =>
  expect(read({ plan: [straight(100), [100, 0, 0, 0, 0, 50, '$', 'LINE']] }, undefined, edit)).rejects.toThrow(message),
);

describeWithData('formats')('real files agree with their LandXML twins', () => {
  test.each([
    ['BC001_AL01_OpenDesignAlliance', 'sbb-alignment/BC001_Alignment.xml', 'EPSG:2056'],
    ['BC003_AL01_Reference', 'formats/landxml/BC003_AL01_alignments.xml', 'EPSG:4326'],
    ['STN01_ACCA', 'formats/landxml/STN01.xml', 'EPSG:3065'],
  ])('%s', async (name, twinPath, mapCrs) => {
    const { edges } = await mapOf(realFiles(`formats/ifc/${name}.ifc`), { mapCrs });
    const twins = (await mapOf(realFiles(twinPath), { mapCrs })).edges;
    const worst = { metres: 0, azimuth: 0, curvature: 0, gradient: 0, cant: 0, knownInOne: 0 };
    expect(edges).toHaveLength(twins.length);
    edges.forEach((edge, i) => {
      for (let at = 0.37; at < twins[i].position.at(-1); at += 1) {
        worst.metres = Math.max(worst.metres, distanceBetween(...pointAt(edge, at), ...pointAt(twins[i], at)));
        for (const feature of ['azimuth', 'curvature', 'gradient', 'cant']) {
          const [own, twin] = [edge, twins[i]].map(({ features }) =>
            profileAt(features[feature], at, false, feature === 'azimuth'),
          );
          if (Number.isNaN(own) !== Number.isNaN(twin)) worst.knownInOne++;
          worst[feature] = Math.max(
            worst[feature],
            Math.abs(feature === 'azimuth' ? wrap180(own - twin) : own - twin) || 0,
          );
        }
      }
    });
    const limits = { metres: 0.01, azimuth: 0.01, curvature: 1e-5, gradient: 0.01, cant: 1, knownInOne: 0 };
    expect(Object.entries(worst).filter(([key, value]) => !(value <= limits[key]))).toEqual([]);
  });
});
