// For formats that define their own fields, units and time scale.
import type { ColumnFormat } from '../../../model/format-settings.ts';
import { splitName } from '../../../model/upload-names.ts';
import type { Table, TableSpec } from '../../tables/fields.ts';
import { RowLimit } from '../../tables/limits.ts';
import type { TimeScale } from '../../tables/time-scales.ts';
import { TimeParser } from '../../tables/times.ts';

/** Columns that grow a row at a time. A value is NaN until it is set, and `columns` is replaced as they grow. */
export class GrowingColumns<Name extends string> {
  length = 0;
  columns: Record<Name | 'line', Float64Array>;
  private readonly names: (Name | 'line')[];
  private readonly limit: RowLimit;
  private all: Float64Array[];

  constructor(fileName: string, names: readonly Name[], mostRows?: number) {
    this.names = ['line', ...names];
    this.limit = new RowLimit(fileName, names.length, mostRows);
    this.all = this.names.map(() => new Float64Array(0));
    this.columns = this.named(this.all);
  }

  /** Returns the new row. In a binary file, `line` counts the records. */
  add(line: number): number {
    if (this.length === this.all[0].length) {
      this.all = this.limit.grown(this.all, line);
      this.columns = this.named(this.all);
    }
    for (const column of this.all) column[this.length] = NaN;
    this.all[0][this.length] = line;
    return this.length++;
  }

  push(line: number, values: Record<Name, number>): void {
    const row = this.add(line);
    for (const name in values) this.columns[name][row] = values[name];
  }

  filled(): Record<Name | 'line', Float64Array> {
    return this.named(this.all.map((column) => column.subarray(0, this.length)));
  }

  private named(columns: Float64Array[]): Record<Name | 'line', Float64Array> {
    return Object.fromEntries(this.names.map((name, i) => [name, columns[i]])) as Record<Name | 'line', Float64Array>;
  }
}

const ATTITUDE = ['roll', 'pitch', 'yaw', 'yaw_rate'];

/** `columns` in the settings is about a vehicle's tables. Only null, and an angle's scale of -1, also hold for other formats. */
export function inversionsIn({ columns = {} }: TableSpec): Record<string, ColumnFormat> {
  const inverted = ATTITUDE.filter((name) => columns[name]?.scale === -1 && !columns[name].name);
  return Object.fromEntries(inverted.map((name) => [name, { scale: -1 }]));
}

/** Where the user sets `key` for this log. */
export const settingName = ({ settingsKey = "--log-format's " }: TableSpec, key: string): string => settingsKey + key;

/** A setting that is given for all of a vehicle's files, or by the run's or the file's name. */
export function settingFor<T extends string | number>(
  fileName: string,
  setting: T | Record<string, T> | undefined,
): T | undefined {
  if (typeof setting !== 'object') return setting;
  const name = baseName(fileName);
  return Object.entries(setting).find(([key]) => [name, runOf(fileName)].includes(key.normalize()))?.[1];
}

const baseName = (fileName: string): string => fileName.replace(/.*[\\/]/s, '').normalize();

export const runOf = (fileName: string): string => splitName(baseName(fileName)).stem;

/** The clock of a format that defines its scale. `timeScale` in the settings wins, as it does over a header. */
export function definedClock(
  fileName: string,
  { time, settingsKey = '' }: TableSpec,
  format: string,
  defined: TimeScale,
): TimeParser {
  const scale = !time?.timeScale || time.timeScale === 'local' ? defined : time.timeScale;
  const source = scale === defined ? `as ${format} defines` : 'as timeScale says';
  return new TimeParser(fileName, { scale, isSet: true, source, zone: 'UTC', settingsKey });
}

/** For a format in UTC: a `timeScale` that was set for the vehicle's tables would put its times 18 s wrong. */
export function scaleWarnings(fileName: string, { clock }: TimeParser, format: string): string[] {
  if (clock.scale === 'utc') return [];
  return [
    `${fileName}: ${format} gives UTC, but its times are read as "${clock.scale}", since ${clock.settingsKey}timeScale says so. If that is meant for other files, name the scale in their headers, and remove the setting.`,
  ];
}

export interface PointLog extends Pick<Table, 'format' | 'times' | 'notes' | 'warnings'> {
  columns: Record<string, Float64Array>;
  /** By field, what the format calls it. */
  sources: Record<string, string>;
  /** Otherwise its speed is from GNSS or the INS. */
  hasWheelSpeed?: boolean;
}

/** The fields that are asked for, and that some point has. */
export function tableOf({ columns, sources, hasWheelSpeed, ...log }: PointLog, spec: TableSpec): Table {
  const inversions = inversionsIn(spec);
  const bindings = spec.fields
    .filter(({ name }) => !spec.columns?.[name]?.isIgnored)
    .filter(({ name }) => name in sources && (name !== 'speed' || hasWheelSpeed || spec.takesGnssSpeed))
    .filter(({ name }) => ['timestamp', 'latitude', 'longitude'].includes(name) || columns[name].some(Number.isFinite))
    .map((field, index) => ({ field, index, header: sources[field.name], unit: '', factor: 1 }));
  const numbers = Object.fromEntries(bindings.map(({ field: { name } }) => [name, columns[name]]));
  for (const name of Object.keys(inversions)) numbers[name]?.forEach((value, i, values) => (values[i] = -value));
  const lines = columns.line;
  return {
    ...log,
    isWgs84: true,
    length: lines.length,
    bindings,
    numbers,
    texts: {},
    lines,
    firstCells: {},
    titles: [],
  };
}
