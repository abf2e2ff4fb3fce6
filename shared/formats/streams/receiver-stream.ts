// What the streams of NMEA, UBX and gpsd have in common.
import { definedClock, scaleWarnings, settingFor, settingName, tableOf } from '../runs/receivers/point-log.ts';
import type { Table } from '../tables/fields.ts';
import type { StreamContext } from './context.ts';
import type { EpochRow } from './open-epoch.ts';

export interface ReceiverStream {
  /** Closes the epoch that is still waiting for messages. */
  close(): Table[];
}

export function tableOfEpoch(context: StreamContext, format: string, columns: EpochRow, hasWheelSpeed = false): Table {
  const { name, spec } = context;
  const times = definedClock(name, spec, format, 'utc');
  for (const warning of scaleWarnings(name, times, format)) context.warnOnce(warning);
  const sources = Object.fromEntries(Object.keys(columns).map((field) => [field, format]));
  return tableOf({ format, columns, sources, hasWheelSpeed, times, warnings: [] }, spec);
}

export function wantedSourceOf({ name, spec }: StreamContext): string | undefined {
  return settingFor(name, spec.receiver?.source);
}

/** A stream cannot wait to see which source is the busiest, so it reads the one that is set, or else the first. */
export function warnOfOtherSource(context: StreamContext, chosen: string, other: string): void {
  const key = settingName(context.spec, 'source');
  context.warnOnce(
    `the positions of ${other} are left out, and only those of ${chosen} are read. To choose, set ${key}.`,
  );
}
