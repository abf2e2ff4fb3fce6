// What a table may hold, so that whatever is accepted fits the memory of the stage that reads it.
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/wording.ts';

/** A day at 100 Hz has 8.64 million. */
const MOST_ROWS = 10e6;

/** In the columns that are read, at 8 bytes each. */
const MOST_CELLS = 160e6;

/** Characters of an id or another text, and of all the different ones together. */
const LONGEST_TEXT = 500;
const MOST_TEXT = 128e6;

/** What it costs to keep a string, in characters. */
const TEXT_OVERHEAD = 64;

/** Copying more rows than these into a larger column would leave too much garbage. */
const MOST_COPIED_ROWS = 1 << 20;

export class RowLimit {
  readonly most: number;
  private readonly fileName: string;

  constructor(fileName: string, columnCount: number, mostRows = MOST_ROWS) {
    this.fileName = fileName;
    this.most = Math.min(mostRows, Math.floor(MOST_CELLS / columnCount));
  }

  require(rows: number, line?: number): void {
    if (rows > this.most)
      throw new InputError(this.fileName, `It has more than ${formatCount(this.most)} rows. Split it.`, line);
  }

  /** A long column gets all the room that it may need at once. What is never written to takes no memory. */
  roomFor(rows: number): number {
    return rows > MOST_COPIED_ROWS ? this.most : Math.min(rows, this.most);
  }

  /** Columns that are full, with room for the row in `line` and more. */
  grown(columns: Float64Array[], line: number): Float64Array[] {
    const { length } = columns[0];
    this.require(length + 1, line);
    return columns.map((values) => {
      const larger = new Float64Array(this.roomFor(2 * length + 16));
      larger.set(values);
      return larger;
    });
  }
}

export type TextKeeper = Pick<TextPool, 'shared'>;

/** Keeps one string for each different text of a table. */
export class TextPool {
  private readonly fileName: string;
  private readonly texts = new Map<string, string>();
  private size = 0;

  constructor(fileName: string) {
    this.fileName = fileName;
  }

  /** Free text is kept as it comes. */
  keeperOf({ isFreeText }: { isFreeText?: boolean }): TextKeeper {
    return isFreeText ? { shared: (text) => text } : this;
  }

  shared(text: string, line: number): string {
    const known = this.texts.get(text);
    if (known !== undefined) return known;
    if (text.length > LONGEST_TEXT)
      throw new InputError(this.fileName, `A cell is longer than ${LONGEST_TEXT} characters. Shorten it.`, line);
    if ((this.size += text.length + TEXT_OVERHEAD) > MOST_TEXT)
      throw new InputError(this.fileName, 'It has too many different ids or other texts. Split it.', line);
    this.texts.set(text, text);
    return text;
  }
}
