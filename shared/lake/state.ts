// What the stages note in work/. A field that the first release did not write is optional, or has a default.
import * as z from 'zod';
import { isDay } from '../base/operating-day.ts';
import { type Reason, REASONS } from '../method/refinement/reasons.ts';
import { CHECK_NAMES, perCheck } from '../model/checks.ts';
import { FIX_KINDS } from '../model/fix-kinds.ts';
import { COUNT_COLUMNS, type CountName } from '../model/tables.ts';
import { lakeKeys } from './layout.ts';
import type { ObjectStore } from './object-store.ts';
import { readState } from './work-files.ts';

const texts = z.array(z.string());
const day = z.string().refine(isDay);
const count = z.int().min(0);
const checksums = z.record(z.string(), z.number()).optional();
const routeSource = z.enum(['given', 'inferred']);
/** The results revision that made it. */
const revision = z.int().default(1);

export const calendarSchema = z.object({ timeZone: z.string(), dayStartsAt: z.string() });

/** A map's files in the lake. They never change: a new compilation gets a new prefix. */
const compilationSchema = z.object({
  fingerprint: z.string(),
  prefix: z.string(),
  checksums,
});

const mapStateSchema = compilationSchema.extend({
  status: z.enum(['done', 'waiting', 'refused']),
  reason: z.string().optional(),
  warnings: texts,
  /** Of a refused map: the last good compilation, since the results made with it are still published. */
  kept: compilationSchema.optional(),
  revision,
  /** It is refused only because a file is archived, so reading it again may succeed. */
  isArchived: z.boolean().optional(),
  /** Its uploads are gone, but results that must stay were made with it. */
  isRetained: z.boolean().optional(),
  /** A sweep has been started since this state was written. */
  announced: z.boolean(),
});

/** The correction that a run's fixes have in common. */
const lasting = z
  .object({
    metres: z.number(),
    seconds: z.number(),
    isSteady: z.object({ metres: z.boolean(), seconds: z.boolean() }),
    isCovered: z.boolean().optional(),
  })
  .optional();

const eastAndNorth = z.object({ east: z.number(), north: z.number() });

/** How far a run's positions lie from its map, beyond what the settings had `applied` to that. */
const mapOffset = eastAndNorth.extend({
  variance: eastAndNorth.extend({ both: z.number() }),
  mapVersion: day,
  applied: eastAndNorth.optional(),
});

const runStateSchema = z.object({
  vehicle: z.string(),
  run: z.string(),
  /** `pending` while its slices are being replaced. */
  status: z.enum(['done', 'waiting', 'refused', 'pending']),
  reason: z.string().optional(),
  warnings: texts,
  revision,
  /** Of its files and settings, and of the map for `firstDay`. */
  fingerprint: z.string().optional(),
  mapFingerprint: z.string().optional(),
  /** Of its files alone, and the version of its recording. */
  filesFingerprint: z.string().optional(),
  recordingVersion: z.string().optional(),
  firstDay: day.optional(),
  /** Every day that may hold a slice of it. */
  days: z.array(day),
  /** Days that it has left while they were open. While it is pending, they may still have a slice of it. */
  leaves: z.array(day).optional(),
  /** Days that were frozen when it was last read, and so have not taken that reading. */
  frozenDays: z.array(day).optional(),
  /** Its recording turned out to be no log, so this is no run. `reason` is the warning. */
  isNoLog: z.boolean().optional(),
  /** Its map is refused or a file is archived, so whatever is published of it stays. */
  held: z.boolean().optional(),
  /** Where its samples lie, and the size of those and of its slices. */
  dataPrefix: z.string().optional(),
  bytes: count.optional(),
  startedUs: z.number().optional(),
  endedUs: z.number().optional(),
  /** A checksum of its times and positions, to find the same recording under two vehicles. */
  trace: z.number().optional(),
  routeSource: routeSource.optional(),
  inferredRoute: z
    .array(z.object({ edgeId: z.string(), direction: z.enum(['forward', 'reverse']).optional() }))
    .optional(),
  /** Why checks lacked data. */
  missingData: texts.optional(),
  /** Under the refined method: by reason, the points with no bound within the limit. */
  unbounded: z.partialRecord(z.enum(Object.keys(REASONS) as Reason[]), count).optional(),
  lasting,
  mapOffset: mapOffset.optional(),
  /** How its roll check turned cant into roll: the m between the rails, and the lean that it expected. */
  rollModel: z.object({ railDistance: z.number(), lean: z.number() }).optional(),
});

/** The vehicle's settings that `calibrate` corrects, as they were when a run was measured. */
const calibrationSchema = z.object({
  mountingOffsets: z.object({ roll: z.number(), pitch: z.number(), yaw: z.number() }),
  odometerScale: z.number(),
  bogieDistance: z.number(),
  positionOffset: z.number().default(0),
  lags: z.object({ attitude: z.number(), speed: z.number() }).default({ attitude: 0, speed: 0 }),
});

const passageSchema = z.object({
  epochUs: z.number(),
  baliseId: z.string(),
  edgeId: z.string().nullable(),
  edgePosition: z.number().nullable(),
  error: z.number().nullable(),
  outcome: z.enum(['passed', 'failed', 'off_route', 'unknown_balise', 'not_recorded']),
});

/** One run's share of one day. Its data never changes: a new result gets new keys. */
export const sliceSchema = z.object({
  run: z.string(),
  revision,
  samples: count,
  startedUs: z.number(),
  endedUs: z.number().optional(),
  /** The settings by which its run was divided into days. */
  calendar: calendarSchema.optional(),
  /** The kilometrage at the sample before its first, so that the distances of a run’s days add up. */
  startMetres: z.number(),
  mapVersion: day,
  mapFingerprint: z.string(),
  routeSource,
  calibration: calibrationSchema.optional(),
  lasting,
  /** How many kinds of measurement the run has. Where two runs overlap, the one with more is counted. */
  channels: count.default(0),
  /** Keys of its `Samples`, in order. */
  parts: texts,
  /** The id of this reading of the run. It is the prefix of its data, or in format 1 the key of its edges' lines. */
  track: z.string(),
  checksums,
  edgeIds: texts,
  lineChecksums: z.array(z.number()).optional(),
  passages: z.array(passageSchema),
});

const thresholdSchema = z.object({
  samples: count,
  mean: z.number().nullable(),
  sigma: z.number().nullable(),
  threshold: z.number(),
  capped: z.boolean(),
});

/** Samples of `run` that lie in the time of the richer run `of`. */
const repeatSchema = z.object({
  run: z.string(),
  of: z.string(),
  /** Those that `of` has too, and the others. Neither are counted. */
  samples: count,
  overlapping: count.default(0),
  /** Format 2 counted the others, and noted here how many. */
  differing: count.default(0),
});

const dayStateSchema = z.object({
  fingerprint: z.string(),
  /** Format 2 has no manifests, but noted the size of the stage's table files. */
  tableBytes: count.optional(),
});

const integrityStateSchema = dayStateSchema.extend({
  /** The oldest among its own and its slices'. */
  revision,
  slicesFingerprint: z.string(),
  runs: z.array(sliceSchema.pick({ run: true, track: true, mapVersion: true, calibration: true })).optional(),
  repeats: z.array(repeatSchema).default([]),
  /** Overlapping samples were left out. Before format 3 they were counted. */
  skipsOverlaps: z.boolean().optional(),
  sigmaCaps: z.object(perCheck(() => z.number())).optional(),
  criteria: z.object({
    thresholds: z.object(perCheck(() => thresholdSchema)),
    requiredChecks: z.array(z.enum(CHECK_NAMES)),
    refusedFixKinds: z.array(z.enum(FIX_KINDS)).optional(),
    alongTrackLimit: z.number().nullable().optional(),
    boundsWithheld: z.boolean().optional(),
  }),
  warnings: texts,
});

const aggregateStateSchema = dayStateSchema.extend({
  /** Of the integrity state that it was made from. */
  integrityFingerprint: z.string().optional(),
  /** The settings that it was binned with. */
  segmentLength: z.number().optional(),
  h3Resolutions: z.array(z.int()).optional(),
  /** The fingerprints of the maps that its segments were carried over to. */
  laterMaps: texts.default([]),
  /** They could not be carried over, since the day is frozen and its samples in work/ are lost. */
  isUncarried: z.boolean().optional(),
  runs: z.array(z.object({ run: z.string(), track: z.string(), points: count })).optional(),
  counts: z.record(z.enum(COUNT_COLUMNS.map(({ name }) => name as CountName)), count),
  /** Incomplete points, by the required check that lacked data. */
  incomplete: z.object(perCheck(() => count)),
  /** Incomplete points around a failed balise passage. */
  nearFailedBalises: count,
  /** Incomplete points whose along-track bound is missing or above the limit. */
  failedBounds: count.default(0),
  /** Incomplete points whose kind of fix is refused. */
  refusedFixes: count.default(0),
});

export type Compilation = z.output<typeof compilationSchema>;
export type MapState = z.output<typeof mapStateSchema>;
export type RunState = z.output<typeof runStateSchema>;
export type AppliedCalibration = z.output<typeof calibrationSchema>;
export type Slice = z.output<typeof sliceSchema>;
export type Repeat = z.output<typeof repeatSchema>;
export type IntegrityState = z.output<typeof integrityStateSchema>;
export type AggregateState = z.output<typeof aggregateStateSchema>;

/** A damaged state reads as a missing one, so that its stage makes it again. */
type StateReader<Id, State> = (
  lake: ObjectStore,
  id: Id,
  onDamage?: (key: string) => void,
) => Promise<State | undefined>;

function readerOf<Id, State>(keyOf: (id: Id) => string, schema: z.ZodType<State>): StateReader<Id, State> {
  return (lake, id, onDamage) => readState(lake, keyOf(id), schema, onDamage);
}

export const readMapState = readerOf(lakeKeys.mapState, mapStateSchema);
export const readRunState = readerOf(lakeKeys.runState, runStateSchema);
export const readIntegrityState = readerOf(lakeKeys.integrityState, integrityStateSchema);
export const readAggregateState = readerOf(lakeKeys.aggregateState, aggregateStateSchema);

/** The files with which a map's published results were made. */
export const compilationOf = (state: MapState | undefined): Compilation | undefined =>
  state?.status === 'done' ? compilationSchema.parse(state) : state?.kept;
