// Writes shared/formats/coordinates/epsg.json from PROJ's copy of the EPSG Dataset.
// Usage: node scripts/write-epsg.ts [proj.db]. Debian's package proj-data installs that file.
import { readFileSync, writeFileSync } from 'node:fs';
import initSqlJs from 'sql.js';
import { DEGREES_PER_RADIAN } from '../shared/base/geometry/angles.ts';
import type { Bounds } from '../shared/base/geometry/polyline.ts';
import { centreOf, isInside, sizeOf } from '../shared/formats/coordinates/areas.ts';
import {
  DATUM_CODES,
  type EpsgTables,
  type Helmert,
  plainDatumName,
  UNSTATED_ACCURACY,
} from '../shared/formats/coordinates/epsg.ts';
import { axesPointing, plainName, projectionNamed } from '../shared/formats/coordinates/projection-methods.ts';

type DatabaseRow = Record<string, string | number | null>;
type Step = Helmert & { from: number; to: number };

const UNITS = { sexagesimal: 9110, degree: 9102 };
const METHODS = {
  coordinateFrame: [9607, 1032, 9636],
  others: [9603, 9606, 1031, 1033, 1061, 1063],
  ntv2: 9615,
  meridian: 9601,
};

const ON_WITHDRAWN_DATUMS = `SELECT s.code FROM geodetic_crs s JOIN geodetic_datum d
  ON d.auth_name = s.datum_auth_name AND d.code = s.datum_code WHERE s.auth_name = 'EPSG' AND d.deprecated`;

const database = new (await initSqlJs()).Database(readFileSync(process.argv[2] ?? '/usr/share/proj/proj.db'));

function query(sql: string): DatabaseRow[] {
  const [{ columns, values }] = database.exec(sql);
  return values.map((row) => Object.fromEntries(columns.map((name, i) => [name, row[i] as string])));
}

const rowsOf = (table: string, where = '1'): DatabaseRow[] =>
  query(`SELECT * FROM ${table} WHERE auth_name = 'EPSG' AND ${where} ORDER BY deprecated, code`);

function grouped(rows: DatabaseRow[], keyOf: (row: DatabaseRow) => unknown): (key: unknown) => DatabaseRow[] {
  const groups = new Map<string, DatabaseRow[]>();
  for (const row of rows) groups.set(String(keyOf(row)), [...(groups.get(String(keyOf(row))) ?? []), row]);
  return (key) => groups.get(String(key)) ?? [];
}

function byCode(table: string): (code: unknown) => DatabaseRow {
  const find = grouped(rowsOf(table), (row) => row.code);
  return (code) => find(code)[0];
}

const [unitOf, ellipsoidOf, meridianOf, geodeticOf, conversionOf] = [
  'unit_of_measure',
  'ellipsoid',
  'prime_meridian',
  'geodetic_crs',
  'conversion',
].map(byCode);
const axesOf = grouped(
  query(`SELECT * FROM axis WHERE auth_name = 'EPSG' ORDER BY coordinate_system_order`),
  (row) => row.coordinate_system_code,
);
const aliasesOf = grouped(
  query(`SELECT * FROM alias_name WHERE auth_name = 'EPSG'`),
  (row) => `${row.table_name} ${row.code}`,
);
const extentsOf = grouped(
  query(`SELECT * FROM usage u JOIN extent e ON e.auth_name = u.extent_auth_name AND e.code = u.extent_code
    WHERE object_auth_name = 'EPSG' AND south_lat IS NOT NULL`),
  (row) => `${row.object_table_name} ${row.object_code}`,
);

const rounded = (value: number, digits = 13): number => Number(value.toPrecision(digits));
const datumOf = (system: unknown): number => Number(geodeticOf(system)?.datum_code);

/** In degrees, in metres, or as a ratio. */
function measure(value: unknown, unitCode: unknown): number {
  if (value === null) return 0;
  if (Number(unitCode) === UNITS.sexagesimal) {
    const [degrees, rest] = Math.abs(Number(value)).toFixed(12).split('.');
    const seconds = 60 * Number(rest.slice(0, 2)) + Number(`${rest.slice(2, 4)}.${rest.slice(4)}`);
    return Math.sign(Number(value)) * (Number(degrees) + seconds / 3600);
  }
  const { type, conv_factor: factor } = unitOf(unitCode);
  return Number(value) * Number(factor) * (type === 'angle' ? DEGREES_PER_RADIAN : 1);
}

/** The widest area of use. */
function extentOf(table: string, code: unknown): { area: Bounds; name: string } {
  const extents = extentsOf(`${table} ${code}`).map((row) => ({
    area: [row.west_lon, row.south_lat, row.east_lon, row.north_lat].map(Number) as Bounds,
    name: String(row.name),
  }));
  return extents.sort((a, b) => sizeOf(b.area) - sizeOf(a.area))[0] ?? { area: [-180, -90, 180, 90], name: '' };
}

/** Gives each distinct value its index in `values`. */
function numbering<Value>(values: Value[]): (value: Value) => number {
  const indexes = new Map<string, number>();
  return (value) => {
    if (!indexes.has(String(value))) indexes.set(String(value), values.push(value) - 1);
    return indexes.get(String(value)) as number;
  };
}

const areas: Bounds[] = [];
const projections: string[] = [];
const [areaIndex, projectionIndex] = [numbering(areas), numbering(projections)];
const geographic = rowsOf('geodetic_crs', `type LIKE 'geographic%'`);

function systemRow(table: string, row: DatabaseRow): EpsgTables['systems'] {
  const [first, second] = axesOf(row.coordinate_system_code);
  const axes = axesPointing(String(first.orientation), String(second.orientation));
  const conversion = table === 'projected_crs' ? conversionOf(row.conversion_code) : undefined;
  const parameters = [1, 2, 3, 4, 5, 6, 7].flatMap((i) => {
    const name = conversion?.[`param${i}_name`];
    return name
      ? { name: String(name), value: measure(conversion[`param${i}_value`], conversion[`param${i}_uom_code`]) }
      : [];
  });
  const projection = conversion && projectionNamed(String(conversion.method_name), parameters);
  if (!axes || (conversion && !projection)) return [];
  const unit = rounded(measure(1, unitOf(first.uom_code).conv_factor ? first.uom_code : UNITS.degree));
  const esri = aliasesOf(`${table} ${row.code}`)
    .filter(
      ({ source, alt_name: name }) =>
        conversion && source === 'ESRI' && plainName(String(name)) !== plainName(String(row.name)),
    )
    .map(({ alt_name: name }) => String(name));
  const datum = datumOf(conversion ? row.geodetic_crs_code : row.code);
  const area = areaIndex(extentOf(table, row.code).area);
  return [
    [
      Number(row.code),
      datum,
      projection ? projectionIndex(projection.text) : null,
      unit,
      axes,
      area,
      String(row.name),
      ...esri,
    ],
  ];
}

function datumRows(): EpsgTables['datums'] {
  const rotations = rowsOf('other_transformation', `method_code = ${METHODS.meridian} AND NOT deprecated`);
  const systemsOf = grouped(geographic, (row) => row.datum_code);
  return rowsOf('geodetic_datum')
    .filter(({ code }) => systemsOf(code).length > 0)
    .map((row) => {
      const {
        semi_major_axis: major,
        semi_minor_axis: minor,
        inv_flattening: flattening,
        uom_code: unit,
      } = ellipsoidOf(row.ellipsoid_code);
      const a = measure(major, unit);
      const b = minor ? measure(minor, unit) : a * (1 - 1 / Number(flattening));
      const meridian = meridianOf(row.prime_meridian_code);
      // A rotation of a datum on Greenwich corrects an old error, and is no change of meridian.
      const rotation =
        meridian.longitude !== 0 &&
        rotations.find(({ source_crs_code: source }) => datumOf(source) === Number(row.code));
      const aliases = aliasesOf(`geodetic_datum ${row.code}`).map(({ alt_name: name }) => name);
      const names = [row.name, systemsOf(row.code)[0].name, ...aliases].map((name) => plainDatumName(String(name)));
      return [
        Number(row.code),
        rotation ? datumOf(rotation.target_crs_code) : Number(row.code),
        [rounded(a), rounded(b)],
        rounded(measure(meridian.longitude, meridian.uom_code)),
        areaIndex(extentOf('geodetic_datum', row.code).area),
        ...new Set(names.filter(Boolean)),
      ];
    });
}

/**
 * Those that EPSG has not replaced by another of their kind. A grid replaces no Helmert shift, since few have it.
 * Files still name withdrawn datums, so these keep their withdrawn shifts.
 */
const currentRows = (table: string, where: string): DatabaseRow[] =>
  rowsOf(
    table,
    `(NOT deprecated OR source_crs_code IN (${ON_WITHDRAWN_DATUMS})) AND ${where} AND code NOT IN (SELECT superseded_code FROM supersession
      WHERE superseded_table_name = '${table}' AND replacement_table_name = '${table}' AND same_source_target_crs)`,
  );

/** Every Helmert shift between two datums, both ways. */
function helmertSteps(): Step[] {
  const methods = [...METHODS.coordinateFrame, ...METHODS.others];
  return currentRows('helmert_transformation', `method_code IN (${methods.join()})`).flatMap((row) => {
    const sense = METHODS.coordinateFrame.includes(Number(row.method_code)) ? -1 : 1;
    const shift = [
      ...[row.tx, row.ty, row.tz].map((value) => measure(value, row.translation_uom_code)),
      ...[row.rx, row.ry, row.rz].map((value) => sense * 3600 * measure(value, row.rotation_uom_code)),
      1e6 * measure(row.scale_difference, row.scale_difference_uom_code),
    ];
    const pivot = row.px === null ? [] : [row.px, row.py, row.pz].map((value) => measure(value, row.pivot_uom_code));
    const { area, name: place } = extentOf('helmert_transformation', row.code);
    const [from, to] = [datumOf(row.source_crs_code), datumOf(row.target_crs_code)];
    const isOffshore = /offshore/i.test(place) && !/onshore/i.test(place);
    const step = { accuracy: Number(row.accuracy ?? UNSTATED_ACCURACY), area, isOffshore };
    const forward = { ...step, name: String(row.name), from, to, parameters: [...shift, ...pivot] };
    const back = {
      ...step,
      name: `inverse of ${row.name}`,
      from: to,
      to: from,
      parameters: shift.map((value) => -value),
    };
    return pivot.length > 0 ? [forward] : [forward, back];
  });
}

const isFinal = (datum: number): boolean => Object.values(DATUM_CODES).includes(datum);

/** The shifts to WGS84 or ETRS89. Where a datum has none, two shifts in a row may lead there. */
function finalSteps(): Step[] {
  const steps = helmertSteps().filter(({ from }) => !isFinal(from));
  const direct = steps.filter(({ to }) => isFinal(to));
  const bestAt = (datum: number, { area }: Step): Step | undefined =>
    direct
      .filter((step) => step.from === datum && isInside(step.area, centreOf(area)))
      .sort((a, b) => a.accuracy - b.accuracy)[0];
  const chained = steps.flatMap((first) => {
    const second = bestAt(first.from, first) ? undefined : bestAt(first.to, first);
    if (!second || second.parameters.length > 7) return [];
    return {
      ...first,
      name: `${first.name} + ${second.name}`,
      accuracy: rounded(Math.hypot(first.accuracy, second.accuracy), 2),
      area: sizeOf(first.area) < sizeOf(second.area) ? first.area : second.area,
      isOffshore: first.isOffshore || second.isOffshore,
      parameters: first.parameters.map((value, i) => value + (second.parameters[i] ?? 0)),
    };
  });
  return [...direct, ...chained];
}

function gridRows(helmerts: Step[]): EpsgTables['grids'] {
  const otherNames = grouped(query('SELECT * FROM grid_alternatives'), (row) => row.original_grid_name);
  const isEtrs = (datum: number): boolean =>
    isFinal(datum) ||
    helmerts.some(
      ({ from, to, parameters }) => from === datum && to === DATUM_CODES.etrs89 && !parameters.some(Boolean),
    );
  const rows = currentRows('grid_transformation', `method_code = ${METHODS.ntv2}`).map((row) => {
    const [from, to] = [datumOf(row.source_crs_code), datumOf(row.target_crs_code)];
    const isReversed = isEtrs(from) && !isEtrs(to);
    return { row, isReversed, datum: isReversed ? to : from, target: isReversed ? from : to };
  });
  // EPSG lists many a grid once more, as if it led to WGS84.
  const isRepeat = ({ row, datum, target }: (typeof rows)[number]): boolean =>
    target === DATUM_CODES.wgs84 &&
    rows.some((other) => other.datum === datum && other.target !== target && other.row.grid_name === row.grid_name);
  return rows
    .filter((one) => !isRepeat(one) && !isFinal(one.datum))
    .filter(({ target }) => isFinal(target) || helmerts.some(({ from }) => from === target))
    .map(({ row, datum, target, isReversed }) => {
      const names = [row.grid_name, ...otherNames(row.grid_name).map((other) => other.old_proj_grid_name)].map(String);
      const files = names.filter(
        (name, i) => i === 0 || (/\.gsb$/i.test(name) && plainName(name) !== plainName(names[0])),
      );
      const area = areaIndex(extentOf('grid_transformation', row.code).area);
      return [datum, target, Number(row.accuracy ?? UNSTATED_ACCURACY), area, isReversed, ...files];
    });
}

const [{ value: version }] = query(`SELECT value FROM metadata WHERE key = 'EPSG.VERSION'`);
const helmerts = finalSteps();
const tables: EpsgTables = {
  notice: `An extract of the EPSG Geodetic Parameter Dataset ${version}, which IOGP owns. Its terms of use apply: https://epsg.org/terms-of-use.html. Written by scripts/write-epsg.ts.`,
  areas,
  projections,
  systems: [
    ...rowsOf('projected_crs').flatMap((row) => systemRow('projected_crs', row)),
    ...geographic.flatMap((row) => systemRow('geodetic_crs', row)),
  ],
  compounds: rowsOf('compound_crs').map((row) => [Number(row.code), Number(row.horiz_crs_code)]),
  datums: datumRows(),
  helmerts: helmerts.map(({ from, name, accuracy, area, isOffshore, parameters }) => {
    const shortened = parameters.slice(3).some(Boolean) ? parameters : parameters.slice(0, 3);
    return [from, name, accuracy, areaIndex(area), isOffshore, shortened.map((value) => rounded(value, 10))];
  }),
  grids: gridRows(helmerts),
};

// One row a line, so that a new version of the dataset gives a readable difference.
const members = Object.entries(tables).map(([name, rows]) =>
  Array.isArray(rows)
    ? `"${name}":[\n${rows.map((row) => JSON.stringify(row)).join(',\n')}\n]`
    : `"${name}":${JSON.stringify(rows)}`,
);
writeFileSync(new URL('../shared/formats/coordinates/epsg.json', import.meta.url), `{\n${members.join(',\n')}\n}\n`);
