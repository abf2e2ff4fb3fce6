import { pick } from '../../base/columns.ts';
import { isInDegrees } from '../../base/geometry/angles.ts';
import type { Recording } from '../../model/recording.ts';

type Columns = Omit<Recording, 'length'>;

/** Rows of one timestamp that are compared for an exact repeat. */
const REPEAT_RANGE = 100;

/** Loggers write 0, 0 for no fix. */
export function isPlace(longitude: number, latitude: number): boolean {
  return isInDegrees(longitude, latitude) && (latitude !== 0 || longitude !== 0);
}

/** The rows with a time and a position, in order of time and without exact repeats; and the numbers of those without. */
export function usableRows(columns: Columns): { recording: Recording; unusable: number[] } {
  const { epochUs, latitude, longitude } = columns;
  if (isClean(epochUs, latitude, longitude)) return { recording: { length: epochUs.length, ...columns }, unusable: [] };
  const unusable: number[] = [];
  let rows = new Uint32Array(epochUs.length);
  let count = 0;
  for (let i = 0; i < epochUs.length; i++) {
    if (epochUs[i] > 0 && isPlace(longitude[i], latitude[i])) rows[count++] = i;
    else unusable.push(i);
  }
  rows = rows.subarray(0, count);
  if (rows.some((row, i) => i > 0 && epochUs[row] <= epochUs[rows[i - 1]])) {
    rows.sort((a, b) => epochUs[a] - epochUs[b] || a - b);
    rows = withoutRepeats(rows, columns);
  }
  const picked = Object.entries(columns).map(([name, values]) => [name, pick(values, rows)]);
  return { recording: { length: rows.length, ...(Object.fromEntries(picked) as Columns) }, unusable };
}

function isClean(epochUs: Float64Array, latitude: Float64Array, longitude: Float64Array): boolean {
  for (let i = 0; i < epochUs.length; i++) {
    if (!(epochUs[i] > (i > 0 ? epochUs[i - 1] : 0) && isPlace(longitude[i], latitude[i]))) return false;
  }
  return true;
}

function withoutRepeats(sorted: Uint32Array<ArrayBuffer>, columns: Columns): Uint32Array<ArrayBuffer> {
  const { epochUs } = columns;
  const all = Object.values(columns);
  return sorted.filter((row, i) => {
    for (let j = i - 1; j >= Math.max(0, i - REPEAT_RANGE) && epochUs[sorted[j]] === epochUs[row]; j--) {
      if (all.every((values) => Object.is(values[row], values[sorted[j]]))) return false;
    }
    return true;
  });
}
