import { settingName } from '../runs/receivers/point-log.ts';
import { type UbxChoice, UbxEpochs } from '../runs/receivers/ubx-epochs.ts';
import {
  ATTITUDE_MESSAGES,
  attitudeIn,
  RATE_MESSAGES,
  SOLUTION_MESSAGES,
  UbxSplitter,
  wheelReadingIn,
} from '../runs/receivers/ubx-messages.ts';
import type { Table } from '../tables/fields.ts';
import type { StreamContext } from './context.ts';
import { type EpochRow, OpenEpoch } from './open-epoch.ts';
import { type ReceiverStream, tableOfEpoch, wantedSourceOf, warnOfOtherSource } from './receiver-stream.ts';

export class UbxStream implements ReceiverStream {
  /** A whole solution has come. */
  hasPositions = false;
  private readonly context: StreamContext;
  private readonly splitter = new UbxSplitter();
  /** Of each kind of message, the first that comes is read from then on. */
  private readonly choice: UbxChoice;
  private readonly epoch: OpenEpoch<{ name: string; payload: Buffer }>;

  constructor(context: StreamContext) {
    this.context = context;
    this.choice = { solution: wantedSourceOf(context) ?? '' };
    this.epoch = new OpenEpoch(() => {
      const epochs = new UbxEpochs(context.name, this.choice);
      return { add: ({ name, payload }) => epochs.add(name, payload), finish: () => epochs.finish() };
    });
  }

  addBytes(bytes: Buffer, isLast: boolean): Table[] {
    return [...this.splitter.split(bytes, isLast)].flatMap(({ name, payload }) => {
      if (!payload) {
        this.context.warn(`a ${name} message is cut off or has a wrong checksum, and is left out.`);
        return [];
      }
      this.choose(name, payload);
      return this.tablesOf(this.epoch.add({ name, payload }));
    });
  }

  close(): Table[] {
    return this.tablesOf(this.epoch.close());
  }

  private choose(name: string, payload: Buffer): void {
    const { choice, context } = this;
    if (SOLUTION_MESSAGES.includes(name)) {
      this.hasPositions = true;
      choice.solution ||= name;
      if (name !== choice.solution) warnOfOtherSource(context, choice.solution, name);
    }
    if (!choice.attitude && ATTITUDE_MESSAGES.includes(name)) {
      const { roll, pitch, yaw } = attitudeIn(name, payload);
      if ([roll, pitch, yaw].some(Number.isFinite)) choice.attitude = name;
    }
    if (RATE_MESSAGES.includes(name)) choice.rate ??= name;
    const reading = name === 'ESF-MEAS' && !choice.wheel && wheelReadingIn(payload);
    if (!reading) return;
    choice.wheel = reading.speed === undefined ? context.spec.receiver?.metresPerTick : 'speed';
    const key = settingName(context.spec, 'metresPerTick');
    if (!choice.wheel)
      context.warnOnce(`ESF-MEAS has a wheel's ticks, but not their length, so they are not read. Set ${key}.`);
  }

  private tablesOf(rows: EpochRow[]): Table[] {
    // The column `line` counts the solutions that are held, which tells the user nothing.
    const hasWheel = this.choice.wheel !== undefined;
    return rows.map((row) => tableOfEpoch(this.context, 'UBX', { ...row, line: Float64Array.of(NaN) }, hasWheel));
  }
}
