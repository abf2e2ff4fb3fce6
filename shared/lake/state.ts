import type { CheckedPassage } from '../method/checks/balises.ts';
import type { Criteria } from '../method/checks/integrity.ts';
import type { PerCheck } from '../model/checks.ts';
import type { RouteEntry } from '../model/recording.ts';
import type { CountName } from '../model/tables.ts';
import type { RunId } from '../model/uploads.ts';

export interface MapState {
  status: 'done' | 'waiting' | 'refused';
  reason?: string;
  warnings: string[];
  fingerprint: string;
  /** Where its files lie, and how many they are. They never change: a new compilation gets a new prefix. */
  prefix: string;
  fileCount: number;
  /** The runs have been told of this state. */
  announced: boolean;
}

export type RouteSource = 'given' | 'inferred';

export interface RunState extends RunId {
  /** `pending` while its slices are being replaced. */
  status: 'done' | 'waiting' | 'refused' | 'pending';
  reason?: string;
  warnings: string[];
  /** Of its files and settings, and of the map for `firstDay`. */
  fingerprint?: string;
  mapFingerprint?: string;
  firstDay?: string;
  /** Every day that may hold a slice of it. */
  days: string[];
  startedUs?: number;
  endedUs?: number;
  routeSource?: RouteSource;
  inferredRoute?: RouteEntry[];
  /** Why checks lacked data. */
  missingData?: string[];
}

/** One run's share of one day. Its data never changes: a new result gets new keys. */
export interface Slice {
  run: string;
  samples: number;
  startedUs: number;
  /** The kilometrage at the sample before its first, so that the distances of a run’s days add up. */
  startMetres: number;
  mapVersion: string;
  mapFingerprint: string;
  routeSource: RouteSource;
  /** Keys of its `Samples`, in order. */
  parts: string[];
  /** Key of the lines of `edgeIds`. */
  track: string;
  edgeIds: string[];
  passages: CheckedPassage[];
}

export interface IntegrityState {
  fingerprint: string;
  /** Of the slices alone. */
  slicesFingerprint: string;
  tablesFingerprint: string;
  criteria: Criteria;
  warnings: string[];
}

export interface AggregateState {
  fingerprint: string;
  tablesFingerprint: string;
  counts: Record<CountName, number>;
  /** Incomplete points, by the required check that lacked data. */
  incomplete: PerCheck<number>;
  /** Incomplete points around a failed balise passage. */
  nearFailedBalises: number;
}
