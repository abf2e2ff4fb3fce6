import { InputError, type Warned } from '../../base/errors.ts';
import type { BalisePassage } from '../../model/recording.ts';
import type { InputFile } from '../files/input-file.ts';
import { readTable } from '../tables/table.ts';
import { TIME_FIELD } from './log.ts';
import type { RecordingOptions } from './recording.ts';

export async function readPassages(
  file: InputFile,
  { format, timestampZone }: RecordingOptions,
): Promise<{ passages: BalisePassage[] } & Warned> {
  const { numbers, texts, lines } = await readTable(file, {
    fields: [TIME_FIELD, { name: 'balise_id', kind: 'text' }],
    timestampZone,
    dateOrder: format.dateOrder,
    lacks: (has) => ['timestamp', 'balise_id'].find((name) => !has(name)),
  });
  const passages = (texts.balise_id ?? []).map((baliseId, i) => {
    const epochUs = numbers.timestamp?.[i];
    if (!epochUs || !baliseId)
      throw new InputError(file.name, 'The row has no usable time or balise_id. Mend or delete it.', lines[i]);
    return { epochUs, baliseId };
  });
  return { passages: passages.sort((a, b) => a.epochUs - b.epochUs), warnings: [] };
}
