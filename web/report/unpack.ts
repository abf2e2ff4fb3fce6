import { inflateSync, strFromU8, strToU8 } from 'fflate';
import type { Deflated, Steps } from '../../shared/analysis/report/packing.ts';

export const unpack = <T>(packed: Deflated<T>): T =>
  JSON.parse(strFromU8(inflateSync(strToU8(atob(packed), true)))) as T;

export function fromSteps({ decimals, changes }: Steps): number[] {
  const scale = 10 ** decimals;
  let last = 0;
  return changes.map((change) => {
    if (change === null) return NaN;
    last += change;
    return last / scale;
  });
}
