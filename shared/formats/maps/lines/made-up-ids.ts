import { createHash } from 'node:crypto';

/** An id from a line's own coordinates, so that it stays the same however the file is ordered or saved. */
export function madeUpId(points: number[][]): string {
  const hash = createHash('sha256').update(points.map(([x, y]) => `${x} ${y}`).join());
  return `line-${hash.digest('hex').slice(0, 14)}`;
}
