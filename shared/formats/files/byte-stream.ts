import type { InputFile } from './input-file.ts';
import { byteChunks } from './text.ts';

/** Reads a binary file from start to end, and holds only the part that is being looked at. */
export class ByteStream {
  /** In the unpacked file. */
  private offset = 0;
  private held: Buffer = Buffer.alloc(0);
  private readonly chunks: AsyncGenerator<Buffer>;

  private constructor(file: InputFile) {
    this.chunks = byteChunks(file);
  }

  /** Closes the file after `use`, however that ends. */
  static async over<T>(file: InputFile, use: (stream: ByteStream) => Promise<T>): Promise<T> {
    const stream = new ByteStream(file);
    try {
      return await use(stream);
    } finally {
      await stream.chunks.return(undefined);
    }
  }

  /** The bytes from `offset` on: at least `count`, unless the file ends first. Earlier ones are let go. */
  async from(offset: number, count: number): Promise<Buffer> {
    if (offset < this.offset) throw new RangeError('its parts overlap');
    const pieces = [this.held.subarray(offset - this.offset)];
    for (let end = this.offset + this.held.length; end < offset + count;) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      if (end + value.length > offset) pieces.push(value.subarray(Math.max(0, offset - end)));
      end += value.length;
    }
    this.offset = offset;
    return (this.held = pieces.length > 1 ? Buffer.concat(pieces) : pieces[0]);
  }
}
