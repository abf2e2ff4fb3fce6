import type { InputFile } from '../files/input-file.ts';
import { forEachLine } from '../files/text.ts';
import type { Table, TableSpec } from './fields.ts';
import { LineReader } from './lines.ts';

export const isWorkbook = (fileName: string): boolean => /\.xlsx(\.gz)?$/i.test(fileName);

/** Reads the given fields from delimited text or an Excel workbook. */
export async function readTable(file: InputFile, spec: TableSpec): Promise<Table> {
  if (isWorkbook(file.name)) return (await import('./xlsx.ts')).readXlsx(file, spec);
  const reader = new LineReader(file, spec);
  return reader.finish(
    await forEachLine(file, (bytes, start, end, line, isEnded) => reader.add(bytes, start, end, line, isEnded)),
  );
}
