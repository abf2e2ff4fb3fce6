// Writes columns that are in memory as CSV, JSON, GeoJSON or GeoParquet, a batch of rows at a time.
import { encodeParquet } from '../../formats/parquet/write.ts';
import type { RowBatch } from '../../model/row-batch.ts';
import type { ColumnType } from '../../model/tables.ts';
import { csvCell } from './csv.ts';
import { GEO_METADATA, GEOMETRY_COLUMN, wkbOf } from './geo.ts';

/** NaN is null, a timestamp is in ms, and a boolean is 0 or 1. Text formats round a number to its `decimals`. */
export type OutputColumn =
  | { name: string; type: 'string'; values: readonly (string | null)[] }
  | { name: string; type: Exclude<ColumnType, 'string'>; values: Float64Array | number[]; decimals?: number };

/** The geometry of a row is the point in its columns `track_longitude` and `track_latitude`, or null. */
export type RowWriter = (columns: OutputColumn[]) => Iterable<string> | AsyncIterable<Uint8Array>;

/** By the extension of the file. */
export const ROW_WRITERS: Record<string, RowWriter | undefined> = {
  '.csv': csvRows,
  '.geojson': geoJsonRows,
  '.parquet': parquetRows,
  '.geoparquet': parquetRows,
};

const BATCH_ROWS = 8192;

function* batchesOf(columns: OutputColumn[]): Generator<OutputColumn[]> {
  for (let from = 0; from < columns[0].values.length; from += BATCH_ROWS)
    yield columns.map(
      (column) => ({ ...column, values: column.values.slice(from, from + BATCH_ROWS) }) as OutputColumn,
    );
}

/** How a format writes text, a time, and null. */
interface Spelling {
  text(text: string): string;
  time(iso: string): string;
  absent: string;
}

const IN_CSV: Spelling = { text: csvCell, time: (iso) => iso, absent: '' };
const IN_JSON: Spelling = { text: JSON.stringify, time: (iso) => `"${iso}"`, absent: 'null' };

function cellsOf(column: OutputColumn, spelling: Spelling): string[] {
  const cells = new Array<string>(column.values.length).fill(spelling.absent);
  if (column.type === 'string') {
    column.values.forEach((text, i, texts) => {
      if (text !== null) cells[i] = i > 0 && text === texts[i - 1] ? cells[i - 1] : spelling.text(text);
    });
    return cells;
  }
  const { type, values, decimals } = column;
  const scale = 10 ** (decimals ?? NaN);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!Number.isFinite(value)) continue;
    if (type === 'timestamp') cells[i] = spelling.time(new Date(value).toISOString());
    else if (type === 'boolean') cells[i] = value ? 'true' : 'false';
    else cells[i] = String(scale > 0 ? Math.round(value * scale) / scale : value);
  }
  return cells;
}

/** Each row as one text, with a prefix before each of its cells. */
function linesOf(batch: OutputColumn[], spelling: Spelling, prefixes: string[]): string[] {
  const lines = new Array<string>(batch[0].values.length).fill('');
  batch.forEach((column, k) => cellsOf(column, spelling).forEach((cell, i) => (lines[i] += prefixes[k] + cell)));
  return lines;
}

const propertiesOf = (batch: OutputColumn[]): string[] =>
  linesOf(
    batch,
    IN_JSON,
    batch.map(({ name }, k) => `${k > 0 ? ',' : ''}${JSON.stringify(name)}:`),
  );

/** The rows as objects, with names such as `edgeId` for `edge_id`. Numbers are not rounded, and a time is ISO text. */
export function rowObjects<Row>(columns: OutputColumn[]): Row[] {
  const names = columns.map(({ name }) => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()));
  const valueOf = ({ type, values }: OutputColumn, row: number): unknown => {
    const value = values[row];
    if (typeof value !== 'number') return value;
    if (!Number.isFinite(value)) return null;
    return type === 'timestamp' ? new Date(value).toISOString() : type === 'boolean' ? value === 1 : value;
  };
  return Array.from(
    columns[0].values as ArrayLike<unknown>,
    (_, row) => Object.fromEntries(columns.map((column, k) => [names[k], valueOf(column, row)])) as Row,
  );
}

function placeIn(batch: OutputColumn[]): OutputColumn[] {
  return ['track_longitude', 'track_latitude'].flatMap((name) => batch.filter((column) => column.name === name));
}

export function* csvRows(columns: OutputColumn[]): Generator<string> {
  yield `${columns.map(({ name }) => csvCell(name)).join(',')}\n`;
  const prefixes = columns.map((_, k) => (k > 0 ? ',' : ''));
  for (const batch of batchesOf(columns)) yield `${linesOf(batch, IN_CSV, prefixes).join('\n')}\n`;
}

function* jsonList(columns: OutputColumn[], itemsOf: (batch: OutputColumn[]) => string[]): Generator<string> {
  let separator = '\n';
  for (const batch of batchesOf(columns)) {
    yield separator + itemsOf(batch).join(',\n');
    separator = ',\n';
  }
}

export function* jsonRows(columns: OutputColumn[]): Generator<string> {
  yield '[';
  yield* jsonList(columns, (batch) => propertiesOf(batch).map((properties) => `{${properties}}`));
  yield '\n]\n';
}

function* geoJsonRows(columns: OutputColumn[]): Generator<string> {
  yield '{"type":"FeatureCollection","features":[';
  yield* jsonList(columns, (batch) => {
    const [xs, ys] = placeIn(batch).map((column) => cellsOf(column, IN_JSON));
    return propertiesOf(batch).map((properties, i) => {
      const geometry = xs[i] === IN_JSON.absent ? xs[i] : `{"type":"Point","coordinates":[${xs[i]},${ys[i]}]}`;
      return `{"type":"Feature","geometry":${geometry},"properties":{${properties}}}`;
    });
  });
  yield '\n]}\n';
}

function parquetRows(columns: OutputColumn[]): AsyncIterable<Uint8Array> {
  function* batches(): Generator<RowBatch> {
    for (const batch of batchesOf(columns)) {
      const [xs, ys] = placeIn(batch).map(({ values }) => values as Float64Array);
      const geometry = pointsAsWkb(xs, ys) as Uint8Array[];
      const named = Object.fromEntries(batch.map(({ name, values }) => [name, values]));
      yield { length: xs.length, columns: { ...named, [GEOMETRY_COLUMN.name]: geometry } };
    }
  }
  return encodeParquet([...columns, GEOMETRY_COLUMN], batches(), GEO_METADATA);
}

/** All share one buffer, in which only the coordinates differ from one to the next. */
function pointsAsWkb(xs: Float64Array, ys: Float64Array): (Uint8Array | null)[] {
  const template = wkbOf({ type: 'Point', coordinates: [0, 0] });
  const size = template.length;
  const bytes = new Uint8Array(xs.length * size);
  const view = new DataView(bytes.buffer);
  return Array.from(xs, (x, i) => {
    if (Number.isNaN(x)) return null;
    const end = (i + 1) * size;
    bytes.set(template, end - size);
    view.setFloat64(end - 2 * xs.BYTES_PER_ELEMENT, x, true);
    view.setFloat64(end - xs.BYTES_PER_ELEMENT, ys[i], true);
    return bytes.subarray(end - size, end);
  });
}
