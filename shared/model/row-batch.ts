import type { Column } from './tables.ts';

/** Text with few distinct values: each row's place in `values`. */
export interface CodedText {
  values: readonly (string | null)[];
  codes: ArrayLike<number>;
}

/** Long texts, most of which other files have too, in the same order. */
export interface RecurringText {
  recurring: readonly string[];
}

/** Numbers (NaN is null; a timestamp is in ms; a boolean is 0 or 1), text, or bytes. */
export type ColumnData =
  ArrayLike<number> | readonly (string | null)[] | CodedText | RecurringText | readonly Uint8Array[];

export interface RowBatch {
  length: number;
  columns: Record<string, ColumnData>;
}

/** The same text in every row. */
export function repeated(value: string | null, length: number): CodedText {
  return { values: [value], codes: new Int32Array(length) };
}

/** It is quickest where neighbouring rows mostly have the same text. */
export function codedText(texts: readonly (string | null)[]): CodedText & { codes: Int32Array } {
  const [known, codes] = [new Map<string | null, number>(), new Int32Array(texts.length)];
  for (let row = 0, code = 0; row < texts.length; row++) {
    if (row === 0 || texts[row] !== texts[row - 1]) known.set(texts[row], (code = known.get(texts[row]) ?? known.size));
    codes[row] = code;
  }
  return { values: [...known.keys()], codes };
}

/** Turns a few row objects into columns. */
export function batchOfRows(columns: Column[], rows: Record<string, string | number | boolean | null>[]): RowBatch {
  const dataOf = ({ name, type }: Column): ColumnData =>
    type === 'string' ? rows.map((row) => row[name] as string | null) : rows.map((row) => Number(row[name] ?? NaN));
  return { length: rows.length, columns: Object.fromEntries(columns.map((column) => [column.name, dataOf(column)])) };
}
