// Reads a table file as columns, without SQL. That is many times quicker than rows, and needs no query engine.
import { unknownColumn } from '../base/columns.ts';
import { fillNumbers, fillTexts } from '../formats/parquet/fill.ts';
import { forEachPage, metadataOf } from '../formats/parquet/pages.ts';
import { inputFile, type ObjectStore, type StoredObject } from './object-store.ts';

/** A null is NaN, or empty text. So is every value of a column that an older file lacks. Booleans are 0 and 1. */
export interface ColumnGroup<Numbers extends string, Texts extends string> {
  length: number;
  numbers: Record<Numbers, Float64Array>;
  texts: Record<Texts, string[]>;
}

/** Gives some columns of a table file, one row group after the other. */
export async function forEachRowGroup<Numbers extends string, Texts extends string>(
  lake: ObjectStore,
  object: StoredObject,
  names: { numbers: readonly Numbers[]; texts: readonly Texts[] },
  onGroup: (group: ColumnGroup<Numbers, Texts>) => void,
): Promise<void> {
  const file = inputFile(lake, object);
  const metadata = await metadataOf(file, Infinity);
  const sizes = metadata.row_groups.map((own) => Number(own.num_rows)).filter((size) => size > 0);
  const emptyGroup = (length = 0): ColumnGroup<string, string> => ({
    length,
    numbers: Object.fromEntries(names.numbers.map((name) => [name, unknownColumn(length)])),
    texts: Object.fromEntries(names.texts.map((name) => [name, new Array<string>(length).fill('')])),
  });
  let [group, start] = [emptyGroup(sizes.shift()), 0];
  const wanted = metadata.schema.slice(1).filter(({ name }) => name in group.numbers || name in group.texts);
  await forEachPage(
    file,
    metadata,
    wanted,
    (page) => {
      if (page.firstRow >= start + group.length) {
        onGroup(group);
        start += group.length;
        group = emptyGroup(sizes.shift());
      }
      const [{ name }, inGroup] = [page.element, { ...page, firstRow: page.firstRow - start }];
      if (name in group.numbers) fillNumbers(group.numbers[name], inGroup);
      else fillTexts(group.texts[name], inGroup);
    },
    Infinity,
  );
  onGroup(group);
}
