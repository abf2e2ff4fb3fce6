/** No track has more cant (mm). */
export const HIGHEST_CANT = 300;

/** Adds `by` to the stations from `from` on, both in the file's units. */
export interface CantShift {
  by: number;
  from?: number;
}

/** A station of a cant table after the shift, if there is one. Both are in the file's units. */
export function shiftedStation(station: number, shift: CantShift | undefined): number {
  return shift && station >= (shift.from ?? station) ? station + shift.by : station;
}
