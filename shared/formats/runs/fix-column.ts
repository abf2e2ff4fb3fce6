// Reads the kind of fix from a table's column.
import type { Warned } from '../../base/errors.ts';
import { countOf, listSome } from '../../base/wording.ts';
import { FIX_KINDS, type FixKind, fixCodeOf, UNKNOWN_FIX } from '../../model/fix-kinds.ts';
import type { RecordingFormat } from '../../model/format-settings.ts';
import { type Field, partsOf, type Table } from '../tables/fields.ts';
import { FIX_NUMBERS, fixKindOfWord } from './receivers/fix-codes.ts';

export const FIX_FIELD: Field = { name: 'fix_kind', kind: 'text' };

/** These headers are GGA's name for its field, so their numbers are NMEA's. */
const NMEA_HEADER = /^(fix|gga|gps)qual(ity)?$/;

/** Cells that say nothing. */
const BLANK = /^(|-|n\/?a|nan|null|unknown)$/i;

type FixSettings = Pick<RecordingFormat, 'fixKinds' | 'columns'>;

/**
 * Each row's kind of fix as its code. It is undefined if the log tells none. So it is if a column was taken only for
 * its likely name, and holds no value that is understood.
 */
export function fixKindsOf(fileName: string, table: Table, settings: FixSettings): { codes?: Uint8Array } & Warned {
  const [decoded, cells] = [table.numbers.fix_kind, table.texts.fix_kind];
  const binding = table.bindings.find(({ field }) => field.name === FIX_FIELD.name);
  if (!cells || !binding) return { codes: decoded && new Uint8Array(decoded), warnings: [] };

  const meanings = settings.fixKinds ?? (NMEA_HEADER.test(partsOf(binding.header).name) ? 'nmea' : undefined);
  const codeByCell = new Map<string, number>();
  const codes = new Uint8Array(cells.length);
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (!codeByCell.has(cell)) codeByCell.set(cell, fixCodeOf(kindOfCell(cell, meanings)));
    codes[row] = codeByCell.get(cell) ?? UNKNOWN_FIX;
  }
  const unknown = [...codeByCell].filter(([cell, code]) => code === UNKNOWN_FIX && !BLANK.test(cell));
  const isAnyKnown = codes.some((code) => code !== UNKNOWN_FIX);
  if (binding.isGuess && !isAnyKnown && !settings.fixKinds) return { warnings: [] };
  const values = unknown.map(([cell]) => `"${cell}"`);
  const warning = `${fileName}: the kind of fix is unknown for ${countOf(values.length, 'value')} of "${binding.header}" (${listSome(values)}). Set the vehicle's recording.fixKinds to "nmea", "rtklib" or "ubx" for their numbers, or give each value one of ${FIX_KINDS.join(', ')}, as in { ${values[0]}: "single" }.`;
  return { codes, warnings: values.length > 0 ? [warning] : [] };
}

function kindOfCell(cell: string, meanings: FixSettings['fixKinds']): FixKind | undefined {
  // A spreadsheet or a data frame may write 4 as 4.0.
  const plain = cell.replace(/^(\d+)[.,]0*$/, '$1');
  if (typeof meanings === 'string' && /^\d+$/.test(plain)) return FIX_NUMBERS[meanings][Number(plain)];
  const listed = typeof meanings === 'object' ? Object.entries(meanings) : [];
  const own = listed.find(([value]) => [cell, plain].some((text) => text.toLowerCase() === value.toLowerCase()));
  return own?.[1] ?? fixKindOfWord(cell);
}
