import { decodeText } from '../files/text.ts';

export const [TAB, BLANK, QUOTE, COMMA, SEMICOLON] = [9, 32, 34, 44, 59];

/** The cells of one line of delimited text. Reusable, so that reading a row allocates nothing. */
export class Cells {
  /** 0 if a quote is broken. */
  count = 0;
  bytes: Buffer = Buffer.alloc(0);
  private readonly bounds: number[] = [];

  split(bytes: Buffer, at: number, end: number, separator: number): this {
    this.bytes = bytes;
    this.count = findBounds(bytes, at, end, separator, this.bounds);
    return this;
  }

  /** Without quotes and padding, as is `end`. */
  start(index: number): number {
    return this.bounds[2 * index];
  }

  end(index: number): number {
    return this.bounds[2 * index + 1];
  }

  text(index: number): string {
    return decodeText(this.bytes.subarray(this.start(index), this.end(index)))
      .replaceAll('""', '"')
      .trim();
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, index) => this.text(index));
  }

  /** The count without empty cells at the end. */
  filled(): number {
    let filled = this.count;
    while (filled > 0 && this.start(filled - 1) === this.end(filled - 1)) filled--;
    return filled;
  }
}

/** Writes each cell's start and end into `bounds`. Returns the number of cells, or 0 if a quote is broken. */
function findBounds(bytes: Buffer, at: number, end: number, separator: number, bounds: number[]): number {
  for (let count = 0; ; at++) {
    while (at < end && bytes[at] === BLANK) at++;
    if (at >= end && separator === BLANK) return count;
    let first = at;
    let last = -1;
    if (bytes[at] === QUOTE) {
      first = ++at;
      // Within quotes, two quotes stand for one.
      while (at < end && (bytes[at] !== QUOTE || bytes[at + 1] === QUOTE)) at += bytes[at] === QUOTE ? 2 : 1;
      if (at >= end) return 0;
      last = at++;
      while (at < end && bytes[at] <= BLANK && bytes[at] !== separator) at++;
      if (at < end && bytes[at] !== separator) return 0;
    }
    while (at < end && bytes[at] !== separator) at++;
    if (last < 0) {
      last = at;
      while (last > first && bytes[last - 1] <= BLANK) last--;
      while (first < last && bytes[first] === TAB) first++;
    }
    bounds[2 * count] = first;
    bounds[2 * count + 1] = last;
    count++;
    if (at >= end) return count;
  }
}
