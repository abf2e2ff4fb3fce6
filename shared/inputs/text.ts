import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, InputError } from '../errors.ts';
import { formatCount } from '../format.ts';
import type { InputFile } from './types.ts';

/** Bytes, unpacked. A day at 100 Hz with nine columns takes 0.9 GB. */
const LARGEST_FILE = 4 * 2 ** 30;

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** The extension in lower case, without `.gz`. */
export function extensionOf(fileName: string): string {
  return /\.([^./]+)$/.exec(fileName.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';
}

/** The same bytes, with at least `size` of them in the first chunk if there are that many. */
export async function* withHead(chunks: AsyncIterable<Uint8Array>, size: number): AsyncGenerator<Buffer> {
  let head: Uint8Array[] | undefined = [];
  let length = 0;
  for await (const chunk of chunks) {
    if (!head) yield asBuffer(chunk);
    else {
      head.push(chunk);
      length += chunk.length;
      if (length < size) continue;
      yield head.length === 1 ? asBuffer(chunk) : Buffer.concat(head);
      head = undefined;
    }
  }
  if (head && length > 0) yield Buffer.concat(head);
}

async function* prepend(first: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  yield* rest;
}

async function* gunzip(chunks: AsyncIterable<Buffer>, fileName: string): AsyncGenerator<Buffer> {
  const source = Readable.from(chunks, { highWaterMark: 1 });
  const unpacked = source.pipe(createGunzip({ chunkSize: 1 << 18 }));
  source.on('error', (error) => unpacked.destroy(error));
  try {
    yield* unpacked;
  } catch (error) {
    if (error === source.errored || !String(codeOf(error)).startsWith('Z_')) throw error;
    throw new InputError(fileName, 'The gzip data is damaged or cut off. Pack and copy the file again.');
  } finally {
    source.destroy();
  }
}

/** The file's bytes, unpacked if they are gzip. */
export async function* byteChunks(file: InputFile, maxBytes = LARGEST_FILE): AsyncGenerator<Buffer> {
  const tooLarge = (): InputError =>
    new InputError(file.name, `It holds more than the limit of ${formatCount(maxBytes)} bytes, unpacked. Split it.`);
  if (file.size > maxBytes) throw tooLarge();
  const packed = withHead(file.open(), 2);
  try {
    const first = await packed.next();
    if (first.done) return;
    const all = prepend(first.value, packed);
    let total = 0;
    for await (const chunk of first.value[0] === 0x1f && first.value[1] === 0x8b ? gunzip(all, file.name) : all) {
      total += chunk.length;
      if (total > maxBytes) throw tooLarge();
      yield chunk;
    }
  } finally {
    await packed.return(undefined);
  }
}

function utf16Order(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if (head[0] && head[1] === 0 && head[2] && head[3] === 0) return 'utf-16le';
  return head[0] === 0 && head[1] && head[2] === 0 && head[3] ? 'utf-16be' : undefined;
}

function refuseBinary(head: Buffer, fileName: string): void {
  const start = head.toString('hex', 0, 4);
  if (start === '504b0304' || start === 'd0cf11e0') {
    throw new InputError(fileName, 'It is a workbook or a zip archive, not text. Save it as CSV, or unpack it.');
  }
  if (start === 'fffe0000' || start === '0000feff') {
    throw new InputError(fileName, 'Its encoding is UTF-32. Save it as UTF-8.');
  }
}

/** Where a UTF-8 character starts that the next chunk may have to complete. */
function endOfWholeCharacters(bytes: Buffer): number {
  for (let i = bytes.length - 1; i >= Math.max(0, bytes.length - 4) && bytes[i] >= 0x80; i--) {
    if (bytes[i] >= 0xc0) return i;
  }
  return bytes.length;
}

async function toUtf8(bytes: Buffer): Promise<Buffer> {
  if (isUtf8(bytes)) return bytes;
  // Some releases of Node decode Windows-1252 as Latin-1, which lacks ‰.
  const { default: iconv } = await import('iconv-lite');
  return Buffer.from(iconv.decode(bytes, 'windows-1252'));
}

/** The file's text as UTF-8 in whole characters, without a byte-order mark. */
export async function* utf8Chunks(file: InputFile, maxBytes?: number): AsyncGenerator<Buffer> {
  let utf16: InstanceType<typeof TextDecoder> | undefined;
  let held: Buffer | undefined;
  for await (let chunk of withHead(byteChunks(file, maxBytes), 4)) {
    if (!held) {
      refuseBinary(chunk, file.name);
      const order = utf16Order(chunk);
      if (order) utf16 = new TextDecoder(order);
      else if (chunk.toString('hex', 0, 3) === 'efbbbf') chunk = chunk.subarray(3);
      held = Buffer.alloc(0);
    }
    if (utf16) {
      yield Buffer.from(utf16.decode(chunk, { stream: true }));
      continue;
    }
    if (held.length > 0) chunk = Buffer.concat([held, chunk]);
    const end = endOfWholeCharacters(chunk);
    held = chunk.subarray(end);
    yield await toUtf8(chunk.subarray(0, end));
  }
  if (held?.length) yield await toUtf8(held);
}

export async function* textChunks(file: InputFile, maxBytes?: number): AsyncIterable<string> {
  for await (const chunk of utf8Chunks(file, maxBytes)) yield chunk.toString();
}

export async function readText(file: InputFile, maxBytes: number): Promise<string> {
  const parts: string[] = [];
  for await (const part of textChunks(file, maxBytes)) parts.push(part);
  return parts.join('');
}
