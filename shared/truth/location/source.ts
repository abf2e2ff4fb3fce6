import type { Calendar } from '../../base/operating-day.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { formatInstant } from '../../base/wording.ts';
import type { RunTruth } from './truth.ts';

/** From and to, in µs. */
export type TimeRange = [number, number];

export const spanText = ([from, to]: TimeRange): string => `${formatInstant(from)} to ${formatInstant(to)}`;

/** Operating days, both included. An end that is not given is open. */
export interface DayRange {
  from?: string;
  to?: string;
}

/** A run's share of one operating day. */
export interface RecordedRun {
  id: string;
  day: string;
  span: TimeRange;
}

export interface RunsRequest {
  /** s: the longest step between two points to interpolate over. */
  maxGap: number;
  /** How near a run must come to one of the times. */
  marginUs?: number;
  /** Edges that the runs' maps should have, however far away they lie. */
  edgeIds?: string[];
}

/** The ground truth of one vehicle. All that locating and evaluating read comes through this. */
export interface GroundTruth {
  /** The runs that come near any of the ascending `times`, one after the other in order of time. */
  runsNear(times: Float64Array, request: RunsRequest): AsyncIterable<RunTruth> | Iterable<RunTruth>;
  /** At least the runs that meet this time, each with all its days. */
  recordedDuring(span: TimeRange): Promise<RecordedRun[]>;
  /** The runs of these days, and the settings by which the days were divided, if they are known. */
  recordedOn(days: DayRange): Promise<{ runs: RecordedRun[]; calendar?: Calendar }>;
  /** Lines that say when there is a truth, for times that meet none. It refuses a vehicle that has none at all. */
  describeMiss(span: TimeRange): Promise<string>;
  /** What these runs show of an offset between map and positions, with its remedy. */
  offsetsOf(runIds: string[]): Promise<string[]>;
}

/** The first of the ascending `times` within a span, and the one after the last. */
export function rowsWithin(times: Float64Array, [from, to]: TimeRange): [number, number] {
  const countUpTo = (time: number): number => (times[0] <= time ? lastAtOrBefore(times, time) + 1 : 0);
  // Times are whole microseconds.
  return [countUpTo(Math.ceil(from) - 1), countUpTo(to)];
}

export function hasTimeWithin(times: Float64Array, span: TimeRange): boolean {
  const [first, end] = rowsWithin(times, span);
  return first < end;
}
