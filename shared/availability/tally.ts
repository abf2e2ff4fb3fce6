import { INCOMPLETE, VERIFIED } from '../checks/integrity.ts';
import { COUNT_COLUMNS } from '../tables/tables.ts';

/** Counts in the order of `COUNT_COLUMNS`: points, verified, incomplete, then each check's violations. */
export type Tally = number[];

export function newTally(): Tally {
  return COUNT_COLUMNS.map(() => 0);
}

export function addToTally(tally: Tally, integrity: number, status: number): void {
  tally[0]++;
  if (status === VERIFIED) tally[1]++;
  else if (status === INCOMPLETE) tally[2]++;
  else for (let check = 0; integrity >> check; check++) tally[3 + check] += (integrity >> check) & 1;
}

export function tallyColumns(bins: { tally: Tally }[]): Record<string, number[]> {
  return Object.fromEntries(COUNT_COLUMNS.map(({ name }, i) => [name, bins.map(({ tally }) => tally[i])]));
}

export function tallyRow(tally: Tally): Record<string, number> {
  return Object.fromEntries(COUNT_COLUMNS.map(({ name }, i) => [name, tally[i]]));
}
