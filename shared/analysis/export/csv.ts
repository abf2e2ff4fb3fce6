import { stringify } from 'csv-stringify/sync';
import type { ResultPage } from '../../lake/sql/engine.ts';

export async function* csvChunks(pages: Iterable<ResultPage> | AsyncIterable<ResultPage>): AsyncGenerator<string> {
  // A spreadsheet would run text that starts like a formula. Negative numbers are no text, and stay as they are.
  const cast = { string: (text: string) => (/^[=+\-@\t\r]/.test(text) ? `'${text}` : text), boolean: String };
  let isFirst = true;
  for await (const { columns, rows } of pages) {
    yield stringify(isFirst ? [columns, ...rows] : rows, { cast });
    isFirst = false;
  }
}
