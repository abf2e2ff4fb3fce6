import { compareText } from '../base/text-order.ts';
import { type DayId, lakeKeys } from '../lake/layout.ts';
import { listSlices } from '../lake/listing.ts';
import type { ObjectStore, StoredObject } from '../lake/object-store.ts';
import { type Slice, sliceSchema } from '../lake/state.ts';
import { DamagedError, readState } from '../lake/work-files.ts';
import { fingerprintOf } from './fingerprint.ts';

/** The slices of one day, and a fingerprint of their present versions. */
export async function findSlices(
  lake: ObjectStore,
  id: DayId,
): Promise<{ objects: StoredObject[]; fingerprint: string }> {
  const objects = (await listSlices(lake, lakeKeys.slices(id))).map(({ object }) => object);
  return { objects, fingerprint: fingerprintOf(objects) };
}

/** In the order of the day, so that no result depends on the order of uploads. */
export async function readableSlices(
  lake: ObjectStore,
  objects: StoredObject[],
  onLost?: (key: string) => void,
): Promise<Slice[]> {
  const slices = await Promise.all(objects.map(({ key }) => readState(lake, key, sliceSchema)));
  objects.forEach(({ key }, i) => slices[i] ?? onLost?.(key));
  return slices
    .filter((slice) => slice !== undefined)
    .sort((a, b) => a.startedUs - b.startedUs || compareText(a.run, b.run));
}

/** As `readableSlices`, but one that is lost or unreadable is a `DamagedError`. */
export async function readSlices(lake: ObjectStore, objects: StoredObject[]): Promise<Slice[]> {
  const lost: string[] = [];
  const slices = await readableSlices(lake, objects, (key) => lost.push(key));
  if (lost.length > 0) throw new DamagedError(...lost);
  return slices;
}
