export const CHECK_NAMES = ['roll', 'pitch', 'yaw', 'curvature', 'longitudinal', 'geometry'] as const;
export type CheckName = (typeof CHECK_NAMES)[number];

export interface Check {
  name: CheckName;
  /** Its bit in `integrity` and `skipped`. */
  value: number;
  unit: string;
  /** How the error is defined, in words. */
  error: string;
  /** Default upper limit of σ. */
  cap: number;
  /** Lower limit of σ. */
  floor: number;
  /** False for a one-sided error, whose σ is its RMS. */
  centred: boolean;
}

// prettier-ignore
export const CHECKS: readonly Check[] = [
  { name: 'roll', value: 1, unit: '°', cap: 0.6, floor: 0.01, centred: true, error: 'INS roll minus the roll that the cant gives' },
  { name: 'pitch', value: 2, unit: '°', cap: 0.12, floor: 0.01, centred: true, error: 'INS pitch minus the pitch that the gradient gives' },
  { name: 'yaw', value: 4, unit: '°', cap: 1, floor: 0.01, centred: true, error: 'INS yaw minus the yaw that azimuth and curvature give' },
  { name: 'curvature', value: 8, unit: '1/m', cap: 0.05, floor: 1e-5, centred: true, error: 'INS curvature minus track curvature' },
  { name: 'longitudinal', value: 16, unit: 'm', cap: 0.3, floor: 0.01, centred: true, error: 'Odometer distance minus track distance since the previous sample' },
  { name: 'geometry', value: 32, unit: 'm', cap: 1.2, floor: 0.1, centred: false, error: 'Horizontal distance from the INS position to the track point' },
];

/** How many values `integrity` can take. */
export const MASK_COUNT = 1 << CHECKS.length;

export type PerCheck<T> = Record<CheckName, T>;

export function perCheck<T>(valueFor: (check: Check) => T): PerCheck<T> {
  // The monitor calls this for every sample, and a loop is quicker than Object.fromEntries.
  const values = {} as PerCheck<T>;
  for (const check of CHECKS) values[check.name] = valueFor(check);
  return values;
}

export const CHECK_VALUES: PerCheck<number> = perCheck((check) => check.value);

/** The `integrity` or `skipped` value that names these checks. */
export function encodeFlags(names: readonly CheckName[]): number {
  return names.reduce((mask, name) => mask | CHECK_VALUES[name], 0);
}

/** The checks named by an `integrity` or `skipped` value. */
export function decodeFlags(mask: number): CheckName[] {
  if (!Number.isInteger(mask) || mask < 0 || mask >= MASK_COUNT)
    throw new RangeError(`Flags run from 0 to ${MASK_COUNT - 1}, not ${mask}.`);
  return CHECKS.filter((check) => mask & check.value).map((check) => check.name);
}

export const STATUSES = ['verified', 'incomplete', 'violated'] as const;
export type Status = (typeof STATUSES)[number];

/** Below this speed (m/s) the coach stands. */
export const STANDSTILL_SPEED = 0.1;

/** Below this speed (m/s), yaw rate over speed is noise. */
export const CURVATURE_SPEED = 2;
