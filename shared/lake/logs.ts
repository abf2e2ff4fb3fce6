// What the lake keeps of the logs of localisation systems, and of their evaluation.
import * as z from 'zod';
import { isDay } from '../base/operating-day.ts';
import { classifyUpload, LOGS_PREFIX, type LogId } from '../model/uploads.ts';
import { type DayId, lakeKeys, logName } from './layout.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';
import { readState } from './work-files.ts';

const day = z.string().refine(isDay);
const count = z.int().min(0);
/** From and to (µs), both included. */
const span = z.tuple([z.number(), z.number()]);

/** A log's rows in one day of UTC. Unlike an operating day, that does not move with the settings. */
const pieceSchema = z.object({ day, span, checksum: z.number() });

/** Its times have the clock offset removed. */
const logStateSchema = z.object({
  /** `pending` while its pieces are being replaced. */
  status: z.enum(['done', 'waiting', 'refused', 'pending']),
  reason: z.string().optional(),
  warnings: z.array(z.string()).default([]),
  /** Of its file and of the settings by which that is read, and of those settings alone. */
  fingerprint: z.string().optional(),
  settingsFingerprint: z.string().optional(),
  /** Every day that may hold a piece of it, and the days that no longer do. */
  days: z.array(day),
  leaves: z.array(day),
  /** Only if it is done. */
  reading: z
    .object({
      /** Of its pieces' content, so that reading the same log again changes nothing. */
      fingerprint: z.string(),
      pieces: z.array(pieceSchema),
      /** Of all its rows, and the number of those with a position. */
      span,
      samples: count,
      /** s */
      clockOffset: z.number(),
      usualStep: z.number(),
    })
    .optional(),
});

/** One log's part in one operating day. */
const logShareSchema = z.object({
  system: z.string(),
  log: z.string(),
  /** The fingerprint of its reading. */
  reading: z.string(),
  /** Its samples that have rows, that another log covers, and that wait for a ground truth. */
  evaluated: count,
  covered: count,
  waiting: count,
});

const evaluationStateSchema = z.object({
  fingerprint: z.string(),
  /** The time of the day. A frozen day keeps it. */
  span,
  /** By day, the fingerprint of the points that were used. */
  truth: z.record(day, z.string()),
  logs: z.array(logShareSchema),
  /** It has none while all its logs wait for their truth. */
  hasTables: z.boolean(),
});

export type LogState = z.output<typeof logStateSchema>;
export type LogReading = NonNullable<LogState['reading']>;
export type LogPiece = z.output<typeof pieceSchema>;
export type LogShare = z.output<typeof logShareSchema>;
export type EvaluationState = z.output<typeof evaluationStateSchema>;

type OnDamage = (key: string) => void;

export const readLogState = (lake: ObjectStore, id: LogId, onDamage?: OnDamage): Promise<LogState | undefined> =>
  readState(lake, lakeKeys.logState(id), logStateSchema, onDamage);

export const readEvaluationState = (
  lake: ObjectStore,
  id: DayId,
  onDamage?: OnDamage,
): Promise<EvaluationState | undefined> =>
  readState(lake, lakeKeys.evaluationState(id), evaluationStateSchema, onDamage);

/** The logs in a listing of the uploads, by `logName`. */
export function groupLogFiles(objects: StoredObject[]): Map<string, LogId & { file: StoredObject }> {
  const logs = new Map<string, LogId & { file: StoredObject }>();
  for (const file of objects) {
    const upload = classifyUpload(file.key);
    if (upload.kind !== 'log' || logs.has(logName(upload))) continue;
    const { system, vehicle, log } = upload;
    logs.set(logName(upload), { system, vehicle, log, file });
  }
  return logs;
}

export async function findLogFile(uploads: ObjectStore, id: LogId): Promise<StoredObject | undefined> {
  const key = `${LOGS_PREFIX}${logName(id)}`;
  // Unicode may compose a letter in several ways. Then only the key's start is known, up to the first such letter.
  const sureStart = key.replace(/.?[^ -~].*/su, '');
  if (sureStart === key) return uploads.head(key);
  return groupLogFiles(await uploads.list(sureStart)).get(logName(id))?.file;
}
