import { InputError } from '../errors.ts';
import { formatCount } from '../format.ts';

export const LONGEST_LINE = 1 << 20; // bytes
const MOST_CELLS = 16384;

const [TAB, LF, CR, BLANK, QUOTE] = [0x09, 0x0a, 0x0d, 0x20, 0x22];

/** Splits UTF-8 into rows of cells, which stay ranges of the bytes so that numbers need no strings. */
export class Cells {
  bytes: Buffer = Buffer.alloc(0);
  start = new Int32Array(64);
  end = new Int32Array(64);
  count = 0;
  /** Line ends in the row: its own, and those between quotes. */
  lineEnds = 0;
  /** A quote was opened and not properly closed, so the row ends with its first line. */
  broken = false;
  private readonly delimiter: number;
  private readonly fileName: string;

  /** A blank as `delimiter` stands for any run of blanks and tabs. */
  constructor(delimiter: string, fileName: string) {
    this.delimiter = delimiter.charCodeAt(0);
    this.fileName = fileName;
  }

  /** Splits the row at `from`, and gives the start of the next; or -1 if more bytes are needed. */
  split(from: number, isLast: boolean, line: number): number {
    const { bytes, delimiter } = this;
    const length = bytes.length;
    const byBlanks = delimiter === BLANK;
    const otherDelimiter = byBlanks ? TAB : delimiter;
    let i = from;
    this.count = this.lineEnds = 0;
    this.broken = false;
    for (;;) {
      while (i < length && (bytes[i] === BLANK || (bytes[i] === TAB && delimiter !== TAB))) i++;
      let start = i;
      let end = -1;
      if (i < length && bytes[i] === QUOTE) {
        const close = this.closingQuote(i, isLast);
        if (close === -1) return this.needMore(from, line);
        if (close > i) [start, end, i] = [i + 1, close, close + 1];
      }
      let code = LF;
      for (; i < length; i++) {
        code = bytes[i];
        if (code === delimiter || (code <= CR && (code === LF || code === CR || code === otherDelimiter))) break;
      }
      if (end < 0) end = i;
      while (end > start && bytes[end - 1] <= BLANK) end--;
      while (start < end && bytes[start] <= BLANK) start++;
      if (this.count === this.start.length) this.grow(line);
      this.start[this.count] = start;
      this.end[this.count++] = end;
      if (i < length && code !== LF && code !== CR) {
        i++;
        continue;
      }
      if (i - from > LONGEST_LINE || (!isLast && i >= length - 1)) return this.needMore(from, line);
      while (this.count > 0 && byBlanks && this.isEmpty(this.count - 1)) this.count--;
      if (i === length) return i;
      this.lineEnds++;
      return code === CR && bytes[i + 1] === LF ? i + 2 : i + 1;
    }
  }

  isEmpty(cell: number): boolean {
    return cell >= this.count || this.start[cell] === this.end[cell];
  }

  text(cell: number): string {
    if (cell >= this.count) return '';
    const text = this.bytes.toString('utf8', this.start[cell], this.end[cell]).trim();
    return this.bytes[this.start[cell] - 1] === QUOTE ? text.replaceAll('""', '"') : text;
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, cell) => this.text(cell));
  }

  /** Makes one cell of `span` neighbours. */
  join(cell: number, span: number): void {
    if (cell + span > this.count) return;
    this.start.copyWithin(cell + 1, cell + span, this.count);
    this.end.copyWithin(cell, cell + span - 1, this.count);
    this.count -= span - 1;
  }

  /** Gives `open` itself if the quote is never properly closed, and -1 if more bytes are needed. */
  private closingQuote(open: number, isLast: boolean): number {
    const { bytes, delimiter } = this;
    let lineEnds = 0;
    let i = open + 1;
    for (; i < bytes.length; i++) {
      if (bytes[i] === LF || (bytes[i] === CR && bytes[i + 1] !== LF)) lineEnds++;
      if (bytes[i] !== QUOTE) continue;
      if (bytes[i + 1] !== QUOTE) break;
      i++;
    }
    let next = i + 1;
    while (delimiter !== BLANK && bytes[next] === BLANK) next++;
    if (next >= bytes.length && !isLast) return -1;
    if (i < bytes.length && (next >= bytes.length || bytes[next] === delimiter || bytes[next] <= CR)) {
      this.lineEnds += lineEnds;
      return i;
    }
    this.broken = true;
    return open;
  }

  private needMore(from: number, line: number): number {
    if (this.bytes.length - from <= LONGEST_LINE) return -1;
    const problem = `The row is longer than the limit of ${formatCount(LONGEST_LINE)} bytes.`;
    throw new InputError(this.fileName, `${problem} Check its line ends, and close any open quote.`, line);
  }

  private grow(line: number): void {
    if (this.count >= MOST_CELLS) {
      const problem = `The row has more than the limit of ${formatCount(MOST_CELLS)} cells. Check its line ends.`;
      throw new InputError(this.fileName, problem, line);
    }
    for (const side of ['start', 'end'] as const) {
      const larger = new Int32Array(2 * this.count);
      larger.set(this[side]);
      this[side] = larger;
    }
  }
}
