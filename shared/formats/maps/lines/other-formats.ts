// Map formats that are known but not read, each with a way to convert it.
import { InputError } from '../../../base/errors.ts';

export interface OtherFormat {
  name: string;
  remedy: string;
  extensions?: string[];
  /** Root elements of XML, in lower case. */
  roots?: string[];
  /** Top-level keys of JSON that tell it from GeoJSON. */
  keys?: string[];
}

const WITH_GDAL = 'Convert it with QGIS or with "ogr2ogr track.gpkg <file>".';
const FROM_DESIGN = 'Export the alignments from the design program as LandXML, or as IFC 4.3 in a .ifc file.';

const OTHER_FORMATS: OtherFormat[] = [
  {
    name: 'railML',
    extensions: ['railml', 'railmlx'],
    roots: ['railml', 'infrastructure'],
    remedy:
      'Its tracks often have mileages but no coordinates. Export the centre lines from the same source as GeoJSON, Shapefile or LandXML, with the track ids as edge ids.',
  },
  {
    name: 'RailJSON',
    extensions: ['railjson'],
    keys: ['track_sections', 'operational_points', 'buffer_stops', 'speed_sections'],
    remedy: `Convert it with: jq '{type: "FeatureCollection", features: [.track_sections[] | {type: "Feature", id, geometry: .geo}]}'.`,
  },
  { name: 'Overpass JSON', keys: ['osm3s', 'elements'], remedy: 'Ask for [out:xml], or export GeoJSON.' },
  { name: 'Esri JSON', keys: ['geometryType', 'spatialReference'], remedy: WITH_GDAL },
  { name: 'TopoJSON', extensions: ['topojson'], keys: ['arcs', 'objects'], remedy: WITH_GDAL },
  {
    name: 'GeoJSON without a FeatureCollection',
    extensions: ['geojsonl', 'geojsons', 'geojsonseq'],
    keys: ['geometry', 'coordinates'],
    remedy: WITH_GDAL,
  },
  { name: 'KML', extensions: ['kml', 'kmz'], roots: ['kml'], remedy: WITH_GDAL },
  { name: 'GML', extensions: ['gml'], roots: ['featurecollection', 'spatialdataset'], remedy: WITH_GDAL },
  { name: 'INTERLIS', extensions: ['xtf', 'itf'], roots: ['transfer'], remedy: 'Convert it with ili2gpkg.' },
  { name: 'an Esri file geodatabase', extensions: ['gdb', 'gdbtable'], remedy: WITH_GDAL },
  { name: 'MapInfo', extensions: ['mif'], remedy: WITH_GDAL },
  { name: 'FlatGeobuf', extensions: ['fgb'], remedy: WITH_GDAL },
  { name: 'SpatiaLite', extensions: ['sqlite', 'spatialite'], remedy: WITH_GDAL },
  {
    name: 'a set of map tiles',
    extensions: ['mbtiles', 'pmtiles', 'mvt'],
    remedy: 'Use the data that it was drawn from.',
  },
  { name: 'a CAD drawing', extensions: ['dxf', 'dwg', 'dgn'], remedy: FROM_DESIGN },
  { name: 'ifcXML', extensions: ['ifcxml'], roots: ['ifcxml', 'iso_10303_28'], remedy: FROM_DESIGN },
  { name: 'OpenDRIVE', extensions: ['xodr'], roots: ['opendrive'], remedy: WITH_GDAL },
  { name: 'PlanPro', extensions: ['ppxml', 'planpro'], roots: ['planpro_schnittstelle'], remedy: FROM_DESIGN },
  {
    name: 'OpenStreetMap in o5m or bzip2',
    extensions: ['o5m', 'osm.bz2'],
    remedy: 'Convert it with "osmium cat <file> -o track.osm.pbf".',
  },
  {
    name: 'an OpenStreetMap change file',
    extensions: ['osc'],
    roots: ['osmchange'],
    remedy: 'Apply it to an extract with "osmium apply-changes".',
  },
];

export function otherFormatNamed(fileName: string): OtherFormat | undefined {
  const name = fileName.toLowerCase().replace(/\.gz$/, '');
  return OTHER_FORMATS.find(({ extensions }) => extensions?.some((extension) => name.endsWith(`.${extension}`)));
}

export function otherFormatWithRoot(root: string): OtherFormat | undefined {
  return OTHER_FORMATS.find(({ roots }) => roots?.includes(root.toLowerCase()));
}

export function otherFormatWithKey(key: string): OtherFormat | undefined {
  return OTHER_FORMATS.find(({ keys }) => keys?.includes(key));
}

export function notRead(fileName: string, { name, remedy }: OtherFormat): InputError {
  return new InputError(fileName, `This is ${name}, which is not read. ${remedy}`);
}
