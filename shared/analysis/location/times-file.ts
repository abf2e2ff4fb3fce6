// A file of times to locate: any log that has a time, with whatever else it holds.
import { InputError, type Warned } from '../../base/errors.ts';
import type { InputFile } from '../../formats/files/input-file.ts';
import { type Log, noUsableRow, readLog, rowsWarning } from '../../formats/runs/log.ts';
import { spreadOverSeconds, wholeSecondsDoubt } from '../../formats/runs/times/whole-seconds.ts';
import type { Binding, Field } from '../../formats/tables/fields.ts';
import { columnsIn, type RecordingFormat } from '../../model/format-settings.ts';
import type { OutputColumn } from '../export/row-files.ts';

export interface TimesFile extends Warned {
  /** In the order of the file. NaN where a row has no usable time. */
  epochUs: Float64Array;
  /** Its columns under their own names. Those of a table are text, as it has them. */
  columns: OutputColumn[];
}

/** What a receiver's own format holds. No header resembles them, since a table's columns are all kept as text. */
const RECEIVER_FIELDS = ['latitude', 'longitude', 'height', 'roll', 'pitch', 'yaw', 'speed'].map((name): Field => ({
  name,
  kind: 'number',
  resembles: /(?!)/,
}));

/** The times that railtruth writes, so that its own files need no format. The first is the more exact. */
const OWN_TIME_COLUMNS = ['epoch_us', 'recorded_at'];

const TIMESTAMP = 'timestamp';

function withAllColumns(headers: string[], bindings: Binding[]): Binding[] {
  const named = headers.slice(0, headers.findLastIndex(Boolean) + 1).map((header, index): Binding => {
    const field: Field = { name: `column_${index + 1}`, kind: 'text', isFreeText: true };
    return { field, index, header, unit: '', factor: 1 };
  });
  // The result has a column of this name, with the same instant.
  const isAnswered = ({ header }: Binding): boolean =>
    [TIMESTAMP, 'epoch_us'].includes(header) && bindings.some((time) => time.header === header);
  return [...bindings, ...named.filter((binding) => !isAnswered(binding))];
}

async function readWithTime(file: InputFile, format: RecordingFormat & { timestampZone?: string }): Promise<Log> {
  const { [TIMESTAMP]: given, ...columns } = columnsIn(format);
  let headers: string[] = [];
  const read = (time: typeof given): Promise<Log> =>
    readLog(file, {
      fields: RECEIVER_FIELDS,
      columns: {
        ...Object.fromEntries(Object.entries(columns).filter(([name]) => !isReceiverField(name))),
        [TIMESTAMP]: time,
      },
      timestampZone: format.timestampZone,
      time: format,
      receiver: format,
      takesGnssSpeed: true,
      rebind(names, bindings) {
        if (OWN_TIME_COLUMNS.some((name) => names.includes(name))) headers = names;
        return withAllColumns(names, bindings);
      },
      lacks: () => undefined,
    });
  return read(given).catch((error: unknown) => {
    const name = OWN_TIME_COLUMNS.find((own) => headers.includes(own));
    if (given || !name || !(error instanceof InputError)) throw error;
    return read({ name });
  });
}

const isReceiverField = (name: string): boolean => RECEIVER_FIELDS.some((field) => field.name === name);

export async function readTimes(
  file: InputFile,
  format: RecordingFormat & { timestampZone?: string },
): Promise<TimesFile> {
  const log = await readWithTime(file, format);
  const epochUs = log.epochUs.map((time) => (time > 0 ? Math.round(time) : NaN));
  const untimed: number[] = [];
  epochUs.forEach((time, row) => Number.isNaN(time) && untimed.push(row));
  if (untimed.length === log.length) throw noUsableRow(file.name, log, [], true);
  if (format.spreadTimes) spreadOverSeconds(epochUs);
  const columns = log.bindings.flatMap(({ field: { name, isFreeText }, header }): OutputColumn[] => {
    if (isFreeText) return [{ name: header || name, type: 'string', values: log.texts[name] ?? [] }];
    return isReceiverField(name) ? [{ name, type: 'double', values: log.numbers[name] ?? [] }] : [];
  });
  const coarse = wholeSecondsDoubt(epochUs, "--log-format's ");
  return {
    epochUs,
    columns,
    warnings: [
      ...log.warnings,
      ...(coarse ? [`${file.name}: ${coarse}`] : []),
      ...rowsWarning(file.name, log, untimed, 'with no usable time'),
    ],
  };
}
