import { stringify } from 'csv-stringify/sync';
import { type ResultPage, sqlText } from '../../lake/sql/engine.ts';
import type { Column } from '../../model/tables.ts';

/** A spreadsheet would run text that starts like a formula. A plain number, such as the edge id -12, is none. */
const FORMULA_STARTS = [...'=+-@\t\r'];
const PLAIN_NUMBER = /^[+-]\d+(\.\d+)?$/;

const harmless = (text: string): string =>
  FORMULA_STARTS.includes(text[0]) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;

/** One cell of text, as `csvChunks` prints it. */
export function csvCell(text: string): string {
  return /[",\r\n]/.test(text) ? stringify([[harmless(text)]], { eof: false }) : harmless(text);
}

export async function* csvChunks(pages: Iterable<ResultPage> | AsyncIterable<ResultPage>): AsyncGenerator<string> {
  const cast = { string: harmless, boolean: String };
  let isFirst = true;
  for await (const { columns, rows } of pages) {
    yield stringify(isFirst ? [columns, ...rows] : rows, { cast });
    isFirst = false;
  }
}

/** DuckDB's expression for what `csvChunks` prints of a column. */
export function csvTextSql({ name, type }: Column): string {
  if (type === 'timestamp') return `strftime(${name}, '%Y-%m-%dT%H:%M:%S.%gZ')`;
  if (type === 'double') return numberTextSql(name);
  if (type !== 'string') return name;
  const startsLikeFormula = `ascii(${name}) IN (${FORMULA_STARTS.map((start) => start.charCodeAt(0)).join(', ')})`;
  const isNumber = `regexp_matches(${name}, ${sqlText(PLAIN_NUMBER.source)})`;
  return `CASE WHEN NOT ${startsLikeFormula} THEN ${name} WHEN ${isNumber} THEN ${name} ELSE '''' || ${name} END`;
}

/** DuckDB prints 3.0, 1.5e-05 and 1e-07 where JavaScript prints 3, 0.000015 and 1e-7. The digits are the same. */
function numberTextSql(name: string): string {
  const text = `CAST(${name} AS varchar)`;
  const lead = `CASE WHEN ${name} < 0 THEN '-' ELSE '' END || CASE WHEN abs(${name}) < 1e-5 THEN '0.00000' ELSE '0.0000' END`;
  return `CASE WHEN ${name} = trunc(${name}) AND abs(${name}) < 1e15 THEN CAST(CAST(${name} AS bigint) AS varchar)
    WHEN abs(${name}) >= 1e-4 THEN ${text}
    WHEN abs(${name}) >= 1e-6 THEN ${lead} || regexp_replace(${text}, '^-|[.]|e.*', '', 'g')
    ELSE replace(${text}, 'e-0', 'e-') END`;
}
