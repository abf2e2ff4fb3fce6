import { standardDeviation } from 'simple-statistics';

/**
 * The standard error of an estimate, from leaving out each of `blocks` blocks of the items in turn (a jackknife).
 * Errors that are close in time resemble each other, so give the items in order of time.
 */
export function jackknifeError<T>(items: T[], blocks: number, estimate: (items: T[]) => number): number {
  const partial = Array.from({ length: blocks }, (_, block) =>
    estimate(items.filter((_, i) => Math.floor((blocks * i) / items.length) !== block)),
  );
  return standardDeviation(partial) * Math.sqrt(blocks - 1);
}
