// `locate` for programs: times in, and objects out.
import { InputError } from '../../base/errors.ts';
import { rowObjects } from '../export/row-files.ts';
import { locationColumns } from './columns.ts';
import { type LocateOptions, locateTimes } from '../../truth/location/locate.ts';
import type { GroundTruth } from '../../truth/location/source.ts';
import type { Basis } from '../../truth/location/truth.ts';

/** The columns that `railtruth locate` writes. What is unknown is null. */
export interface LocatedPoint {
  timestamp: string | null;
  epochUs: number | null;
  basis: Basis;
  runId: string | null;
  edgeId: string | null;
  edgePosition: number | null;
  alongEdge: boolean | null;
  trackLatitude: number | null;
  trackLongitude: number | null;
  /** m/s and m/s², positive the way the coach faces. */
  speed: number | null;
  acceleration: number | null;
  alongTrackBound: number | null;
  violatedChecks: string | null;
}

type NamedNumbers = Record<string, number | undefined>;

/** Refuses an option that is given, and is no number, or is not above 0 where it must be. */
export function requireNumbers(finite: NamedNumbers, positive: NamedNumbers): void {
  for (const [name, value] of Object.entries({ ...finite, ...positive })) {
    if (value !== undefined && !(Number.isFinite(value) && (value > 0 || name in finite)))
      throw new InputError('options', `${name} is ${value}. Give a number${name in finite ? '' : ' above 0'}.`);
  }
}

/** µs: the years 1990 to 2100. A smaller number is likely to be in seconds or milliseconds. */
const PLAUSIBLE = { from: 1000 * Date.UTC(1990, 0), to: 1000 * Date.UTC(2100, 0) };

/** Where the train was at each time. A time is a `Date`, or microseconds since 1970 (UTC). They may be in any order. */
export async function locate(
  truth: GroundTruth,
  times: ArrayLike<number | Date>,
  options: LocateOptions = {},
): Promise<LocatedPoint[]> {
  requireNumbers({ antennaOffset: options.antennaOffset }, { maxGap: options.maxGap });
  const epochUs = Float64Array.from(times, (time) =>
    typeof time === 'number' ? Math.round(time) : 1000 * Number(time),
  );
  const bad = epochUs.findIndex((time) => !(time >= PLAUSIBLE.from && time < PLAUSIBLE.to));
  if (bad >= 0) throw new InputError('times', `Time ${bad} is ${times[bad]}. Give a Date, or microseconds since 1970.`);
  const locations = await locateTimes(truth, epochUs, options);
  // This refuses a vehicle that has no ground truth.
  if (epochUs.length > 0 && !locations.runId.some(Boolean)) await truth.describeMiss([epochUs[0], epochUs[0]]);
  return rowObjects<LocatedPoint>(locationColumns(locations));
}
