import { stringify } from 'csv-stringify/sync';
import type { ResultPage } from '../../lake/sql/engine.ts';

/** A spreadsheet would run text that starts like a formula. A plain number, such as the edge id -12, is none. */
function harmless(text: string): string {
  return /^[=+\-@\t\r]/.test(text) && !/^[+-]\d+(\.\d+)?$/.test(text) ? `'${text}` : text;
}

export async function* csvChunks(pages: Iterable<ResultPage> | AsyncIterable<ResultPage>): AsyncGenerator<string> {
  const cast = { string: harmless, boolean: String };
  let isFirst = true;
  for await (const { columns, rows } of pages) {
    yield stringify(isFirst ? [columns, ...rows] : rows, { cast });
    isFirst = false;
  }
}
