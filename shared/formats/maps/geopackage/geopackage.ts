import initSqlJs, { type Database, type ParamsObject } from 'sql.js';
import { InputError, messageOf } from '../../../base/errors.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import type { StatedCrs } from '../../coordinates/crs.ts';
import { readBytes } from '../../files/byte-reader.ts';
import type { InputFile } from '../../files/input-file.ts';
import { tooManyVertices } from '../lines/edge-line.ts';
import { readLayers } from '../lines/layers.ts';
import { featureRefusal, layerCrs, LineLayer } from '../lines/line-layer.ts';
import type { MapReading } from '../lines/reading.ts';
import { geometryOf } from './geometry.ts';

/** Bytes, unpacked. SQLite needs the whole file in memory. */
const LARGEST_GEOPACKAGE = 256 * 2 ** 20;

/** A view only shows the rows of tables again, and its query could run for ever. */
const LINE_LAYERS = `
  SELECT g.table_name AS name, g.column_name AS geometry, g.srs_id AS system,
    s.organization, s.organization_coordsys_id AS code, s.definition
  FROM gpkg_geometry_columns g
  JOIN sqlite_master m ON m.name = g.table_name COLLATE NOCASE AND m.type = 'table'
  LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id
  WHERE upper(g.geometry_type_name) IN ('LINESTRING', 'MULTILINESTRING', 'CURVE', 'MULTICURVE',
    'COMPOUNDCURVE', 'CIRCULARSTRING', 'GEOMETRY', 'GEOMETRYCOLLECTION')
  ORDER BY g.table_name`;
const CATALOGUE = `SELECT 1 FROM sqlite_master WHERE type = 'table' AND name IN ('gpkg_geometry_columns', 'gpkg_spatial_ref_sys')`;

type Query = (sql: string, ...values: string[]) => Generator<ParamsObject>;

const quoted = (name: unknown): string => `"${String(name).replaceAll('"', '""')}"`;

export async function readGeoPackage(file: InputFile, reading: MapReading): Promise<MapFileContent> {
  const bytes = await readBytes(file, LARGEST_GEOPACKAGE);
  reading.budget.spend(file.name, { megabytes: bytes.length / 2 ** 20 });
  // Bytes 18 and 19 are 2 if the file was saved with a write-ahead log. There is no log to open, so they are set to 1.
  if (bytes[18] === 2) bytes.fill(1, 18, 20);
  const database = new (await initSqlJs()).Database(bytes);
  const query: Query = (sql, ...values) => rowsOf(file.name, database, sql, values);
  try {
    if ([...query(CATALOGUE)].length < 2)
      throw new InputError(file.name, 'It is no GeoPackage with features. Export the track as a layer of lines.');
    const layers = [...query(LINE_LAYERS)].map((row) => ({ row, name: String(row.name) }));
    return await readLayers(file.name, layers, reading.settings, ({ row, name }) =>
      readLayer(layers.length > 1 ? `${file.name}, layer "${name}"` : file.name, row, query, reading),
    );
  } finally {
    database.close();
  }
}

function* rowsOf(fileName: string, database: Database, sql: string, values: string[]): Generator<ParamsObject> {
  try {
    const statement = database.prepare(sql, values);
    while (statement.step()) yield statement.getAsObject();
    statement.free();
  } catch (error) {
    throw new InputError(fileName, `It is damaged, or no GeoPackage (${messageOf(error)}). Export it again.`);
  }
}

async function readLayer(
  fileName: string,
  table: ParamsObject,
  query: Query,
  reading: MapReading,
): Promise<MapFileContent> {
  const stated = systemOf(table);
  const layer = new LineLayer(fileName, 'GeoPackage', await layerCrs(fileName, stated, reading), reading);
  const geometryColumn = String(table.geometry);
  // Whole numbers come as text, so that long ids keep their digits.
  const attributes = [...query('SELECT name FROM pragma_table_info(?)', String(table.name))]
    .filter(({ name }) => String(name).toLowerCase() !== geometryColumn.toLowerCase())
    .map(({ name }) => quoted(name))
    .map(
      (column) =>
        `CASE typeof(${column}) WHEN 'integer' THEN CAST(${column} AS TEXT) WHEN 'blob' THEN NULL ELSE ${column} END AS ${column}`,
    );
  const columns = [`t.${quoted(geometryColumn)} AS ${quoted(geometryColumn)}`, ...attributes];

  let number = 0;
  for (const { [geometryColumn]: blob, ...properties } of query(
    `SELECT ${columns.join()} FROM ${quoted(table.name)} t`,
  )) {
    number++;
    const geometry = blob === null ? [] : typeof blob === 'object' ? geometryOf(blob) : 'damaged';
    if (typeof geometry === 'object') layer.add({ number, properties, parts: geometry });
    else if (geometry === 'collection') layer.passOverCollection(`feature ${number}`);
    else if (geometry === 'too long') throw tooManyVertices(fileName, `Feature ${number}`);
    else if (geometry === 'damaged')
      throw featureRefusal(fileName, { number }, 'has a damaged geometry. Export the file again.');
    else if (geometry === 'arcs') {
      const remedy =
        'Convert it with "ogr2ogr --config OGR_ARC_STEPSIZE 0.1 -nlt CONVERT_TO_LINEAR track.gpkg <file>".';
      throw featureRefusal(fileName, { number }, `has circular arcs, which are not read. ${remedy}`);
    }
  }
  const content = layer.finish();
  if (!stated && !reading.override)
    content.warnings.push(`${fileName} names no coordinate system, and is read in mapCrs, ${reading.settings.mapCrs}.`);
  return content;
}

/** The systems 0 and -1 stand for an unknown one, and so does GDAL's engineering system. */
function systemOf({ system, organization, code, definition }: ParamsObject): StatedCrs | undefined {
  if (Number(system) <= 0) return undefined;
  const wkt = typeof definition === 'string' && !/^(undefined|LOCAL_CS|$)/i.test(definition) ? definition : undefined;
  return String(organization).toUpperCase() === 'EPSG' ? { code: `EPSG:${Number(code)}`, wkt } : wkt;
}
