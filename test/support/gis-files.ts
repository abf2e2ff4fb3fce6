// Writes Shapefiles and GeoPackages. A line is { parts, properties }, and a part a list of [x, y] or [x, y, height].
import initSqlJs from 'sql.js';

const bytesOf = (List, values) => Buffer.from(List.from(values).buffer);
const ints = (...values) => bytesOf(Int32Array, values);
const doubles = (values) => bytesOf(Float64Array, values);

/** The .shp and the .dbf. Every field is text of 20 bytes, unless its first value is a number. */
export function shapefile(
  lines,
  { encode = (text) => Buffer.from(text), type = lines[0].parts[0][0].length > 2 ? 13 : 3 } = {},
) {
  const records = lines.map(({ parts }, i) => {
    const points = parts.flat();
    const starts = parts.map((_, part) => parts.slice(0, part).flat().length);
    const heights = type === 13 ? [0, 0, ...points.map((point) => point[2])] : [];
    const body =
      parts.length === 0
        ? ints(0)
        : Buffer.concat([
            ints(type),
            Buffer.alloc(32),
            ints(parts.length, points.length, ...starts),
            doubles([...points.flatMap(([x, y]) => [x, y]), ...heights]),
          ]);
    return Buffer.concat([ints(i + 1, body.length / 2).swap32(), body]);
  });
  const size = records.reduce((sum, { length }) => sum + length, 100);
  const shp = Buffer.concat([
    ints(9994, 0, 0, 0, 0, 0, size / 2).swap32(),
    ints(1000, type),
    Buffer.alloc(64),
    ...records,
  ]);

  const fields = Object.entries(lines[0].properties);
  const head = Buffer.alloc(32 * fields.length + 33);
  head[0] = 3;
  head.writeUInt32LE(lines.length, 4);
  head.writeUInt16LE(head.length, 8);
  head.writeUInt16LE(1 + 20 * fields.length, 10);
  fields.forEach(([name, value], i) => {
    head.write(name, 32 * (i + 1));
    head.write(typeof value === 'number' ? 'N' : 'C', 32 * (i + 1) + 11);
    head[32 * (i + 1) + 16] = 20;
  });
  head[head.length - 1] = 0x0d;
  const cell = (value) =>
    Buffer.concat(
      [encode(typeof value === 'number' ? value.toFixed(3).padStart(20) : value), Buffer.alloc(20, ' ')],
      20,
    );
  const rows = lines.map(({ properties, isDeleted }) =>
    Buffer.concat([Buffer.from(isDeleted ? '*' : ' '), ...Object.values(properties).map(cell)]),
  );
  return { shp, dbf: Buffer.concat([head, ...rows]) };
}

/** With an envelope. The group is little-endian, and its lines are big-endian. */
export function geometryBlob(parts, lineType = 2) {
  const dimensions = parts[0][0].length > 2 ? 1000 : 0;
  const line = (part) =>
    Buffer.concat([Buffer.from([0]), ints(lineType + dimensions, part.length).swap32(), doubles(part.flat()).swap64()]);
  const group = parts.length > 1 ? [Buffer.from([1]), ints(5 + dimensions, parts.length)] : [];
  return Buffer.concat([Buffer.from([0x47, 0x50, 0, 0b11]), ints(1), Buffer.alloc(32), ...group, ...parts.map(line)]);
}

/** `layers` has each table's lines by its name. `system` is an EPSG code with its `definition`, or well-known text. */
export async function geoPackage(layers, system = 4326, definition = 'undefined') {
  const database = new (await initSqlJs()).Database();
  database.run(`BEGIN; CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
    CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id)`);
  const systemRow = typeof system === 'number' ? ['epsg', system, definition] : ['NONE', 1, system];
  database.run('INSERT INTO gpkg_spatial_ref_sys VALUES (1, ?, ?, ?)', systemRow);
  for (const [name, lines] of Object.entries(layers)) {
    const table = `"${name.replaceAll('"', '""')}"`;
    const columns = Object.keys(lines[0].properties);
    database.run(`INSERT INTO gpkg_geometry_columns VALUES (?, 'shape', 'GEOMETRY', 1)`, [name]);
    database.run(`CREATE TABLE ${table} (fid INTEGER PRIMARY KEY, ${['shape', ...columns].join()})`);
    const insert = database.prepare(`INSERT INTO ${table} VALUES (NULL, ?${', ?'.repeat(columns.length)})`);
    for (const { parts, blob = geometryBlob(parts), properties } of lines)
      insert.run([blob, ...Object.values(properties)]);
  }
  database.run('COMMIT');
  const bytes = Buffer.from(database.export());
  database.close();
  return bytes;
}
