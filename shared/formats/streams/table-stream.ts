import { Readable } from 'node:stream';
import { InputError } from '../../base/errors.ts';
import { Cells } from '../tables/cells.ts';
import type { Table } from '../tables/fields.ts';
import { LineReader } from '../tables/lines.ts';
import type { StreamContext } from './context.ts';
import type { StreamLine } from './line-splitter.ts';

/** Delimited text, read by the batch's reader a few lines at a time. */
export class TableStream {
  private readonly context: StreamContext;
  private readonly reader: LineReader;
  private readonly cells = new Cells();
  private cellsBefore = Infinity;

  constructor(context: StreamContext) {
    this.context = context;
    this.reader = new LineReader({ name: context.name, size: 0, open: () => Readable.from([]) }, context.spec);
  }

  get hasHeader(): boolean {
    return this.reader.header !== undefined;
  }

  /** It throws an `InputError` for a header that is ambiguous, or once there have been too many lines without one. */
  seekHeader({ bytes, line, isEnded }: StreamLine): void {
    this.reader.add(bytes, 0, bytes.length, line, isEnded);
  }

  /** Why there is no header. */
  failure(): InputError {
    return this.reader.failure();
  }

  /** The reader takes a short row's last cells as empty, but its last number may have lost digits too. */
  warnIfShort({ bytes, line }: StreamLine): void {
    const { header } = this.reader;
    const count = header ? this.cells.split(bytes, 0, bytes.length, header.separator).count : 0;
    if (!header || count <= 1) return;
    if (count < Math.min(header.width, this.cellsBefore))
      this.context.warn('the row has fewer cells than the header, and may be cut off.', line);
    this.cellsBefore = count;
  }

  /** The rows among these lines, or why one of them cannot be read. It throws if no row ever could be. */
  read(lines: StreamLine[]): Table | InputError | undefined {
    try {
      for (const { bytes, line, isEnded } of lines) this.reader.add(bytes, 0, bytes.length, line, isEnded);
    } catch (error) {
      // Before any row has been begun, the fault is in the header's units or its clock.
      if (!(error instanceof InputError) || !this.reader.takeRows()) throw error;
      return error;
    }
    return this.reader.takeRows();
  }
}
