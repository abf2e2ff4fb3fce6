import { compareText } from '../../base/text-order.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { unpackColumns } from '../../lake/packed-columns.ts';
import type { IntegrityState, Repeat, Slice } from '../../lake/state.ts';
import { readColumns } from '../../lake/work-files.ts';
import type { CheckedPassage } from '../../method/checks/balises.ts';
import { coveredTimes, markCovered, markRepeats, usualStepUs, withoutRepeats } from '../../method/checks/repeats.ts';
import type { Samples } from '../../method/checks/samples.ts';
import { PART_ROWS } from './slices.ts';

/** A day of up to this many samples stays in memory, since the integrity stage reads it twice, and the aggregate stage once. */
const KEPT_SAMPLES = 4 * PART_ROWS;

/** The parts of the last day that was read, by key. They cannot go stale, since a new result gets new keys. */
let keptParts = new Map<string, Samples>();

const endOf = (slice: Slice): number => slice.endedUs ?? Infinity;
const lastTime = ({ epochUs, length }: Samples): number => epochUs[length - 1];

const overlap = (a: Slice, b: Slice): boolean => a.startedUs <= endOf(b) && b.startedUs <= endOf(a);

/** The samples of one vehicle's day, a part at a time. Where runs overlap in time, only the richer one's are given. */
export class DaySamples {
  readonly slices: Slice[];
  readonly repeats: Repeat[] = [];
  /** The number of samples that are given. */
  count: number;
  private readonly lake: ObjectStore;
  private readonly isKept: boolean;
  /** The slices from the richest down. */
  private ranked: Slice[];
  /** By the key of a part, 1 for each sample whose time a richer run covers. */
  private readonly repeated = new Map<string, Uint8Array>();

  /** With the state of a published day, it gives the very samples that were published, by the rule of that release. */
  static async open(lake: ObjectStore, slices: Slice[], published?: IntegrityState): Promise<DaySamples> {
    const day = new DaySamples(lake, slices);
    // Format 1 counted every sample. Format 2 left out only those that another run has too.
    if (published && !published.runs) return day;
    const skipsOverlaps = !published || published.skipsOverlaps === true;
    await day.rank(skipsOverlaps);
    for (const [rank, slice] of day.ranked.entries()) {
      for (const richer of day.ranked.slice(0, rank))
        if (overlap(slice, richer)) await day.leaveOut(slice, richer, skipsOverlaps);
    }
    return day;
  }

  private constructor(lake: ObjectStore, slices: Slice[]) {
    this.lake = lake;
    this.slices = this.ranked = slices;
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
    for (const slice of this.ranked) {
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

  /** More channels make a run richer, and then a higher rate. The order of the uploads plays no part. */
  private async rank(byRateToo: boolean): Promise<void> {
    // Steps are compared as powers of two, so that jitter does not decide between runs of one rate.
    const steps = new Map<Slice, number>();
    for (const slice of byRateToo ? this.slices : []) {
      if (this.slices.some((other) => other !== slice && overlap(slice, other)))
        steps.set(slice, Math.round(Math.log2((await this.usualStepOf(slice)) / 1e6)));
    }
    const stepOf = (slice: Slice): number => steps.get(slice) ?? 0;
    this.ranked = this.slices.toSorted(
      (a, b) =>
        b.channels - a.channels ||
        stepOf(a) - stepOf(b) ||
        a.startedUs - b.startedUs ||
        b.samples - a.samples ||
        compareText(a.run, b.run),
    );
  }

  private async usualStepOf(slice: Slice): Promise<number> {
    return usualStepUs((await this.part(slice, slice.parts[0])).epochUs);
  }

  /** Marks the samples of `slice` that `richer` stands in for. */
  private async leaveOut(slice: Slice, richer: Slice, skipsOverlaps: boolean): Promise<void> {
    const found: Repeat = { run: slice.run, of: richer.run, samples: 0, overlapping: 0, differing: 0 };
    found.samples = await this.markSameSamples(slice, richer);
    if (skipsOverlaps) {
      const times: Float64Array[] = [];
      for (const key of richer.parts) times.push((await this.part(richer, key)).epochUs.slice());
      const covered = coveredTimes(times);
      for (const key of slice.parts) {
        const { epochUs } = await this.part(slice, key);
        found.overlapping += this.mark(key, epochUs.length, (marks) => markCovered(epochUs, covered, marks));
      }
    }
    this.count -= found.samples + found.overlapping;
    if (found.samples + found.overlapping > 0) this.repeats.push(found);
  }

  /** Walks both slices in order of time, and holds only those parts of `other` that the present part can meet. */
  private async markSameSamples(slice: Slice, other: Slice): Promise<number> {
    const unread = [...other.parts];
    let near: Samples[] = [];
    let marked = 0;
    for (const key of slice.parts) {
      const samples = await this.part(slice, key);
      if (samples.epochUs[0] > endOf(other)) break;
      const reaches = (part: Samples): boolean => lastTime(part) >= samples.epochUs[0];
      near = near.filter(reaches);
      while (unread.length > 0 && !near.some((part) => lastTime(part) > lastTime(samples)))
        near = [...near, await this.part(other, unread.shift() ?? '')].filter(reaches);
      for (const part of near) marked += this.mark(key, samples.length, (marks) => markRepeats(samples, part, marks));
    }
    return marked;
  }

  /** `action` sets marks, and returns how many it newly set. */
  private mark(key: string, length: number, action: (marks: Uint8Array) => number): number {
    const marks = this.repeated.get(key) ?? new Uint8Array(length);
    const marked = action(marks);
    if (marked > 0) this.repeated.set(key, marks);
    return marked;
  }
}
