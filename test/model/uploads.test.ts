import { classifyUpload, misplacedWarnings } from '../../shared/model/uploads.ts';

const warningsOf = (keys) => misplacedWarnings(keys.map((key) => ({ key })));

test.each(['maps/2020-01-01/a.dwg', 'recordings/V/readme.txt', 'LOG0001'])('%s is reported', (key) =>
  expect(warningsOf([key])).toEqual([expect.stringContaining(key)]),
);

test('used files, hidden ones, litter and the simulator’s folder are not', () => {
  const litter = [
    '.git/config',
    'maps/.DS_Store',
    'recordings/V/Thumbs.db',
    'desktop.ini',
    '__MACOSX/a.csv',
    'routes/',
  ];
  expect(warningsOf(['settings.json', 'recordings/V/a.csv', 'simulation/truth.csv', ...litter])).toEqual([]);
});

test('a folder full of other files gets one warning', () => {
  const keys = Array.from({ length: 30 }, (_, i) => `photos/${i}.jpg`);
  expect(warningsOf(keys)).toEqual([expect.stringMatching(/30 files.*photos\/0\.jpg/)]);
});

test.each('osm osm.pbf shp shx dbf prj cpg zip gpkg ifc ifczip railml'.split(' '))('a .%s belongs to a map', (type) =>
  expect(classifyUpload(`maps/2020-01-01/a.${type}`)).toEqual({ kind: 'map', version: '2020-01-01' }),
);

test.each([
  ['a.nmea', 'a'],
  ['a.UBX.gz', 'a'],
  ['a.gps', 'a'],
  ['a.ubx.pos', 'a.ubx'],
  ['LOG0001', 'LOG0001'],
  ['LOG.001', 'LOG.001'],
  ['2024.05.01', '2024.05.01'],
])('the log %s is the run %s', (name, run) =>
  expect(classifyUpload(`recordings/V/${name}`)).toEqual({ kind: 'recording', vehicle: 'V', run }),
);

test.each([
  'cab.JPG',
  'shift.md',
  'report.pdf',
  'plan.xlsx',
  'README',
  'notes.log',
  'a.csv.bak',
  'a.csv~',
  'a.csv.1',
  'a.nmea.Xy12',
])('%s among the recordings is a warning, and no run', (name) =>
  expect(warningsOf([`recordings/V/${name}`])).toEqual([expect.stringContaining(`${name} is misplaced`)]),
);

test.each([
  ['recordings/V/a.csv', 'recordings/V/a.pos'],
  ['recordings/V/a.gpx.gz', 'recordings/V/a'],
  ['recordings/V/a.pos', 'recordings/V/a.obs'],
  ['routes/V/a.csv', 'routes/V/a.xlsx'],
  ['maps/2020-01-01/a.csv', 'maps/2020-01-01/a.xlsx'],
])('%s is read, and not %s', (read, other) =>
  expect(warningsOf([other, read])).toEqual([expect.stringContaining(`${other} is not read, since ${read}`)]),
);

test('a map’s features do not displace its edges, nor a shapefile’s parts each other', () =>
  expect(warningsOf(['csv', 'shp', 'dbf'].map((type) => `maps/2020-01-01/a.${type}`))).toEqual([]));
