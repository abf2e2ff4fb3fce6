// A log is kept in work/ as one piece for each day of UTC, so that a new truth does not have it read again.
import { lakeKeys } from '../../lake/layout.ts';
import type { LogPiece } from '../../lake/logs.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { packColumns, unpackColumns } from '../../lake/packed-columns.ts';
import { readColumns, writeColumns } from '../../lake/work-files.ts';
import { codedText } from '../../model/row-batch.ts';
import type { LogId } from '../../model/uploads.ts';
import type { Candidate } from '../../truth/evaluation/candidate.ts';
import { cutLog } from '../../truth/evaluation/select-rows.ts';
import type { TimeRange } from '../../truth/location/source.ts';

const DAY_US = 86_400e6;

type StoredNames = { values: string[]; codes: Int32Array } | undefined;
type StoredPiece = Omit<Candidate, 'log' | 'edgeId' | 'baliseId'> & Record<'edgeId' | 'baliseId', StoredNames>;

export const shifted = ([from, to]: TimeRange, seconds: number): TimeRange => [
  from + Math.round(seconds * 1e6),
  to + Math.round(seconds * 1e6),
];

/** The days of UTC that a span meets, each with its part of the span. */
export function utcDaysOf([from, to]: TimeRange): Omit<LogPiece, 'checksum'>[] {
  const [first, last] = [from, to].map((time) => Math.floor(time / DAY_US));
  return Array.from({ length: last - first + 1 }, (_, i) => (first + i) * DAY_US).map((start) => ({
    day: new Date(start / 1000).toISOString().slice(0, 10),
    span: [Math.max(from, start), Math.min(to, start + DAY_US - 1)],
  }));
}

/** The log's rows in a span of its own times. */
export const rowsIn = (log: Candidate, span: TimeRange): Candidate =>
  span[0] <= log.span[0] && span[1] >= log.span[1] ? log : cutLog(log, span);

/** Returns the checksum. */
export function writePiece(lake: ObjectStore, id: LogId & { day: string }, piece: Candidate): Promise<number> {
  const [edgeId, baliseId] = [piece.edgeId, piece.baliseId].map((names) => names && codedText(names));
  return writeColumns(lake, lakeKeys.logPiece(id), packColumns({ ...piece, log: undefined, edgeId, baliseId }));
}

export async function readPiece(lake: ObjectStore, id: LogId, { day, checksum }: LogPiece): Promise<Candidate> {
  const key = lakeKeys.logPiece({ ...id, day });
  const stored = unpackColumns<StoredPiece>(await readColumns(lake, key, { [key]: checksum }));
  const namesOf = (names: StoredNames): string[] | undefined =>
    names && Array.from(names.codes, (code) => names.values[code]);
  return {
    ...stored,
    log: new Array<string>(stored.epochUs.length).fill(id.log),
    edgeId: namesOf(stored.edgeId),
    baliseId: namesOf(stored.baliseId),
  };
}
