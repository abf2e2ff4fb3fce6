import { type GpsdAttitude, type GpsdPosition, gpsdReportIn } from '../runs/receivers/gpsd-reports.ts';
import { GpsdEpochs } from '../runs/receivers/gpsd.ts';
import type { Table } from '../tables/fields.ts';
import type { StreamContext } from './context.ts';
import { type EpochRow, OpenEpoch } from './open-epoch.ts';
import { type ReceiverStream, tableOfEpoch, wantedSourceOf, warnOfOtherSource } from './receiver-stream.ts';

export class GpsdStream implements ReceiverStream {
  /** A report with a position has come, and one with an angle. */
  hasPositions = false;
  hasAttitude = false;
  private readonly context: StreamContext;
  /** By class of report, the one device that is read. */
  private readonly devices: Partial<Record<'TPV' | 'ATT', string>>;
  private readonly epoch: OpenEpoch<{ report: GpsdPosition | GpsdAttitude; line: number }>;

  constructor(context: StreamContext) {
    this.context = context;
    this.devices = { TPV: wantedSourceOf(context) };
    this.epoch = new OpenEpoch(() => {
      const epochs = new GpsdEpochs(context.name, undefined);
      return { add: ({ report, line }) => epochs.add(report, line), finish: () => epochs.finish() };
    });
  }

  /** Undefined if the line has nothing that is read. */
  addLine(text: string, line: number): Table[] | undefined {
    const report = gpsdReportIn(text);
    if (!report) return undefined;
    if (report === 'damaged') this.context.warn('a report is cut off or garbled, and is left out.', line);
    return report !== 'damaged' && this.isRead(report) ? this.tablesOf(this.epoch.add({ report, line })) : [];
  }

  close(): Table[] {
    return this.tablesOf(this.epoch.close());
  }

  private isRead(report: GpsdPosition | GpsdAttitude): boolean {
    const { devices } = this;
    const { device } = report;
    if (report.type === 'TPV' && Number.isFinite(report.latitude)) {
      this.hasPositions = true;
      devices.TPV ??= device;
      if (device !== devices.TPV) warnOfOtherSource(this.context, devices.TPV, device);
    } else if (report.type === 'ATT' && [report.roll, report.pitch, report.yaw].some(Number.isFinite)) {
      this.hasAttitude = true;
      // As in the batch, the device of the positions is preferred.
      if (device === devices.TPV || devices.ATT === undefined) devices.ATT = device;
    }
    return device === devices[report.type];
  }

  private tablesOf(rows: EpochRow[]): Table[] {
    return rows.map((row) => tableOfEpoch(this.context, 'gpsd', row));
  }
}
