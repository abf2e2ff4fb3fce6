// The logs that reach into one operating day.
import pMap from 'p-map';
import { compareText } from '../../base/text-order.ts';
import { lakeKeys, logName } from '../../lake/layout.ts';
import { pieceOfKey } from '../../lake/listing.ts';
import { findLogFile, type LogPiece, type LogReading, readLogState } from '../../lake/logs.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { LogId } from '../../model/uploads.ts';
import type { Candidate } from '../../truth/evaluation/candidate.ts';
import { appendLogs } from '../../truth/evaluation/select-rows.ts';
import type { TimeRange } from '../../truth/location/source.ts';
import type { Stores } from '../inventory.ts';
import type { JobOf } from '../jobs.ts';
import { readPiece, rowsIn, shifted, utcDaysOf } from './pieces.ts';

export interface DayLog extends LogId {
  reading: LogReading;
  /** Its part of the day, and the pieces that hold that. */
  span: TimeRange;
  pieces: LogPiece[];
}

export const meet = (a: TimeRange, b: TimeRange): boolean => a[0] <= b[1] && a[1] >= b[0];
export const commonTime = (a: TimeRange, b: TimeRange): TimeRange => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];

/**
 * `published` are the logs that the day's tables have. Their rows go only if they are known to have left. While there
 * are `repairs`, some log is being replaced or has lost its files, and the day must wait for those jobs.
 */
export async function findDayLogs(
  { uploads, lake }: Stores,
  vehicle: string,
  span: TimeRange,
  published: Omit<LogId, 'vehicle'>[],
): Promise<{ logs: DayLog[]; repairs: JobOf<'log'>[] }> {
  const days = utcDaysOf(span).map(({ day }) => day);
  const listings = await Promise.all(days.map((day) => lake.list(lakeKeys.logPieces({ vehicle, day }))));
  const stored = listings.flat().flatMap(({ key }) => pieceOfKey(key) ?? []);
  const ids = new Map(
    [...stored, ...published].map(({ system, log }) => [logName({ system, vehicle, log }), { system, vehicle, log }]),
  );
  const [logs, repairs]: [DayLog[], JobOf<'log'>[]] = [[], []];
  const look = async (id: LogId): Promise<void> => {
    const state = await readLogState(lake, id);
    const found = stored.filter((piece) => logName(piece) === logName(id)).map(({ day }) => day);
    const orphans = found.filter((day) => !state?.days.includes(day));
    if (state?.status === 'pending') repairs.push({ stage: 'log', ...id });
    else if (orphans.length > 0) repairs.push({ stage: 'log', ...id, repairDays: orphans });
    else if (!state && (await findLogFile(uploads, id))) repairs.push({ stage: 'log', ...id, repairDays: days });
    else if (state?.reading && span[0] <= span[1] && meet(state.reading.span, span)) {
      const { reading } = state;
      const pieces = reading.pieces.filter((piece) => meet(piece.span, span));
      logs.push({ ...id, reading, span: commonTime(reading.span, span), pieces });
    }
  };
  await pMap(ids.values(), look, { concurrency: 16 });
  const inOrder = (a: DayLog, b: DayLog): number =>
    compareText(a.system, b.system) || a.span[0] - b.span[0] || compareText(a.log, b.log);
  return { logs: logs.sort(inOrder), repairs };
}

/** The log's rows in the day, with its own times. */
export async function readDayLog(lake: ObjectStore, log: DayLog): Promise<Candidate> {
  const span = shifted(log.span, log.reading.clockOffset);
  const parts: Candidate[] = [];
  for (const piece of log.pieces) parts.push(rowsIn(await readPiece(lake, log, piece), span));
  return appendLogs(parts);
}
