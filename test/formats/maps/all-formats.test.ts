import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { InputError } from '../../../shared/base/errors.ts';
import { describeMapFile } from '../../../shared/formats/describe.ts';
import { MAP_LIMITS, MapBudget } from '../../../shared/formats/files/map-budget.ts';
import { readMapFile } from '../../../shared/formats/maps/map-file.ts';
import { DEFAULT_SETTINGS } from '../../../shared/model/settings.ts';
import { mapSamples } from '../../support/map-samples.ts';
import { alignment, documentOf, line } from '../alignments/documents.ts';
import { fileOf, readMap } from '../read.ts';
import { idsOf, mapOf } from './folder.ts';

let samples;
beforeAll(async () => (samples = await mapSamples()));

const geoJson = (coordinates) =>
  JSON.stringify({ features: [{ id: 'A', geometry: { type: 'LineString', coordinates } }] });
const CONVERTED = {
  'b.geojson': geoJson([
    [8, 47],
    [8, 47.001],
  ]),
  'b.xml': documentOf(alignment(line([0, 0], [100, 0]))),
};

function readFirst(files, budget?) {
  const all = Object.entries(files).map(([name, content]) => fileOf(content, name));
  return readMapFile(all[0], DEFAULT_SETTINGS, all, budget);
}

const FORMATS = {
  osm: 'OpenStreetMap XML',
  pbf: 'OpenStreetMap PBF',
  'uncompressed pbf': 'OpenStreetMap PBF',
  geojson: 'OpenStreetMap GeoJSON',
  shp: 'Shapefile',
  zip: 'Shapefile',
  gpkg: 'GeoPackage',
  ifc: 'IFC',
  ifczip: 'IFC',
};

describe.each(Object.entries(FORMATS))('%s', (sample, format) => {
  test('is described, also from gzip', async () => {
    const packed = Object.entries(samples[sample]).map(([name, content]) => [`${name}.gz`, gzipSync(content)]);
    for (const files of [samples[sample], Object.fromEntries(packed)])
      expect(describeMapFile(await readFirst(files))).toEqual(expect.arrayContaining([`format: ${format}`, 'ids: w1']));
  });

  test('is refused by a map that is full', async () => {
    const budget = new MapBudget();
    budget.spend('first', { edges: MAP_LIMITS.edges / 2, rows: MAP_LIMITS.rows / 2 });
    await expect(readFirst(samples[sample], budget)).rejects.toThrow(/too large to compile/);
  });

  test('gives sound edges or a refusal when it is damaged', () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 255, ...Buffer.from('0919-.,E$#()\'"<[]{}')));
    const place = fc.noBias(fc.nat());
    return fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(place, byte), { maxLength: 3 }), place, async (edits, choice) => {
        const files = { ...samples[sample] };
        const name = Object.keys(files)[choice % Object.keys(files).length];
        const bytes = Buffer.from(files[name]);
        // Most of a database is empty room.
        const filled = [...bytes.keys()].filter((at) => sample !== 'gpkg' || bytes[at] > 0);
        for (const [at, value] of edits) bytes[filled[at % filled.length]] = value;
        files[name] = edits.length > 0 ? bytes : bytes.subarray(0, choice % bytes.length);
        const map = await mapOf(files, { featuresFromLine: true }).catch((error) => {
          if (!(error instanceof InputError)) throw error;
        });
        for (const { longitude, latitude, position } of map?.edges ?? [])
          expect([...longitude, ...latitude, ...position].every(Number.isFinite) && position.at(-1) > 0).toBe(true);
      }),
      { seed: 16, numRuns: Number(process.env.RAILTRUTH_FUZZ_RUNS ?? 100), endOnFailure: true },
    );
  });
});

test.each(['osm', 'pbf', 'shp', 'zip', 'gpkg', 'ifc', 'ifczip'])(
  '%s beside its conversion is named, and not read',
  async (sample) => {
    const [original] = Object.keys(samples[sample]);
    for (const [name, content] of Object.entries(CONVERTED)) {
      const files = { ...samples[sample], [name]: content };
      const alone = await mapOf({ [name]: content });
      expect(await mapOf({ ...files, [original]: 'not even readable' })).toEqual({
        ...alone,
        warnings: [expect.stringContaining(`${original} is not read`)],
      });
      expect(idsOf(await mapOf(files, { edges: { alsoRead: [original] } }))).toEqual(['A', 'w1']);
    }
  },
);

test('ArcGIS’s metadata is passed over', async () => {
  expect(await mapOf({ ...samples.shp, 'a.shp.xml': '<metadata/>' })).toEqual(await mapOf(samples.shp));
});

test('a file needs room while it is read, and gives it back', async () => {
  const files = {
    'b.xml': CONVERTED['b.xml'].replace('<Alignments>', `<CgPoints>${'<CgPoint/>'.repeat(5000)}</CgPoints>$&`),
  };
  const budget = new MapBudget();
  // The points take about 10 MB, and a hundredth of the room is 15.
  budget.spend('first', { rows: 0.99 * MAP_LIMITS.rows });
  for (let i = 0; i < 2; i++) await readFirst(files, budget);
  budget.spend('second', { rows: 0.005 * MAP_LIMITS.rows });
  await expect(readFirst(files, budget)).rejects.toThrow(/MB for reading/);
});

test('a sidecar without its .shp is named', async () => {
  expect((await mapOf({ ...samples.ifc, 'x.dbf': '' })).warnings).toEqual([
    expect.stringMatching(/^x.dbf is not read/),
  ]);
});

test.each([
  ['a.xml', '<?xml version="1.0"?><!-- <osm> --><rail3:railML version="3.2"/>', /is railML.*Export/],
  ['a.railml', '', /is railML/],
  ['a.json', '{"version": "3.4", "track_sections": []}', /is RailJSON.*jq/],
  ['a.json', '{"osm3s": {}, "elements": []}', /is Overpass JSON/],
  ['a.json', '{"geometryType": "x", "features": [{"geometry": {"paths": []}}]}', /is Esri JSON.*ogr2ogr/],
  ['a.xml', '<wfs:FeatureCollection/>', /is GML/],
  ['a.kmz', 'PK', /is KML/],
  ['a.dxf', '0\nSECTION', /is a CAD drawing.*LandXML/],
])('%s is refused by name (%#)', (name, content, message) => expect(readMap(content, name)).rejects.toThrow(message));

test.each([
  ['a.csv.gz', gzipSync(`edge_id,position\n${'A,1\n'.repeat(MAP_LIMITS.rows)}`), /6,000,001 of 6,000,000 rows/],
  [
    'a.geojson',
    geoJson([
      [0, 0],
      [0, 80],
      [80, 80],
      [80, 0],
      [170, 0],
      [170, 80],
      [170, -80],
    ]),
    /500,000 vertices/,
  ],
  ['a.xml', `<LandXML>${'<a>'.repeat(70)}`, /nested deeper/],
])('a small %s that would take too much memory is refused', (name, content, message) =>
  expect(readMap(content, name)).rejects.toThrow(message),
);
