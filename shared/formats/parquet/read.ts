import { type DecodedArray, type FileMetaData, parquetSchema, type SchemaElement } from 'hyparquet';
import { unknownColumn } from '../../base/columns.ts';
import { InputError } from '../../base/errors.ts';
import type { InputFile } from '../files/input-file.ts';
import { timeParserFor } from '../tables/clock.ts';
import { applyUnit, bindColumns, type Binding, lackingColumn, type Table, type TableSpec } from '../tables/fields.ts';
import { RowLimit, type TextKeeper, TextPool } from '../tables/limits.ts';
import { decoding, forEachPage, metadataOf, type Page } from './pages.ts';
import { isInstant, numbersOf, textsOf } from './values.ts';

/** Puts a page's rows into a column of the table. */
type Filler = (page: Page) => void;

export async function readParquet(file: InputFile, spec: TableSpec): Promise<Table> {
  const metadata = await metadataOf(file);
  const columns = decoding(file, () => parquetSchema(metadata).children.map(({ element }) => element));
  const bindings = decoding(file, () =>
    bindColumns(
      file.name,
      columns.map(({ name }) => name),
      spec,
    ),
  );
  const lacking = lackingColumn(bindings, spec);
  if (lacking)
    throw new InputError(file.name, `It has no column for ${lacking}. Name it in settings.json under columns.`);
  for (const binding of bindings) applyUnit(file.name, binding, spec.columns?.[binding.field.name]);
  const length = Number(metadata.num_rows);
  new RowLimit(file.name, bindings.length, spec.mostRows).require(length);

  const table: Table = {
    format: 'Parquet',
    length,
    bindings,
    numbers: {},
    texts: {},
    lines: decoding(file, () => new Float64Array(length).map((_, i) => i + 1)),
    firstCells: {},
    titles: [],
    times: timeParserFor(file.name, bindings, spec),
    warnings: [],
  };
  const pool = new TextPool(file.name);
  const fill = (fillers: Map<Binding, Filler>): Promise<void> => fillColumns(file, metadata, columns, table, fillers);
  const [time, date] = ['time', 'date'].map((kind) => bindings.find(({ field }) => field.kind === kind));
  let needsDates = false;
  const fillers = new Map<Binding, Filler>();
  for (const binding of bindings) {
    const { name, kind } = binding.field;
    if (kind === 'text') {
      table.texts[name] = new Array<string>(length).fill('');
      fillers.set(binding, textFiller(table.texts[name], pool.keeperOf(binding.field)));
    } else if (kind === 'date') fillers.set(binding, () => {});
    else if (kind !== 'time') {
      table.numbers[name] = unknownColumn(length);
      fillers.set(binding, numberFiller(table.numbers[name], binding.factor));
    } else {
      const onUndated = (text: string): number => {
        needsDates ||= /^\d\d?:/.test(text);
        return NaN;
      };
      fillers.set(binding, timeFiller(table, binding, columns[binding.index], onUndated));
    }
  }
  await fill(fillers);
  // The dates may lie after the times in the file, so the few logs that need them are read again.
  if (needsDates && time && date) {
    const dates = new Array<string>(length).fill('');
    await fill(new Map([[date, textFiller(dates, pool)]]));
    // A typed date comes as its midnight.
    const onUndated = (text: string, row: number): number =>
      table.times.fromDateAndTime(dates[row].replace(/T00:00:00.*/, ''), text);
    await fill(new Map([[time, timeFiller(table, time, columns[time.index], onUndated)]]));
  }
  return table;
}

/** A list or a structure has no single value for a row, so its field stays unknown. */
function fillColumns(
  file: InputFile,
  metadata: FileMetaData,
  columns: SchemaElement[],
  { firstCells }: Table,
  fillers: Map<Binding, Filler>,
): Promise<void> {
  const elements = new Set([...fillers.keys()].map(({ index }) => columns[index]));
  const flat = [...elements].filter((element) => !element.num_children && element.repetition_type !== 'REPEATED');
  return forEachPage(file, metadata, flat, (page) => {
    const { element, firstRow, values, places } = page;
    for (const [{ field, index }, fill] of fillers) {
      if (columns[index] !== element) continue;
      if (firstRow === 0 && places[0] >= 0)
        firstCells[field.name] = textsOf(values.slice(places[0], places[0] + 1), element)(0);
      fill(page);
    }
  });
}

/** Converts a dictionary once for all its pages. */
function remembering<T>(convert: (values: DecodedArray, element: SchemaElement) => T): (page: Page) => T {
  let last: { values: DecodedArray; result: T } | undefined;
  return ({ values, element }) => {
    if (last?.values !== values) last = { values, result: convert(values, element) };
    return last.result;
  };
}

function numberFiller(column: Float64Array, factor: number): Filler {
  const numbersIn = remembering(numbersOf);
  return (page) => {
    const { firstRow, places } = page;
    const numbers = numbersIn(page);
    for (let i = 0; i < places.length; i++) if (places[i] >= 0) column[firstRow + i] = factor * numbers[places[i]];
  };
}

function textFiller(column: string[], pool: TextKeeper): Filler {
  const textsIn = remembering(textsOf);
  return (page) => {
    const { firstRow, places } = page;
    const textAt = textsIn(page);
    for (let i = 0, row = firstRow; i < places.length; i++, row++)
      column[row] = places[i] === places[i - 1] ? column[row - 1] : pool.shared(textAt(places[i]), row + 1);
  };
}

function timeFiller(
  { times, numbers, length }: Table,
  { field }: Binding,
  element: SchemaElement,
  onUndated: (text: string, row: number) => number,
): Filler {
  const column = (numbers[field.name] ??= unknownColumn(length));
  const { logical_type: type } = element;
  const isLocal = type?.type === 'TIMESTAMP' && !type.isAdjustedToUTC;
  const [numbersIn, textsIn] = [remembering(numbersOf), remembering(textsOf)];
  return (page) => {
    const { firstRow, places } = page;
    const [instants, textAt] = isInstant(element) ? [numbersIn(page), undefined] : [undefined, textsIn(page)];
    for (let i = 0, row = firstRow; i < places.length; i++, row++) {
      times.line = row + 1;
      const text = textAt?.(places[i]) ?? '';
      column[row] = instants
        ? times.fromTyped(instants[places[i]], isLocal)
        : times.fromText(text) || onUndated(text, row);
    }
  };
}
