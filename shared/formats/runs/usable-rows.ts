import { isInDegrees } from '../../base/geometry/angles.ts';
import type { Recording } from '../../model/recording.ts';

type Columns = Omit<Recording, 'length'>;

/** Rows of one timestamp that are compared for an exact repeat. */
const REPEAT_RANGE = 100;

/** Loggers write 0, 0 for no fix. */
export function isPlace(longitude: number, latitude: number): boolean {
  return isInDegrees(longitude, latitude) && (latitude !== 0 || longitude !== 0);
}

/** The rows with a time and a position, in file order and without exact repeats; and the numbers of those without. */
export function usableRows(columns: Columns): { rows: Uint32Array; unusable: number[] } {
  const { epochUs, latitude, longitude } = columns;
  const unusable: number[] = [];
  let rows = new Uint32Array(epochUs.length);
  let count = 0;
  let ascends = true;
  for (let i = 0; i < epochUs.length; i++) {
    if (epochUs[i] > 0 && isPlace(longitude[i], latitude[i])) {
      if (count > 0 && epochUs[i] <= epochUs[rows[count - 1]]) ascends = false;
      rows[count++] = i;
    } else unusable.push(i);
  }
  rows = rows.subarray(0, count);
  if (ascends) return { rows, unusable };
  rows.sort((a, b) => epochUs[a] - epochUs[b] || a - b);
  return { rows: withoutRepeats(rows, columns).sort(), unusable };
}

/** The given rows as a recording. They are moved within `columns`, so that a long log is not held twice. */
export function recordingOf<Given extends Columns>(columns: Given, rows: Uint32Array): Given & Recording {
  let isWhole = rows.length === columns.epochUs.length;
  for (let i = 0; isWhole && i < rows.length; i++) isWhole = rows[i] === i;
  const scratch = new Float64Array(isWhole ? 0 : rows.length);
  const picked = Object.entries(columns).map(([name, values]) => {
    for (let i = 0; i < scratch.length; i++) scratch[i] = values[rows[i]];
    values.set(scratch);
    return [name, values.subarray(0, rows.length)];
  });
  return { length: rows.length, ...(Object.fromEntries(picked) as Given) };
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
