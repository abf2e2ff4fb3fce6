import { InputError, type Warned } from '../../base/errors.ts';
import type { BalisePassage } from '../../model/recording.ts';
import type { InputFile } from '../files/input-file.ts';
import { noUsableRow, readLog, rowsWarning } from './log.ts';
import type { RecordingOptions } from './recording.ts';
import { inTimeOrder } from './times/time-order.ts';

/** Seconds from one balise to the next. */
const LONGEST_STEP = 3600;

/** Each is kept as an object, in memory and in the lake. */
const MOST_PASSAGES = 100_000;

export async function readPassages(
  file: InputFile,
  { format, timestampZone, passages: own }: RecordingOptions,
): Promise<{ passages: BalisePassage[]; timeScale: string } & Warned> {
  const { dateOrder, aroundYear, timeScale, timeEpoch } = format;
  const log = await readLog(
    file,
    {
      fields: [{ name: 'balise_id', kind: 'text' }],
      columns: own?.columns,
      timestampZone,
      mostRows: MOST_PASSAGES,
      time: { dateOrder, aroundYear, ...own },
      usualTime: timeScale === 'gps' || timeScale === 'tai' ? { timeScale, timeEpoch } : undefined,
      settingsKey: "the vehicle's passages.",
      lacks: (has) => (has('balise_id') ? undefined : 'balise_id'),
    },
    LONGEST_STEP,
  );
  const { epochUs, lines } = log;
  const ids = log.texts.balise_id ?? [];
  if (log.length > 0 && epochUs.every(Number.isNaN)) throw noUsableRow(file.name, log, [], true);
  const nameless = ids.indexOf('');
  if (nameless >= 0) throw new InputError(file.name, 'The row has no balise_id. Mend or delete it.', lines[nameless]);
  const all = [...ids.keys()];
  const untimed = all.filter((row) => Number.isNaN(epochUs[row]));
  const { rows, warnings } = inTimeOrder(
    file.name,
    log,
    Uint32Array.from(all).filter((row) => epochUs[row] > 0),
  );
  return {
    passages: Array.from(rows, (row) => ({ epochUs: epochUs[row], baliseId: ids[row] })),
    timeScale: log.timeScale,
    warnings: [...log.warnings, ...rowsWarning(file.name, log, untimed, 'with no usable time left out'), ...warnings],
  };
}
