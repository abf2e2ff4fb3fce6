// Writes columns that are in memory as CSV, JSON, GeoJSON or GeoParquet, a batch of rows at a time.
import { encodeParquet } from '../../formats/parquet/write.ts';
import type { RowBatch } from '../../model/row-batch.ts';
import type { ColumnType } from '../../model/tables.ts';
import { csvCell } from './csv.ts';
import { GEO_METADATA, GEOMETRY_COLUMN, wkbOf } from './geo.ts';
import { TextBuffer } from './text-buffer.ts';

/** NaN is null, a timestamp is in ms, and a boolean is 0 or 1. Text formats round a number to its `decimals`. */
export type OutputColumn =
  | { name: string; type: 'string'; values: readonly (string | null)[] }
  | { name: string; type: Exclude<ColumnType, 'string'>; values: Float64Array | number[]; decimals?: number };

/** The geometry of a row is the point in its columns `track_longitude` and `track_latitude`, or null. */
export type RowWriter = (columns: OutputColumn[]) => Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** By the extension of the file. */
export const ROW_WRITERS: Record<string, RowWriter | undefined> = {
  '.csv': csvRows,
  '.geojson': geoJsonRows,
  '.parquet': parquetRows,
  '.geoparquet': parquetRows,
};

const BATCH_ROWS = 8192;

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

const placeIn = (columns: OutputColumn[]): OutputColumn[] =>
  ['track_longitude', 'track_latitude'].flatMap((name) => columns.filter((column) => column.name === name));

/** How a format writes text and null, and what it puts around a time. */
interface Spelling {
  text(text: string): string;
  absent: string;
  quote: string;
}

const IN_CSV: Spelling = { text: csvCell, absent: '', quote: '' };
const IN_JSON: Spelling = { text: JSON.stringify, absent: 'null', quote: '"' };

type RowPart = (out: TextBuffer, row: number) => void;

function cellOf(column: OutputColumn, { text, absent, quote }: Spelling): RowPart {
  if (column.type === 'string') {
    let [last, spelt]: [string | null, string] = [null, absent];
    return (out, row) => {
      const value = column.values[row];
      if (value !== last) spelt = value === null ? absent : text(value);
      last = value;
      out.text(spelt);
    };
  }
  const { type, values, decimals = type === 'double' ? undefined : 0 } = column;
  return (out, row) => {
    const value = values[row];
    if (!Number.isFinite(value)) out.text(absent);
    else if (type === 'boolean') out.text(value ? 'true' : 'false');
    else if (type === 'timestamp') {
      out.text(quote);
      out.instant(value);
      out.text(quote);
    } else if (decimals === undefined) out.text(String(value));
    else out.number(value, decimals);
  };
}

/** A row is its `parts`, one after the other. */
function* textRows(
  columns: OutputColumn[],
  start: string,
  parts: (RowPart | string)[],
  end: string,
): Generator<Uint8Array> {
  const out = new TextBuffer();
  out.text(start);
  for (let row = 0; row < columns[0].values.length; row++) {
    for (const part of parts) {
      if (typeof part === 'string') out.text(part);
      else part(out, row);
    }
    if (row % BATCH_ROWS === BATCH_ROWS - 1) yield out.take();
  }
  out.text(end);
  yield out.take();
}

export function csvRows(columns: OutputColumn[]): Iterable<Uint8Array> {
  const header = `${columns.map(({ name }) => csvCell(name)).join(',')}\n`;
  const parts = columns.flatMap((column, k) => [cellOf(column, IN_CSV), k + 1 < columns.length ? ',' : '\n']);
  return textRows(columns, header, parts, '');
}

const nextItem: RowPart = (out, row) => out.text(row > 0 ? ',\n' : '\n');

const objectOf = (columns: OutputColumn[]): (RowPart | string)[] => [
  ...columns.flatMap((column, k) => [`${k > 0 ? ',' : '{'}${JSON.stringify(column.name)}:`, cellOf(column, IN_JSON)]),
  '}',
];

export function jsonRows(columns: OutputColumn[]): Iterable<Uint8Array> {
  return textRows(columns, '[', [nextItem, ...objectOf(columns)], '\n]\n');
}

function geoJsonRows(columns: OutputColumn[]): Iterable<Uint8Array> {
  const place = placeIn(columns);
  const [x, y] = place.map((column) => cellOf(column, IN_JSON));
  const geometry: RowPart = (out, row) => {
    if (Number.isNaN(place[0].values[row])) return out.text('null');
    out.text('{"type":"Point","coordinates":[');
    x(out, row);
    out.text(',');
    y(out, row);
    out.text(']}');
  };
  const feature = [nextItem, '{"type":"Feature","geometry":', geometry, ',"properties":', ...objectOf(columns), '}'];
  return textRows(columns, '{"type":"FeatureCollection","features":[', feature, '\n]}\n');
}

function parquetRows(columns: OutputColumn[]): AsyncIterable<Uint8Array> {
  function* batches(): Generator<RowBatch> {
    for (let from = 0; from < columns[0].values.length; from += BATCH_ROWS) {
      const batch = columns.map(
        (column) => ({ ...column, values: column.values.slice(from, from + BATCH_ROWS) }) as OutputColumn,
      );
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
