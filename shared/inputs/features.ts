import { InputError } from '../errors.ts';
import { countOf } from '../format.ts';
import { LineTally } from './column-store.ts';
import { type ColumnFormats, type Field, formatOf, missingColumn, overlayColumns } from './columns.ts';
import { COORDINATE_FIELDS, readCoordinates } from './coordinates.ts';
import type { FeatureFormat } from './format-settings.ts';
import { BALISE_ID } from './passages.ts';
import { directionAt, EDGE_DIRECTION, EDGE_ID } from './route.ts';
import { readTable, type Table, type TableReading, type TableSpec, textAt } from './table.ts';
import type { FeaturePoints, InputFile, MapFileContent } from './types.ts';

const POSITION: Field = { name: 'position', kind: 'length', aliases: ['pos', 'edgeposition', 'offset', 'station'] };

const FEATURES: readonly Field[] = [
  { name: 'cant', kind: 'cant', aliases: ['superelevation', 'überhöhung', 'ueberhoehung'] },
  { name: 'gradient', kind: 'gradient', aliases: ['slope', 'grade', 'neigung', 'steigung'] },
  { name: 'radius', kind: 'length', aliases: ['curveradius'], infinite: true },
  { name: 'curvature', kind: 'curvature', aliases: ['krümmung'] },
  { name: 'azimuth', kind: 'angle', aliases: ['azimut', 'bearing', 'heading'] },
];

const EGNSS_MATE: ColumnFormats = { azimuth: { name: 'AZIMUTH_ETRS89', unit: 'rad' } };

/** Balises have our own columns whatever the feature settings say, so the header must be seen first. */
async function holdsBalises(file: InputFile): Promise<boolean> {
  const table = await readTable(file, { fields: [{ ...BALISE_ID, required: true }, EDGE_ID], headerOnly: true }).catch(
    (error: unknown) => {
      if (!(error instanceof InputError)) throw error;
    },
  );
  return table !== undefined;
}

/** A table in a map folder: balises if it has their ids, and otherwise track features. */
export async function readMapTable(
  file: InputFile,
  mapCrs: string,
  featureFormat: FeatureFormat,
): Promise<MapFileContent & { reading: TableReading }> {
  const isBalises = await holdsBalises(file);
  const format = isBalises ? {} : featureFormat;
  const spec: TableSpec = {
    ...format,
    fields: [EDGE_ID, POSITION, ...COORDINATE_FIELDS, ...(isBalises ? [BALISE_ID, EDGE_DIRECTION] : FEATURES)],
    columns: format.preset ? overlayColumns(EGNSS_MATE, format.columns) : format.columns,
    settingsPath: isBalises ? undefined : 'features',
  };
  const table = await readTable(file, spec);
  const { values, warnings, reading, length } = table;
  const unknown = (): Float64Array => new Float64Array(length).fill(NaN);
  const position = values.position ?? unknown();
  const gridAzimuths = format.north === 'grid' ? values.azimuth : undefined;
  const coordinates =
    gridAzimuths || !values.position || position.some(Number.isNaN)
      ? await readCoordinates(table, { ...spec, crs: format.crs ?? mapCrs, gridAzimuths }, file.name)
      : undefined;
  if (!coordinates && (gridAzimuths || !values.position)) {
    throw missingColumn(file.name, gridAzimuths ? 'easting' : 'position', table.headers, spec);
  }
  const { longitude, latitude } = coordinates ?? { longitude: unknown(), latitude: unknown() };
  const edge = values.edge_id ?? unknown();

  const rows: number[] = [];
  const unplaced = new LineTally();
  for (let row = 0; row < length; row++) {
    if (!Number.isNaN(position[row])) longitude[row] = latitude[row] = NaN;
    const hasPlace = !Number.isNaN(position[row]) || !Number.isNaN(latitude[row]);
    if (hasPlace && !Number.isNaN(edge[row] + (values.balise_id?.[row] ?? 0))) rows.push(row);
    else unplaced.add(table.lines[row]);
  }
  if (unplaced.count > 0) {
    if (rows.length === 0) throw new InputError(file.name, 'No row has both an id and a position. Fill them in.');
    warnings.push(
      `${file.name}: Left out ${countOf(unplaced.count, 'row')} with no id or no position (${unplaced.toString()}).`,
    );
  }

  if (isBalises) {
    const balises = rows.map((row) => {
      const [id = '', edgeId = ''] = [textAt(table, 'balise_id', row), textAt(table, 'edge_id', row)];
      const nominal = directionAt(table, row, file.name);
      return {
        id,
        edgeId,
        position: position[row],
        longitude: longitude[row],
        latitude: latitude[row],
        ...(nominal && { nominal }),
      };
    });
    return { balises, warnings, reading };
  }

  if (!FEATURES.some(({ name }) => values[name])) throw missingColumn(file.name, 'cant', table.headers, spec);
  const kept = (column: Float64Array): Float64Array =>
    rows.length === length ? column : Float64Array.from(rows, (row) => column[row]);
  const { cant, gradient, azimuth } = values;
  const curvature =
    values.radius?.map((radius) => (radius === 0 || Math.abs(radius) === Infinity ? 0 : 1 / radius)) ??
    values.curvature;
  const found = Object.entries({ cant, gradient, curvature, azimuth });
  const features: FeaturePoints = {
    length: rows.length,
    edgeIds: table.texts.edge_id ?? [],
    edge: Int32Array.from(kept(edge)),
    position: kept(position),
    longitude: kept(longitude),
    latitude: kept(latitude),
    values: Object.fromEntries(found.flatMap(([name, column]) => (column ? [[name, kept(column)]] : []))),
  };
  warnings.push(...unitProblems(features, table, spec).map((problem) => `${file.name}: ${problem}`));
  return { features, warnings, reading };
}

function unitProblems({ values }: FeaturePoints, { headers, reading }: Table, spec: TableSpec): string[] {
  const problems: string[] = [];
  const check = (
    name: keyof typeof values,
    isOdd: (largest: number) => boolean,
    looks: string,
    column: string = name,
  ): void => {
    let largest = 0;
    for (const value of values[name] ?? []) if (Math.abs(value) > largest) largest = Math.abs(value);
    const isStated = formatOf(spec.columns, column)?.unit !== undefined;
    if (largest > 0 && isOdd(largest) && !isStated)
      problems.push(`The ${column} looks like ${looks}. Set features.columns.${column}.unit.`);
  };
  check('cant', (largest) => largest < 0.3, 'metres read as millimetres: it stays below 0.3');
  check('cant', (largest) => largest > 400, 'another unit than millimetres: it goes beyond 400');
  check('gradient', (largest) => largest < 0.08, 'a ratio read as ‰: it stays below 0.08');
  check('azimuth', (largest) => largest < 6.2832, 'radians read as degrees: it stays within 2π');
  check('azimuth', (largest) => largest > 360.5, 'gon read as degrees: it goes beyond 360');
  check('curvature', (largest) => largest > 0.1, 'another unit than metres: a curve is tighter than 10 m', 'radius');
  if (!values.azimuth && headers.some((header) => /^azimuth_etrs89$/i.test(header))) {
    problems.push('The column AZIMUTH_ETRS89 is not read. Set features.preset to "egnss-mate".');
  } else if (Object.keys(values).length < 4 && reading.ignoredColumns.length > 0) {
    const lacking = ['cant', 'gradient', 'curvature', 'azimuth'].filter((name) => !(name in values));
    problems.push(
      `There is no column for ${lacking.join(', ')}. If one of the other columns holds it, name it under features.columns.`,
    );
  }
  return problems;
}
