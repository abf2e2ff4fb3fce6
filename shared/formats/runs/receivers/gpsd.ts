// Reads what `gpspipe -w` saves.
import type { Warned } from '../../../base/errors.ts';
import { countOf } from '../../../base/wording.ts';
import { fixCodeOf } from '../../../model/fix-kinds.ts';
import type { InputFile } from '../../files/input-file.ts';
import { LineTally } from '../../files/line-tally.ts';
import { forEachLine } from '../../files/text.ts';
import type { Table, TableSpec } from '../../tables/fields.ts';
import { type GpsdAttitude, type GpsdPosition, gpsdReportIn } from './gpsd-reports.ts';
import { definedClock, GrowingColumns, scaleWarnings, tableOf } from './point-log.ts';
import { busiestOf, leftOutWarning, wantedSource } from './sources.ts';
import { channelsAt, LONGEST_ATTITUDE_STEP } from './timed-channels.ts';

const SOURCES = {
  timestamp: 'TPV time',
  latitude: 'TPV lat',
  longitude: 'TPV lon',
  height: 'TPV altHAE',
  speed: 'TPV speed',
  fix_kind: 'TPV status',
  roll: 'ATT roll',
  pitch: 'ATT pitch',
  yaw: 'ATT heading',
};

const MEASURED = ['latitude', 'longitude', 'height', 'speed'] as const;
const ANGLES = ['roll', 'pitch', 'yaw'] as const;

/** By class of report, the one device that is read. */
type Devices = Record<'TPV' | 'ATT', string | undefined>;

export async function readGpsd(file: InputFile, spec: TableSpec): Promise<Table> {
  let read = await gather(file, spec);
  const { TPV: positions, ATT: attitudes } = read.epochs.counts;
  const wanted = wantedSource(file.name, spec, positions);
  const device = wanted ?? busiestOf(positions) ?? '';
  const devices = { TPV: device, ATT: attitudes.has(device) ? device : busiestOf(attitudes) };
  if (positions.size > 1 || attitudes.size > 1) read = await gather(file, spec, devices);

  const leftOut = new Map([...positions].filter(([name]) => name !== device));
  const times = definedClock(file.name, spec, 'gpsd', 'utc');
  const warnings = [
    ...read.warnings,
    ...scaleWarnings(file.name, times, 'gpsd'),
    ...(leftOut.size > 0 && wanted === undefined ? [leftOutWarning(file.name, spec, device, leftOut)] : []),
  ];
  const notes = [
    ...(device ? [`source: the device ${device}`] : []),
    ...(devices.ATT && devices.ATT !== device ? [`source of attitude: the device ${devices.ATT}`] : []),
  ];
  return tableOf(
    { format: 'gpsd JSON', columns: read.epochs.finish(), sources: SOURCES, times, notes, warnings },
    spec,
  );
}

async function gather(file: InputFile, spec: TableSpec, devices?: Devices): Promise<{ epochs: GpsdEpochs } & Warned> {
  const epochs = new GpsdEpochs(file.name, spec.mostRows);
  const damaged = new LineTally();
  const warnings = await forEachLine(file, (bytes, start, end, line) => {
    const report = gpsdReportIn(bytes.toString('utf8', start, end));
    if (report === 'damaged') damaged.add(line);
    else if (report && (!devices || devices[report.type] === report.device)) epochs.add(report, line);
  });
  if (damaged.count > 0)
    warnings.push(`${file.name}: ${countOf(damaged.count, 'report')} left out, cut off or garbled (${damaged}).`);
  return { epochs, warnings };
}

/** Gathers the reports of each epoch into one row. */
export class GpsdEpochs {
  /** By class and device, the epochs with a position, and the reports with an angle. */
  readonly counts = { TPV: new Map<string, number>(), ATT: new Map<string, number>() };
  private readonly points: GrowingColumns<(typeof MEASURED)[number] | 'timestamp' | 'fix_kind'>;
  private readonly attitudes: GrowingColumns<(typeof ANGLES)[number] | 'time'>;
  private lastDevice = '';

  constructor(fileName: string, mostRows: number | undefined) {
    this.points = new GrowingColumns(fileName, [...MEASURED, 'timestamp', 'fix_kind'], mostRows);
    this.attitudes = new GrowingColumns(fileName, [...ANGLES, 'time'], mostRows);
  }

  add(report: GpsdPosition | GpsdAttitude, line: number): void {
    if (report.type === 'TPV') this.addPosition(report, line);
    else this.addAttitude(report, line);
  }

  finish(): Record<string, Float64Array> {
    const columns = this.points.filled();
    const epochs = { line: columns.line, time: columns.timestamp };
    return { ...columns, ...channelsAt(epochs, this.attitudes.filled(), ANGLES, LONGEST_ATTITUDE_STEP) };
  }

  /** gpsd reports an epoch again whenever it has learnt more about it. */
  private addPosition(report: GpsdPosition, line: number): void {
    const { points } = this;
    const isSameEpoch = report.time === this.lastTime() && report.device === this.lastDevice;
    const row = isSameEpoch ? points.length - 1 : points.add(line);
    const { columns } = points;
    this.lastDevice = report.device;
    columns.timestamp[row] = report.time;
    if (Number.isNaN(report.latitude + report.longitude)) return;
    if (Number.isNaN(columns.latitude[row])) this.count(report);
    for (const name of MEASURED) if (!Number.isNaN(report[name])) columns[name][row] = report[name];
    // A report from a sentence that cannot tell more must not undo what another has told.
    if (report.fixKind !== 'single' || Number.isNaN(columns.fix_kind[row]))
      columns.fix_kind[row] = fixCodeOf(report.fixKind);
  }

  /** A report without a time belongs to the epoch before it. */
  private addAttitude(report: GpsdAttitude, line: number): void {
    const { roll, pitch, yaw } = report;
    const time = report.time || this.lastTime();
    if (!time || ![roll, pitch, yaw].some(Number.isFinite)) return;
    this.count(report);
    const { attitudes } = this;
    const row = attitudes.columns.time[attitudes.length - 1] === time ? attitudes.length - 1 : attitudes.add(line);
    const { columns } = attitudes;
    columns.time[row] = time;
    for (const name of ANGLES) if (Number.isNaN(columns[name][row])) columns[name][row] = report[name];
  }

  private lastTime(): number | undefined {
    return this.points.columns.timestamp[this.points.length - 1];
  }

  private count({ type, device }: GpsdPosition | GpsdAttitude): void {
    this.counts[type].set(device, (this.counts[type].get(device) ?? 0) + 1);
  }
}
