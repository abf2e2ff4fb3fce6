import type { DayId } from '../../lake/layout.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { AggregateState } from '../../lake/state.ts';
import { readOwnTable } from '../../lake/table-files.ts';
import type { Settings } from '../../model/settings.ts';

export type BinSizes = Pick<Settings, 'segmentLength' | 'h3Resolutions'>;

/** Those with which a day was published. What its state does not say, its tables show. Else the present ones stand in. */
export async function publishedBinSizes(
  lake: ObjectStore,
  id: DayId,
  state: AggregateState | undefined,
  present: BinSizes,
): Promise<BinSizes> {
  return {
    segmentLength: state?.segmentLength ?? (await segmentLengthOf(lake, id, present.segmentLength)),
    h3Resolutions: state?.h3Resolutions ?? (await resolutionsOf(lake, id)) ?? present.h3Resolutions,
  };
}

async function segmentLengthOf(lake: ObjectStore, id: DayId, present: number): Promise<number> {
  const columns = await readOwnTable(lake, 'segments', id, ['segment_index', 'from_position', 'to_position']);
  if (!columns) return present;
  const row = columns.segment_index.findIndex((index) => index !== 0);
  if (row >= 0) return Number(columns.from_position[row]) / Number(columns.segment_index[row]);
  // Every row is the first of its edge. The present length gives the same rows, unless one is longer.
  return columns.to_position.reduce<number>((longest, end) => Math.max(longest, Number(end)), present);
}

async function resolutionsOf(lake: ObjectStore, id: DayId): Promise<number[] | undefined> {
  const columns = await readOwnTable(lake, 'cells', id, ['resolution']);
  return columns && [...new Set(columns.resolution.map(Number))];
}
