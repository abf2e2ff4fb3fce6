// What recordings, balise passages and candidates' logs have in common: their formats, and how they give a row's time.
import { InputError } from '../../base/errors.ts';
import { countOf } from '../../base/wording.ts';
import type { InputFile } from '../files/input-file.ts';
import { LineTally } from '../files/line-tally.ts';
import { isBinary } from '../files/text.ts';
import type { Binding, Field, Table, TableSpec } from '../tables/fields.ts';
import { withLikelyColumns } from './column-names.ts';
import { readerFor, startsAsLog } from './log-formats.ts';
import { hasTime, TIME_FIELDS, withLikelyTimeColumns } from './times/time-columns.ts';
import { type UtcTimes, utcTimesOf } from './times/utc-times.ts';

/** s. This allows for a log with one row a minute, and some jitter. */
const LONGEST_USUAL_STEP = 75;

export const SPEED_FIELD: Field = { name: 'speed', kind: 'speed', aliases: 'velocity vel' };

export interface Log extends Table, UtcTimes {
  /** The names of all its columns. A receiver's own format has none. */
  headers: string[];
}

/** Adds the fields for the time, and the guesses at columns. `headersOf` learns the header that each binding is from. */
export function logSpecOf(given: TableSpec, headersOf?: WeakMap<Binding, string[]>): TableSpec {
  return {
    ...given,
    fields: [...TIME_FIELDS, ...given.fields],
    rebind(headers, found) {
      const guessed = withLikelyColumns(headers, withLikelyTimeColumns(headers, found, given), given);
      const bindings = given.rebind?.(headers, guessed) ?? guessed;
      for (const binding of bindings) headersOf?.set(binding, headers);
      return bindings;
    },
    lacks: (has) => given.lacks(has) ?? (hasTime(has) ? undefined : 'timestamp'),
  };
}

export const looksLikeLog = (file: InputFile, given: TableSpec): Promise<boolean> =>
  startsAsLog(file, logSpecOf(given));

/**
 * Reads a log in any of the formats. `given` need not name the fields for the time.
 * `longestStep` (s) is the most that usually lies between two rows.
 */
export async function readLog(file: InputFile, given: TableSpec, longestStep = LONGEST_USUAL_STEP): Promise<Log> {
  const headersOf = new WeakMap<Binding, string[]>();
  const spec = logSpecOf(given, headersOf);
  const table = await (await readerFor(file, spec))(file, spec);
  return { ...logOf(file.name, table, spec, longestStep), headers: headersOf.get(table.bindings[0]) ?? [] };
}

/** Gives a table's rows their times. `spec` is from `logSpecOf`. */
export function logOf(fileName: string, table: Table, spec: TableSpec, longestStep = LONGEST_USUAL_STEP): Log {
  const times = utcTimesOf(fileName, table, spec, longestStep);
  const bindings = table.bindings.filter(
    ({ field }) => !TIME_FIELDS.includes(field) || times.timeFields.includes(field.name),
  );
  return { ...table, ...times, headers: [], bindings, warnings: [...table.warnings, ...times.warnings] };
}

/** A warning that names the lines of `rows`, if there are any. */
export function rowsWarning(fileName: string, { lines }: Table, rows: number[], problem: string): string[] {
  const named = LineTally.of(lines, rows);
  return rows.length > 0 ? [`${fileName}: ${countOf(rows.length, 'row')} ${problem} (${named}).`] : [];
}

const quoted = (cell = ''): string =>
  cell === '' ? 'nothing' : isBinary(cell) ? 'binary data' : `"${cell.slice(0, 80)}"`;

function firstCellsOf({ bindings, firstCells }: Log, fields: string[]): string {
  const columns = bindings.filter(({ field }) => fields.includes(field.name));
  return `The first has ${columns.map(({ field, header }) => `${quoted(firstCells[field.name])} under "${header}"`).join(' and ')}`;
}

/**
 * Says why a log has no row to use.
 * `placeFields` give a row's position, and `hasPlace` tells that some row has one.
 */
export function noUsableRow(fileName: string, log: Log, placeFields: string[], hasPlace: boolean): InputError {
  const refusal = (problem: string): InputError => new InputError(fileName, problem, log.lines[0]);
  if (log.length === 0) return refusal('It has no rows of data. Export it again.');
  const hasTimes = log.epochUs.some((time) => time > 0);
  // A receiver's own format has no cells to quote, and no columns to name.
  if (Object.keys(log.firstCells).length === 0 && log.isWgs84) {
    const lack = hasTimes ? 'both a time and a position' : 'a time';
    return refusal(
      `No point of this ${log.format} log has ${lack}. Use a log from while the receiver had a fix, with its times.`,
    );
  }
  if (log.misfit && !hasTimes && !hasPlace)
    return refusal(
      `No row has as many cells as the header. The first is ${quoted(log.misfit)}. Give every column one name.`,
    );
  const problems: string[] = [];
  if (!hasTimes) {
    const isUndated = /^[\d:.,]+(e[+-]?\d+)?Z?$/i.test(log.firstCells.timestamp ?? '') && !log.firstCells.date;
    problems.push(
      `No row has a usable time. ${firstCellsOf(log, log.timeFields)}${isUndated ? ', which has no date' : ''}.`,
      'Give times such as 2025-01-13T05:00:00Z, or name the columns in settings.json: timestamp with date, or gps_week with gps_tow.',
    );
  }
  if (!hasPlace) {
    problems.push(
      `No row has a usable position. ${firstCellsOf(log, placeFields)}.`,
      'Check the unit and scale of these columns, and crs, in settings.json.',
    );
  }
  return refusal(
    problems.join(' ') ||
      `No row has both a time and a position. ${firstCellsOf(log, [...log.timeFields, ...placeFields])}. Put the two in one row.`,
  );
}
