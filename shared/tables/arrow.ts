import * as arrow from '@uwdata/flechette';
import type { Column, ColumnType } from './tables.ts';

/** Text with few distinct values: each row's place in `values`. */
export interface CodedText {
  values: readonly string[];
  codes: ArrayLike<number>;
}

/** Numbers (NaN is null; a timestamp is in ms; a boolean is 0 or 1), text, or bytes. */
export type ColumnData = ArrayLike<number> | readonly (string | null)[] | CodedText | { binary: Uint8Array[] };

export interface RowBatch {
  length: number;
  columns: Record<string, ColumnData>;
}

/** The same text in every row. */
export function repeated(value: string, length: number): CodedText {
  return { values: [value], codes: new Int32Array(length) };
}

/** Turns a few row objects into columns. */
export function batchOfRows(columns: Column[], rows: Record<string, string | number | boolean | null>[]): RowBatch {
  const dataOf = ({ name, type }: Column): ColumnData =>
    type === 'string' ? rows.map((row) => row[name] as string | null) : rows.map((row) => Number(row[name] ?? NaN));
  return { length: rows.length, columns: Object.fromEntries(columns.map((column) => [column.name, dataOf(column)])) };
}

/** Gathers bytes in one buffer that is used again and again, since filling fresh memory is several times slower. */
const sink = {
  bytes: new Uint8Array(1 << 16),
  length: 0,
  write(more: Uint8Array): void {
    if (this.length + more.length > this.bytes.length) {
      const larger = new Uint8Array(2 * (this.length + more.length));
      larger.set(this.finish());
      this.bytes = larger;
    }
    this.bytes.set(more, this.length);
    this.length += more.length;
  },
  pad(count: number): void {
    this.write(new Uint8Array(count));
  },
  finish(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  },
};

/** An Arrow IPC stream, valid until the next call. The buffers are filled here, since Arrow's builders take a value at a time. */
export function encodeBatch(columns: Column[], batch: RowBatch): Uint8Array {
  const entries = columns.map(({ name, type }): [string, arrow.Column<unknown>] => {
    const data = batch.columns[name];
    if (data && 'binary' in data) return [name, arrow.columnFromArray(data.binary, arrow.binary())];
    const length = data && ('codes' in data ? data.codes : data).length;
    if (length !== batch.length) throw new Error(`The column ${name} has ${length} values, not ${batch.length}.`);
    if ('codes' in data) return [name, codedColumn(data)];
    return [name, type === 'string' ? textColumn(data as string[]) : numberColumn(type, data as ArrayLike<number>)];
  });
  sink.length = 0;
  return arrow.tableToIPC(arrow.tableFromColumns(entries), { format: 'stream', sink }) as Uint8Array;
}

type BatchParts = Omit<ConstructorParameters<typeof arrow.Batch>[0], 'nullCount'> & { nullCount?: number };

const NO_NULLS = new Uint8Array(0);

function arrowBatch(parts: BatchParts): arrow.Batch<unknown> {
  return new arrow.Batch({ nullCount: 0, validity: NO_NULLS, ...parts });
}

function numberColumn(type: Exclude<ColumnType, 'string'>, numbers: ArrayLike<number>): arrow.Column<unknown> {
  const { length } = numbers;
  const of = (parts: Omit<BatchParts, 'length'>): arrow.Column<unknown> =>
    new arrow.Column([arrowBatch({ length, ...parts })]);
  if (type === 'int') return of({ type: arrow.int32(), values: asInt32(numbers) });
  if (type === 'boolean') return of({ type: arrow.bool(), values: packBits(new Uint8Array(numbers)) });
  const doubles = numbers instanceof Float64Array ? numbers : new Float64Array(numbers);
  if (type === 'double') return of({ type: arrow.float64(), values: doubles, ...nullsOf(doubles) });
  const wide = type === 'bigint' ? arrow.int64() : arrow.timestamp(arrow.TimeUnit.MILLISECOND);
  return of({ type: wide, values: toInt64(doubles), ...nullsOf(doubles) });
}

const asInt32 = (numbers: ArrayLike<number>): Int32Array =>
  numbers instanceof Int32Array ? numbers : new Int32Array(numbers);

function packBits(flags: Uint8Array): Uint8Array {
  const bits = new Uint8Array((flags.length + 7) >> 3);
  for (let i = 0; i < flags.length; i++) bits[i >> 3] |= flags[i] << (i & 7);
  return bits;
}

function nullsOf(doubles: Float64Array): { nullCount: number; validity: Uint8Array } {
  if (!doubles.includes(NaN)) return { nullCount: 0, validity: NO_NULLS };
  const validity = new Uint8Array((doubles.length + 7) >> 3).fill(0xff);
  return { nullCount: clearNulls(doubles, validity), validity };
}

function clearNulls(doubles: Float64Array, validity: Uint8Array): number {
  let count = 0;
  for (let i = 0; i < doubles.length; i++) {
    if (!Number.isNaN(doubles[i])) continue;
    validity[i >> 3] &= ~(1 << (i & 7));
    count++;
  }
  return count;
}

/** Rounds down. Writing the halves avoids a BigInt for each value. */
function toInt64(doubles: Float64Array): BigInt64Array {
  const halves = new Int32Array(2 * doubles.length);
  for (let i = 0; i < doubles.length; i++) {
    const high = Math.floor(doubles[i] / 2 ** 32);
    halves[2 * i] = doubles[i] - high * 2 ** 32;
    halves[2 * i + 1] = high;
  }
  return new BigInt64Array(halves.buffer);
}

function textColumn(texts: readonly (string | null)[]): arrow.Column<unknown> {
  const joined = texts.join('');
  // In ASCII, offsets in bytes are offsets in characters. Anything else takes the builder.
  if (Buffer.byteLength(joined) !== joined.length || texts.includes(null))
    return arrow.columnFromArray([...texts], arrow.utf8());
  const values = Buffer.from(joined, 'latin1');
  const offsets = new Int32Array(texts.length + 1);
  for (let i = 0; i < texts.length; i++) offsets[i + 1] = offsets[i] + (texts[i] as string).length;
  return new arrow.Column([arrowBatch({ length: texts.length, type: arrow.utf8(), values, offsets })]);
}

function codedColumn({ values, codes }: CodedText): arrow.Column<unknown> {
  const dictionary = textColumn(values);
  const type = arrow.dictionary(dictionary.type, arrow.int32());
  const batch = arrowBatch({ length: codes.length, type, values: asInt32(codes) });
  return new arrow.Column([Object.assign(batch, { dictionary })]);
}
