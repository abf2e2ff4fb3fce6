import { LONGEST_LINE } from '../files/text.ts';
import type { StreamContext } from './context.ts';

export interface StreamLine {
  bytes: Buffer;
  line: number;
  /** False for a last line that may be cut off. */
  isEnded: boolean;
}

const [LF, CR] = [10, 13];
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** Finds the lines in bytes that arrive in pieces. Unlike a file, a stream goes on after a line that is too long. */
export class LineSplitter {
  /** Of the lines so far. */
  count = 0;
  private readonly context: StreamContext;
  private rest: Buffer = Buffer.alloc(0);
  private afterReturn = false;
  private isOverlong = false;

  constructor(context: StreamContext) {
    this.context = context;
  }

  /** With `mayBeBinary`, a line that is too long is no fault. */
  split(more: Buffer, isLast: boolean, mayBeBinary = false): StreamLine[] {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, more]) : more;
    const lines: StreamLine[] = [];
    let start = 0;
    const endLine = (end: number, isEnded: boolean): void => {
      const line = ++this.count;
      const hasMark = line === 1 && BYTE_ORDER_MARK.equals(bytes.subarray(0, BYTE_ORDER_MARK.length));
      if (!this.isOverlong && end - start <= LONGEST_LINE)
        lines.push({ bytes: bytes.subarray(hasMark ? BYTE_ORDER_MARK.length : start, end), line, isEnded });
      else if (!mayBeBinary) this.context.warn(`the line is longer than ${LONGEST_LINE} bytes, and is left out.`, line);
      this.isOverlong = false;
    };
    for (let at = this.rest.length; at < bytes.length; at++) {
      if (bytes[at] !== LF && bytes[at] !== CR) continue;
      const isFeedOfCrLf = this.afterReturn && at === start && bytes[at] === LF && !this.isOverlong;
      if (!isFeedOfCrLf) endLine(at, true);
      this.afterReturn = bytes[at] === CR;
      start = at + 1;
    }
    if (isLast && (start < bytes.length || this.isOverlong)) endLine(bytes.length, false);
    this.isOverlong ||= bytes.length - start > LONGEST_LINE;
    this.rest = bytes.subarray(this.isOverlong || isLast ? bytes.length : start);
    return lines;
  }
}
