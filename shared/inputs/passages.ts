import { InputError } from '../errors.ts';
import { countOf } from '../format.ts';
import { LineTally } from './column-store.ts';
import type { Field } from './columns.ts';
import type { RecordingOptions } from './recording.ts';
import { readTable, type TableReading, textAt } from './table.ts';
import type { BalisePassage, InputFile, Warned } from './types.ts';

export const BALISE_ID: Field = { name: 'balise_id', kind: 'text', aliases: ['balise', 'eurobalise', 'nidbg'] };

export async function readPassages(
  file: InputFile,
  { format, timestampZone }: RecordingOptions,
): Promise<Warned & { passages: BalisePassage[]; reading: TableReading }> {
  const time = { zone: timestampZone, dateOrder: format.dateOrder };
  const table = await readTable(file, { fields: [{ ...BALISE_ID, required: true }], time });
  const { warnings, reading } = table;
  const unusable = new LineTally();
  const distinct = new Map<string, BalisePassage>();
  table.values.timestamp?.forEach((epochUs, row) => {
    const baliseId = textAt(table, 'balise_id', row);
    if (baliseId === undefined || Number.isNaN(epochUs)) unusable.add(table.lines[row]);
    else distinct.set(`${epochUs} ${baliseId}`, { epochUs, baliseId });
  });
  if (unusable.count > 0 && distinct.size === 0) {
    const problem = 'No row has both a usable time and a balise id. Write times as ISO 8601 or Unix time.';
    throw new InputError(file.name, problem, unusable.first[0]);
  }
  if (unusable.count > 0) {
    warnings.push(
      `${file.name}: Left out ${countOf(unusable.count, 'row')} with no usable time or balise id (${unusable.toString()}).`,
    );
  }
  return { passages: [...distinct.values()].sort((a, b) => a.epochUs - b.epochUs), warnings, reading };
}
