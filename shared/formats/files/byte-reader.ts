import { InputError } from '../../base/errors.ts';
import type { InputFile } from './input-file.ts';
import { byteChunks } from './text.ts';

/** Reads a binary file piece by piece, holding little more than the piece. */
export class ByteReader {
  /** Bytes taken so far. */
  offset = 0;
  private readonly fileName: string;
  private readonly chunks: AsyncGenerator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(file: InputFile, maxBytes?: number) {
    this.fileName = file.name;
    this.chunks = byteChunks(file, maxBytes);
  }

  /** The next bytes, without taking them. They are fewer only at the end of the file. */
  async peek(length: number): Promise<Buffer> {
    const pieces = [this.rest];
    let size = this.rest.length;
    for (let next; size < length && !(next = await this.chunks.next()).done; size += next.value.length)
      pieces.push(next.value);
    if (pieces.length > 1) this.rest = Buffer.concat(pieces);
    return this.rest.subarray(0, length);
  }

  async take(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    if (bytes.length < length) throw new InputError(this.fileName, 'It is cut off. Copy or export it again.');
    this.rest = this.rest.subarray(length);
    this.offset += length;
    return bytes;
  }

  async isAtEnd(): Promise<boolean> {
    return (await this.peek(1)).length === 0;
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
  }
}

/** Closes the file afterwards, however much of it was read. */
export async function withBytes<T>(
  file: InputFile,
  read: (reader: ByteReader) => Promise<T>,
  maxBytes?: number,
): Promise<T> {
  const reader = new ByteReader(file, maxBytes);
  try {
    return await read(reader);
  } finally {
    await reader.close();
  }
}

/** The start of a file of any size, unpacked if it is gzip. */
export function headOf(file: InputFile, length: number): Promise<Buffer> {
  return withBytes(file, (reader) => reader.peek(length), Infinity);
}

/** The whole file. It is read twice, since joining its chunks would hold it twice. */
export async function readBytes(file: InputFile, maxBytes: number): Promise<Buffer> {
  let size = 0;
  for await (const chunk of byteChunks(file, maxBytes)) size += chunk.length;
  const bytes = Buffer.alloc(size);
  let filled = 0;
  for await (const chunk of byteChunks(file, maxBytes)) filled += chunk.copy(bytes, filled);
  return bytes;
}
