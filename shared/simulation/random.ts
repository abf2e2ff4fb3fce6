import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** Random numbers for one purpose. With a stream each, switching one fault on changes nothing else. */
export class Random {
  private readonly generator: { next(): number };
  private spareNormal = NaN;

  constructor(...purpose: (string | number)[]) {
    let hash = 0x811c9dc5; // FNV-1a
    for (const byte of new TextEncoder().encode(purpose.join('/'))) hash = Math.imul(hash ^ byte, 0x01000193);
    this.generator = xoroshiro128plus(hash);
    // The first outputs still resemble the seed, so they are thrown away.
    for (let i = 0; i < 16; i++) this.generator.next();
  }

  between(low: number, high: number): number {
    return low + ((high - low) * (this.generator.next() >>> 0)) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.between(0, 1) < probability;
  }

  sign(): number {
    return this.chance(0.5) ? 1 : -1;
  }

  pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.between(0, items.length))];
  }

  shuffled<T>(items: readonly T[]): T[] {
    return items
      .map((item) => ({ item, rank: this.between(0, 1) }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ item }) => item);
  }

  /** Standard normal, by the polar method. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = this.between(-1, 1);
      const y = this.between(-1, 1);
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareNormal = y * factor;
      return x * factor;
    }
  }
}

/** First-order Gauss-Markov noise. `memory` is its correlation time and `interval` the time between draws, in s. */
export class CorrelatedNoise {
  private readonly random: Random;
  private readonly kept: number;
  private readonly fresh: number;
  private value: number;

  constructor(random: Random, sigma: number, memory: number, interval: number) {
    this.random = random;
    this.kept = Math.exp(-interval / memory);
    this.fresh = sigma * Math.sqrt(1 - this.kept ** 2);
    this.value = sigma * random.normal();
  }

  next(): number {
    return (this.value = this.kept * this.value + this.fresh * this.random.normal());
  }
}
