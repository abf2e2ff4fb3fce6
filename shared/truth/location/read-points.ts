// Reads a day's points straight from their Parquet file, so that it needs no SQL engine.
import { Readable } from 'node:stream';
import { type FileMetaData, parquetMetadata, parquetSchema } from 'hyparquet';
import { unknownColumn } from '../../base/columns.ts';
import { UserError } from '../../base/errors.ts';
import { fillNumbers, fillTexts } from '../../formats/parquet/fill.ts';
import { forEachPage } from '../../formats/parquet/pages.ts';
import { type DayId, dayName, lakeKeys } from '../../lake/layout.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { readOwnTable } from '../../lake/table-files.ts';
import { CHECK_NAMES, perCheck, type Status, STATUSES } from '../../model/checks.ts';
import { grossFaults, joinPoints, POINT_COLUMNS, type PointNumber, slicePoints, type TruthPoints } from './points.ts';
import type { TimeRange } from './source.ts';

const LONGEST_FOOTER = 1 << 23; // bytes

const NUMBERS = new Set([...Object.values(POINT_COLUMNS), ...CHECK_NAMES.map((name) => `${name}_error`)]);
const TEXTS = ['run_id', 'edge_id', 'status'];

/** By run, at least the day's points within a span of time. */
export async function readDayPoints(lake: ObjectStore, id: DayId, span: TimeRange): Promise<Map<string, TruthPoints>> {
  const key = lakeKeys.table('points', id);
  const [bytes, limits] = await Promise.all([
    lake.read(key),
    readOwnTable(lake, 'thresholds', id, ['check_name', 'threshold']),
  ]);
  if (!bytes || !limits)
    throw new UserError(`The tables of ${dayName(id)} are being replaced, or are not whole. See "railtruth status".`);
  const { length, numbers, texts } = await readColumns(key, bytes, span);
  // A file of an earlier release lacks the columns that were added since.
  const column = (name: string): Float64Array => numbers.get(name) ?? unknownColumn(length);
  const [runIds, edgeId, statuses] = TEXTS.map((name) => texts.get(name) ?? []);
  const named = Object.entries(POINT_COLUMNS).map(([name, inTable]) => [name, column(inTable)]);
  const all: TruthPoints = {
    ...(Object.fromEntries(named) as Record<PointNumber, Float64Array>),
    edgeId,
    status: new Float64Array(length).map((_, i) => STATUSES.indexOf(statuses[i] as Status)),
    gross: grossFaults(
      perCheck(({ name }) => column(`${name}_error`)),
      (name) => Number(limits.threshold[limits.check_name.indexOf(name)]),
    ),
  };
  const parts = new Map<string, TruthPoints[]>();
  for (let from = 0, to = 1; from < length; from = to++) {
    while (runIds[to] === runIds[from]) to++;
    const part = to - from === length ? all : slicePoints(all, from, to);
    parts.set(runIds[from], [...(parts.get(runIds[from]) ?? []), part]);
  }
  return new Map([...parts].map(([run, own]) => [run, joinPoints(own)]));
}

interface DecodedColumns {
  length: number;
  numbers: Map<string, Float64Array>;
  texts: Map<string, string[]>;
}

async function readColumns(name: string, bytes: Uint8Array, span: TimeRange): Promise<DecodedColumns> {
  const metadata = groupsWithin(parquetMetadata(new Uint8Array(bytes.subarray(-LONGEST_FOOTER)).buffer), span);
  const length = Number(metadata.num_rows);
  const elements = parquetSchema(metadata)
    .children.map(({ element }) => element)
    .filter((element) => NUMBERS.has(element.name) || TEXTS.includes(element.name));
  const numbers = new Map<string, Float64Array>();
  const texts = new Map<string, string[]>();
  for (const element of elements) {
    if (NUMBERS.has(element.name)) numbers.set(element.name, unknownColumn(length));
    else texts.set(element.name, new Array<string>(length).fill(''));
  }
  const file = { name, size: bytes.length, open: () => Readable.from([bytes]) };
  await forEachPage(file, metadata, elements, (page) => {
    const column = numbers.get(page.element.name);
    if (column) fillNumbers(column, page);
    else fillTexts(texts.get(page.element.name) ?? [], page);
  });
  return { length, numbers, texts };
}

/** Leaves out the row groups that lie outside the span, so that an hour of a long day is quick to read. */
function groupsWithin(metadata: FileMetaData, [from, to]: TimeRange): FileMetaData {
  const groups = metadata.row_groups.filter(({ columns }) => {
    const times = columns.find(({ meta_data: data }) => data?.path_in_schema[0] === POINT_COLUMNS.epochUs);
    const { min_value: first = -Infinity, max_value: last = Infinity } = times?.meta_data?.statistics ?? {};
    return Number(first) <= to && Number(last) >= from;
  });
  return { ...metadata, row_groups: groups, num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n) };
}
