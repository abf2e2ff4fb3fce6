import { compareText } from '../../base/text-order.ts';
import type { ObjectStore, StoredObject } from '../../lake/object-store.ts';
import { unpackColumns } from '../../lake/packed-columns.ts';
import type { Repeat, Slice } from '../../lake/state.ts';
import { readColumns } from '../../lake/work-files.ts';
import type { CheckedPassage } from '../../method/checks/balises.ts';
import { markRepeats, withoutRepeats } from '../../method/checks/repeats.ts';
import type { Samples } from '../../method/checks/samples.ts';
import { PART_ROWS, readSlices } from './slices.ts';

/** A day of up to this many samples stays in memory, since the integrity stage reads it twice, and the aggregate stage once. */
const KEPT_SAMPLES = 4 * PART_ROWS;

/** The parts of the last day that was read, by key. They cannot go stale, since a new result gets new keys. */
let keptParts = new Map<string, Samples>();

/** Of two copies of a sample, that of the slice which sorts first is counted. The order of uploads plays no part. */
const byPrecedence = (a: Slice, b: Slice): number =>
  b.channels - a.channels || a.startedUs - b.startedUs || b.samples - a.samples || compareText(a.run, b.run);

const endOf = (slice: Slice): number => slice.endedUs ?? Infinity;
const lastTime = ({ epochUs, length }: Samples): number => epochUs[length - 1];

/** The samples of one vehicle's day, a part at a time. One that several runs have is given once. */
export class DaySamples {
  readonly slices: Slice[];
  readonly repeats: Repeat[] = [];
  /** The number of samples, without repeats. */
  count: number;
  private readonly lake: ObjectStore;
  private readonly isKept: boolean;
  /** By the key of a part, 1 for each sample that another run gives. */
  private readonly repeated = new Map<string, Uint8Array>();

  static async open(lake: ObjectStore, objects: StoredObject[]): Promise<DaySamples> {
    const day = new DaySamples(lake, await readSlices(lake, objects));
    const ranked = day.slices.toSorted(byPrecedence);
    for (const [rank, slice] of ranked.entries()) {
      for (const other of ranked.slice(0, rank)) {
        if (slice.startedUs <= endOf(other) && other.startedUs <= endOf(slice)) await day.findRepeats(slice, other);
      }
    }
    return day;
  }

  private constructor(lake: ObjectStore, slices: Slice[]) {
    this.lake = lake;
    this.slices = slices;
    this.count = slices.reduce((sum, slice) => sum + slice.samples, 0);
    this.isKept = this.count <= KEPT_SAMPLES;
    const keys = new Set(slices.flatMap(({ parts }) => parts));
    keptParts = new Map([...keptParts].filter(([key]) => keys.has(key)));
  }

  /** `metres` is the distance that the coach made in coming to these samples. */
  async *of(slice: Slice): AsyncGenerator<{ samples: Samples; metres: number }> {
    let before = slice.startMetres;
    for (const key of slice.parts) {
      const all = await this.part(slice, key);
      const { kilometrage, length } = all;
      const repeated = this.repeated.get(key);
      let metres = kilometrage[length - 1] - before;
      repeated?.forEach((isRepeat, i) => (metres -= isRepeat * (kilometrage[i] - (kilometrage[i - 1] ?? before))));
      before = kilometrage[length - 1];
      const samples = repeated ? withoutRepeats(all, repeated) : all;
      if (samples.length > 0) yield { samples, metres };
    }
  }

  /** The day's balise passages. One that several runs have is given once. */
  passages(): { run: string; passage: CheckedPassage }[] {
    const identity = ({ epochUs, baliseId }: CheckedPassage): string => `${epochUs} ${baliseId}`;
    const owners = new Map<string, Slice>();
    for (const slice of this.slices.toSorted(byPrecedence)) {
      for (const passage of slice.passages) if (!owners.has(identity(passage))) owners.set(identity(passage), slice);
    }
    return this.slices.flatMap((slice) =>
      slice.passages
        .filter((passage) => owners.get(identity(passage)) === slice)
        .map((passage) => ({ run: slice.run, passage })),
    );
  }

  private async part(slice: Slice, key: string): Promise<Samples> {
    const samples = keptParts.get(key) ?? unpackColumns<Samples>(await readColumns(this.lake, key, slice.checksums));
    if (this.isKept) keptParts.set(key, samples);
    return samples;
  }

  /** Walks both slices in order of time, and holds only those parts of `other` that the present part can meet. */
  private async findRepeats(slice: Slice, other: Slice): Promise<void> {
    const found: Repeat = { run: slice.run, of: other.run, samples: 0, differing: 0 };
    const unread = [...other.parts];
    let near: Samples[] = [];
    for (const key of slice.parts) {
      const samples = await this.part(slice, key);
      if (samples.epochUs[0] > endOf(other)) break;
      const reaches = (part: Samples): boolean => lastTime(part) >= samples.epochUs[0];
      near = near.filter(reaches);
      while (unread.length > 0 && !near.some((part) => lastTime(part) > lastTime(samples)))
        near = [...near, await this.part(other, unread.shift() ?? '')].filter(reaches);
      if (near.length === 0) break;

      const repeated = this.repeated.get(key) ?? new Uint8Array(samples.length);
      for (const part of near) found.samples += markRepeats(samples, part, repeated);
      if (repeated.includes(1)) this.repeated.set(key, repeated);
      const until = lastTime(near[near.length - 1]);
      samples.epochUs.forEach(
        (time, i) => (found.differing += Number(!repeated[i] && time >= other.startedUs && time <= until)),
      );
    }
    this.count -= found.samples;
    if (found.samples > 0) this.repeats.push(found);
  }
}
