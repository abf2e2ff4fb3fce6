import { formatCount } from '../../base/wording.ts';

const SHOWN = 5;

/** The lines that a warning is about. It keeps only those that it names, since there may be millions. */
export class LineTally {
  count = 0;
  private readonly first: number[] = [];

  static of(lines: Float64Array, rows: Iterable<number>): LineTally {
    const tally = new LineTally();
    for (const row of rows) tally.add(lines[row]);
    return tally;
  }

  add(line: number): void {
    if (this.count++ < SHOWN) this.first.push(line);
  }

  /** "line 3, 7 and 12 more" */
  toString(): string {
    const rest = this.count - SHOWN;
    return `line ${this.first.join(', ')}${rest > 0 ? ` and ${formatCount(rest)} more` : ''}`;
  }
}
