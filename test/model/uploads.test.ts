import { classifyUpload, misplacedWarnings } from '../../shared/model/uploads.ts';

const warningsOf = (keys) => misplacedWarnings(keys.map((key) => ({ key })));

test.each(['recordings/V/a.pos', 'recordings/V/a.ubx', 'maps/2020-01-01/a.dwg', 'recordings/V/readme.txt', 'LOG0001'])(
  '%s is reported',
  (key) => expect(warningsOf([key])).toEqual([expect.stringContaining(key)]),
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
