// How bulky data is kept small in the page. web/report/unpack.ts undoes it.
import { deflateRawSync } from 'node:zlib';

/** The JSON of a T, deflated, in base 64. `holds` is never set: it only carries the type. */
export type Deflated<T> = string & { holds?: T };

export const pack = <T>(value: T): Deflated<T> => deflateRawSync(JSON.stringify(value)).toString('base64');

/** Numbers as whole steps of 10^-decimals, each counted from the one before it. Null stands for NaN. */
export interface Steps {
  decimals: number;
  changes: (number | null)[];
}

export function toSteps(values: Iterable<number>, decimals = 0, round = Math.round): Steps {
  const scale = 10 ** decimals;
  let last = 0;
  const changes = Array.from(values, (value) => {
    if (!Number.isFinite(value)) return null;
    const change = round(value * scale) - last;
    last += change;
    return change;
  });
  return { decimals, changes };
}
