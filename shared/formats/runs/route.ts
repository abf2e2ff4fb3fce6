import { InputError, type Warned } from '../../base/errors.ts';
import type { RouteFormat } from '../../model/format-settings.ts';
import type { RouteEntry } from '../../model/recording.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Field } from '../tables/fields.ts';
import { readTable } from '../tables/table.ts';

export const EDGE_FIELD: Field = { name: 'edge_id', kind: 'text', aliases: 'edge track_edge_id netelement_id' };
export const DIRECTION_FIELD: Field = { name: 'direction', kind: 'text' };

/** Matching copies the line of each. A day's run has some thousands. */
const MOST_ENTRIES = 100_000;

export function directionOf(text: string | undefined, fileName: string, line?: number): RouteEntry['direction'] {
  const word = text?.toLowerCase() || undefined;
  if (word === undefined || word === 'forward' || word === 'reverse') return word;
  throw new InputError(
    fileName,
    `The direction "${text}" is unknown. Write forward or reverse, or leave it empty.`,
    line,
  );
}

export async function readRoute(file: InputFile, format: RouteFormat): Promise<{ entries: RouteEntry[] } & Warned> {
  const { texts, lines, warnings } = await readTable(file, {
    fields: [EDGE_FIELD, DIRECTION_FIELD],
    ...format,
    mostRows: MOST_ENTRIES,
    lacks: (has) => (has('edge_id') ? undefined : 'edge_id'),
  });
  const entries = (texts.edge_id ?? []).map((edgeId, i) => {
    if (edgeId === '')
      throw new InputError(
        file.name,
        'The row has no edge_id, or not as many cells as the header. Mend or delete it.',
        lines[i],
      );
    return { edgeId, direction: directionOf(texts.direction?.[i], file.name, lines[i]), line: lines[i] };
  });
  if (entries.length === 0) throw new InputError(file.name, 'It lists no edge. Give the edges driven, in order.');
  return { entries, warnings };
}
