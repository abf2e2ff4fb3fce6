import { zipSync } from 'fflate';
import { geoPackage, shapefile } from './gis-files.ts';
import { ifcFile, straight } from './ifc-files.ts';
import { osmGeoJson, osmPbf, osmXml } from './osm-files.ts';

export const UTM_32 =
  'PROJCS["ETRS_1989_UTM_Zone_32N",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,298.257222101]],' +
  'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],' +
  'PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]';

/** By format, the files of a map with the one edge "w1", the file to read first. */
export async function mapSamples() {
  const osm = {
    nodes: [
      { id: 1, x: 8, y: 47, tags: { railway: 'switch' } },
      { id: 2, x: 8.001, y: 47 },
    ],
    ways: [{ id: 1, nodes: [1, 2], tags: { railway: 'rail' } }],
  };
  const lines = [
    {
      parts: [
        [
          [500_000, 5_200_000, 400],
          [500_000, 5_200_100, 401],
        ],
      ],
      properties: { id: 'w1' },
    },
  ];
  const { shp, dbf } = shapefile(lines);
  const parts = { 'a.shp': shp, 'a.dbf': dbf, 'a.prj': Buffer.from(UTM_32), 'a.cpg': Buffer.from('UTF-8') };
  const ifc = ifcFile([
    {
      name: 'w1',
      plan: [straight(50), [50, 0, 0, 0, 900, 50, '$', 'CUBIC']],
      vertical: [[0, 100, 400, 0.01, 0.02, '$', 'CIRCULARARC']],
      cant: [[0, 100, 0, 0, 0, 0.1, 'BLOSSCURVE']],
      placement: { at: [1, 2, 3], xAxis: [0, 1, 0] },
    },
  ]);
  const zip = (files) => Buffer.from(zipSync(files, { mtime: '2020-01-01' }));
  return {
    osm: { 'a.osm': osmXml(osm) },
    pbf: { 'a.osm.pbf': osmPbf(osm) },
    'uncompressed pbf': { 'a.osm.pbf': osmPbf(osm, true) },
    geojson: { 'a.geojson': osmGeoJson(osm) },
    shp: parts,
    zip: { 'a.zip': zip(parts) },
    gpkg: { 'a.gpkg': await geoPackage({ track: lines }, 25832) },
    ifc: { 'a.ifc': ifc },
    ifczip: { 'a.ifczip': zip({ 'a.ifc': Buffer.from(ifc) }) },
  };
}
