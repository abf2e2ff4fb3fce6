// The grid coordinates are those of PROJ 9.1, with the transformation that each row names.
import { readFileSync } from 'node:fs';
import { resolveCrs } from '../../../shared/formats/coordinates/crs.ts';
import { describeMapFile } from '../../../shared/formats/describe.ts';
import { dataPath, describeWithData } from '../../support/files.ts';
import { geoPackage } from '../../support/gis-files.ts';
import { ifcFile, straight } from '../../support/ifc-files.ts';
import { mapOf } from '../maps/folder.ts';
import { read, readMap } from '../read.ts';
import { from, missOf, trackIn } from './lines.ts';

const PLZEN = { krovak: [-822352.891, -1070548.008], degrees: [13.38, 49.74] };
const LYON = { lambert: [796294.019, 2087559.387], degrees: [4.86, 45.76] };

async function place(system, point, degrees) {
  const { edges, placement, warnings } = await readMap(trackIn(system, from(point)), 'a.geojson');
  return { miss: missOf(edges[0], degrees), transformation: placement.at(-1), warning: warnings.join() };
}

test.each([
  [5514, PLZEN.krovak, PLZEN.degrees, 'S-JTSK to ETRS89 (1), good to 1 m', /^$/],
  [5513, [1070548.008, 822352.891], PLZEN.degrees, 'S-JTSK to ETRS89 (1)', /^$/],
  [2065, [1070548.008, 822352.891], PLZEN.degrees, 'S-JTSK to ETRS89 (1)', /^$/],
  [2048, [52708.973, 3754934.02], [18.43, -33.92], 'Hartebeesthoek94 to WGS 84 (1)', /^$/],
  [2056, [2683170.681, 1248268.456], [8.54, 47.38], 'good to 0.1 m', /^$/],
  [28992, [136002.156, 455785.18], [5.11, 52.09], 'Amersfoort to ETRS89 (8), good to 0.25 m', /^$/],
  [7415, [136002.156, 455785.18], [5.11, 52.09], 'Amersfoort to ETRS89 (8)', /^$/],
  [31370, [153580.117, 212229.445], [4.42, 51.22], 'BD72 to ETRS89 (2)', /^$/],
  [3844, [585282.489, 328367.289], [26.07, 44.45], 'good to 3 m', /may be metres off.*good to 3 m/],
  [26718, [585229.204, 4511284.032], [-73.99, 40.75], 'NAD27 to WGS 84 (4)', /good to 10 m/],
  [2263, [987020.729, 212522.045], [-73.99, 40.75], 'NAD83 to WGS 84 (1)', /good to 4 m/],
  [23030, [725487.549, 4372421.591], [-0.38, 39.47], 'good to 1.5 m', /without its correction grid PENR2009/],
  [27700, [384833.336, 398166.538], [-2.23, 53.48], 'good to 2 m', /without its correction grid OSTN15/],
  [21781, [683170.681, 248268.456], [8.54, 47.38], 'good to 1.5 m', /without its correction grid CHENyx06/],
  [27572, LYON.lambert, LYON.degrees, 'good to 2 m', /without its correction grid.*ntf_r93/],
  [31467, [3566350.18, 5935856.476], [10, 53.55], 'DHDN to ETRS89 (5)', /without its correction grid BETA2007/],
])(
  'EPSG:%d is placed by EPSG’s transformation, and a poor one is a warning',
  async (code, point, degrees, name, warning) => {
    const placed = await place(code, point, degrees);
    expect(placed.miss).toBeLessThan(0.03);
    expect(placed).toMatchObject({
      transformation: expect.stringContaining(name),
      warning: expect.stringMatching(warning),
    });
  },
);

describe('where a map lies chooses the transformation', () => {
  const [STUTTGART, HAMBURG] = [
    [3513304.512, 5404737.597],
    [3566351.014, 5935856.741],
  ];

  test('Slovakia has its own, which turns about a pivot', async () => {
    const { miss, transformation } = await place(5514, [-263378.58, -1239600.726], [21.25, 48.72]);
    expect([miss < 0.03, transformation]).toEqual([true, expect.stringContaining('S-JTSK to ETRS89 (3)')]);
  });

  test('Olomouc, in the rectangles of both countries, gets the Czech one', async () => {
    const { miss, warning } = await place(5514, [-547384.391, -1122992.571], [17.25, 49.58]);
    expect([miss < 0.03, warning]).toEqual([true, '']);
  });

  test('two that both claim a metre, and differ by more, are a warning', async () => {
    const { warning } = await place(5514, [-573600, -1280300], [17.11, 48.15]);
    expect(warning).toContain('from S-JTSK to ETRS89 (4), which may hold there instead');
  });

  test.each([
    ['one file', { 'a.geojson': trackIn(31467, from(STUTTGART), from(HAMBURG)) }],
    ['two files', { 'a.geojson': trackIn(31467, from(STUTTGART)), 'b.geojson': trackIn(31467, from(HAMBURG)) }],
  ])('a map of two regions in %s gets the one that covers both', async (_, files) => {
    const { edges, warnings } = await mapOf(files);
    expect(Math.max(missOf(edges[0], [9.18, 48.78]), missOf(edges[1], [10, 53.55]))).toBeLessThan(0.03);
    expect(warnings[0]).toContain('DHDN to ETRS89 (2), good to 3 m');
  });

  test('so does a recording', async () => {
    const rows = [STUTTGART, HAMBURG].map((point, i) => `2020-01-01T0${5 * i}:00:00Z,${point}`);
    const { recording, warnings } = await read(['timestamp,easting,northing', ...rows, ''].join('\n'), {
      recording: { crs: 'EPSG:31467' },
    });
    expect(missOf(recording, [9.18, 48.78])).toBeLessThan(0.03);
    expect(warnings.join()).toMatch(/good to 3 m.*\. Convert the file/);
  });
});

describe('a file’s own definition', () => {
  const krovak = (shift, end = ',AUTHORITY["EPSG","5514"]') =>
    `PROJCS["x",GEOGCS["S-JTSK",DATUM["D_S_JTSK",SPHEROID["Bessel",6377397.155,299.1528128]${shift}],PRIMEM["Greenwich",0],
    UNIT["degree",0.0174532925199433]],PROJECTION["Krovak"],PARAMETER["latitude_of_center",49.5],
    PARAMETER["longitude_of_center",24.8333333333333],PARAMETER["scale_factor",0.9999],UNIT["metre",1]${end}]`;
  const lambert = (falseEasting, end = '') =>
    `PROJCS["x",GEOGCS["GCS_NTF_Paris",DATUM["D_NTF",SPHEROID["Clarke_1880_IGN",6378249.2,293.466021293627]],
    PRIMEM["Paris",2.33722917],UNIT["Grad",0.0157079632679489]],PROJECTION["Lambert_Conformal_Conic"],
    PARAMETER["False_Easting",${falseEasting}],PARAMETER["False_Northing",2200000],PARAMETER["Standard_Parallel_1",52],
    PARAMETER["Scale_Factor",0.99987742],PARAMETER["Latitude_Of_Origin",52],UNIT["Meter",1]${end}]`;
  const LONG_ISLAND = `PROJCRS["x",BASEGEOGCRS["y",DATUM["North American Datum 1983",ELLIPSOID["GRS 1980",6378137,298.257222101]]],
    CONVERSION["z",METHOD["Lambert Conic Conformal (2SP)"],PARAMETER["Latitude of false origin",40.1666666666667],
    PARAMETER["Longitude of false origin",-82.22222222222222,ANGLEUNIT["grad",0.015707963267949]],
    PARAMETER["Latitude of 1st standard parallel",41.0333333333333],PARAMETER["Latitude of 2nd standard parallel",40.6666666666667],
    PARAMETER["Easting at false origin",300000,LENGTHUNIT["metre",1]]],CS[Cartesian,2],
    AXIS["X",east,LENGTHUNIT["US survey foot",0.304800609601219]],AXIS["Y",north,LENGTHUNIT["US survey foot",0.304800609601219]]]`;
  const [westing, southing] = PLZEN.krovak.map((metres) => -metres);
  const CZECH = ',TOWGS84[570.8,85.7,462.8,4.998,1.587,5.261,3.56]';

  test.each([
    ['a datum’s name', krovak('', ''), PLZEN.krovak, PLZEN.degrees, /^$/],
    ['EPSG’s shift', krovak(CZECH), PLZEN.krovak, PLZEN.degrees, /^$/],
    ['a new code', krovak(CZECH, ',AUTHORITY["EPSG","99999"]'), PLZEN.krovak, PLZEN.degrees, /^$/],
    ['axes south and west', krovak('', ',AXIS["X",SOUTH],AXIS["Y",WEST]'), [southing, westing], PLZEN.degrees, /^$/],
    ['grads from Paris', lambert(600000), LYON.lambert, LYON.degrees, /correction grid/],
    ['WKT 2 with units', LONG_ISLAND, [987020.729, 212522.045], [-73.99, 40.75], /good to 4 m/],
    [
      'another origin than its code',
      lambert(0, ',AUTHORITY["EPSG","27572"]'),
      [LYON.lambert[0] - 600000, LYON.lambert[1]],
      LYON.degrees,
      /names EPSG:27572.*its own definition is used/,
    ],
    [
      'a parameter that is not known, and a code',
      lambert(0, ',PARAMETER["Origin_X",600000],AUTHORITY["EPSG","27572"]'),
      LYON.lambert,
      LYON.degrees,
      /correction grid/,
    ],
    ['+axis', '+proj=tmerc +lon_0=19 +ellps=WGS84 +axis=wsu', [52708.973, 3754934.02], [18.43, -33.92], /^$/],
    ['+datum=NAD27', '+proj=utm +zone=18 +datum=NAD27', [585229.204, 4511284.032], [-73.99, 40.75], /good to 10 m/],
  ])('is read with %s', async (_, system, point, degrees, warning) => {
    const placed = await place(system, point, degrees);
    expect([placed.miss < 0.03, placed.warning]).toEqual([true, expect.stringMatching(warning)]);
  });

  test('wins over the code’s shift, and a warning says how far that is from EPSG’s', async () => {
    // 3 m along the Earth's axis is 3 m × cos 49.74° northwards.
    const { miss, warning } = await place(krovak(CZECH.replace('462.8', '465.8')), PLZEN.krovak, PLZEN.degrees);
    expect([miss, warning]).toEqual([expect.closeTo(1.94, 1), expect.stringContaining('its own, 1.9 m from S-JTSK')]);
  });

  test('is enough in a GeoPackage whose code is new', async () => {
    const layers = { rail: [{ parts: [from(PLZEN.krovak)], properties: { id: 'A' } }] };
    const { edges, warnings } = await readMap(await geoPackage(layers, 99999, krovak('', '')), 'a.gpkg');
    expect([missOf(edges[0], PLZEN.degrees) < 0.03, warnings]).toEqual([true, []]);
  });

  test.each([
    ['no shift', krovak('', '').replace('D_S_JTSK', 'D_X'), /datum shift is unknown/],
    ['mirrored axes', '+proj=tmerc +lon_0=19 +ellps=WGS84 +axis=wnu', /axes that are not read/],
    ['a code that does not exist', 'EPSG:99999', /"EPSG:99999" is unknown/],
  ])('is refused with %s', (_, system, message) => expect(place(system, [0, 1000], [0, 0])).rejects.toThrow(message));
});

describe('a map outside its system’s area', () => {
  test.each([
    ['with its axes swapped', 2056, [1248268, 2683170], /km outside.*EPSG:2056.*inside it if its axes are swapped/],
    ['in LV03 for LV95', 2056, [683170, 248268], /km outside.*Check its coordinate system/],
    ['but just across its edge', 25832, [780000, 5700000], /^$/],
  ])('%s', async (_, code, point, warning) => expect((await place(code, point, [0, 0])).warning).toMatch(warning));

  test('as a design file', async () => {
    const head = { conversion: '1248268.,2683170.,0.,$,$,$', system: "'EPSG:2056',$,$,$,$,$,$" };
    const { warnings } = await readMap(ifcFile([{ plan: [straight(100)] }], head), 'a.ifc');
    expect(warnings).toEqual([expect.stringContaining('axes are swapped')]);
  });
});

test('a design whose grid counts south and west is not mirrored', async () => {
  const head = { conversion: '822352.891,1070548.008,0.,$,$,$', system: "'EPSG:5513',$,$,$,$,$,$" };
  const { edges } = await readMap(ifcFile([{ plan: [[0, 0, 0, 500, 500, 100, '$', 'CIRCULARARC']] }], head), 'a.ifc');
  const azimuths = edges[0].features.azimuth.value;
  expect(missOf(edges[0], PLZEN.degrees)).toBeLessThan(0.03);
  // It turns left by 100 / 500 radians.
  expect(azimuths.at(-1) - azimuths[0]).toBeCloseTo(-11.46, 1);
});

test('grid north is north also where the axes point west and south', async () => {
  const crs = await resolveCrs('EPSG:2048', 'a');
  // (18.43° − 19°) × sin(−33.92°)
  expect(crs.convergence(...crs.fromWgs84(18.43, -33.92))).toBeCloseTo(0.318, 3);
});

test('a map is described with where it lies, and how well', async () => {
  const lines = describeMapFile(await readMap(trackIn(5514, from(PLZEN.krovak)), 'a.geojson'));
  expect(lines.slice(-3)).toEqual([
    expect.stringMatching(/^extent: latitude 49\.740000 to 49\.7408\d+, longitude 13\.379\d+ to 13\.380000$/),
    'coordinate system: EPSG:5514 (S-JTSK / Krovak East North)',
    'transformation: S-JTSK to ETRS89 (1), good to 1 m',
  ]);
});

describeWithData('coordinate-systems')('57 national systems', () => {
  test('all are read, within a metre of PROJ, and with a warning if they are poor or want a grid', async () => {
    const rows = readFileSync(dataPath('coordinate-systems/expected/points.csv'), 'utf8').trim().split('\n').slice(1);
    const faults = [];
    for (const row of rows) {
      const [code, , , x, y, , , longitude, latitude, accuracy] = row.split(',').map(Number);
      const { miss, warning } = await place(code, [x, y], [longitude, latitude]);
      const isWarned = warning.includes('metres off');
      if (!(miss <= 1) || ((accuracy > 2 || row.endsWith('True')) && !isWarned)) faults.push([code, miss, warning]);
    }
    expect([rows.length, faults]).toEqual([57, []]);
  });
});
