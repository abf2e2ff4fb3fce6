import { isUtf8 } from 'node:buffer';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { codeOf, InputError } from '../../base/errors.ts';
import type { InputFile } from './input-file.ts';
import { LineTally } from './line-tally.ts';

export const LARGEST_FILE = 4 * 2 ** 30; // bytes, unpacked
export const DEEPEST_NESTING = 64; // of JSON and XML
export const LONGEST_LINE = 1 << 16; // bytes
const SMALLEST_HOLE = 128; // bytes
const [LF, CR] = [10, 13];

/** The file's bytes, unpacked if they are gzip. */
export async function* byteChunks(file: InputFile, maxBytes = LARGEST_FILE): AsyncGenerator<Buffer> {
  const tooLarge = (): InputError =>
    new InputError(file.name, `It holds more than ${Math.round(maxBytes / 2 ** 20)} MB. Split it.`);
  if (file.size > maxBytes) throw tooLarge();
  const source = file.open()[Symbol.asyncIterator]();
  let head: Uint8Array = Buffer.alloc(0);
  for (let next; head.length < 4 && !(next = await source.next()).done;)
    head = head.length > 0 ? Buffer.concat([head, next.value]) : next.value;
  async function* raw(): AsyncGenerator<Uint8Array> {
    try {
      yield head;
      for (let next; !(next = await source.next()).done;) yield next.value;
    } finally {
      await source.return?.();
    }
  }
  const isGzip = head[0] === 0x1f && head[1] === 0x8b && head[2] === 8;
  let size = 0;
  try {
    for await (const chunk of isGzip
      ? pipeline(Readable.from(raw()), createGunzip({ chunkSize: 1 << 18 }), () => {})
      : raw()) {
      const bytes = chunk as Uint8Array;
      if ((size += bytes.length) > maxBytes) throw tooLarge();
      yield Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    }
  } catch (error) {
    throw String(codeOf(error)).startsWith('Z_')
      ? new InputError(file.name, 'Its gzip data is damaged or cut off. Pack it again.')
      : error;
  }
}

/**
 * The decoder for a file that starts with these bytes, if it is UTF-16: by its byte-order mark, or by its zero bytes.
 */
export function wideDecoderFor([a, b, c, d]: Buffer): TextDecoder | undefined {
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return new TextDecoder('utf-16le');
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return new TextDecoder('utf-16be');
  return undefined;
}

/** As `byteChunks`, with UTF-16 turned into UTF-8 and no byte-order mark. */
async function* narrowChunks(file: InputFile, maxBytes?: number): AsyncGenerator<Buffer> {
  let wide: TextDecoder | undefined;
  let isFirst = true;
  for await (let chunk of byteChunks(file, maxBytes)) {
    if (isFirst) {
      wide = wideDecoderFor(chunk);
      if (chunk[0] === 0xef && chunk[1] === 0xbb && chunk[2] === 0xbf) chunk = chunk.subarray(3);
      isFirst = false;
    }
    yield wide ? Buffer.from(wide.decode(chunk, { stream: true })) : chunk;
  }
}

/** What is not UTF-8 is taken as Windows-1252. */
export function decodeText(bytes: Buffer): string {
  return isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, 'windows-1252');
}

/** Text has no control characters but for tabs, line ends, page breaks and DOS's end of file. */
export const isBinary = (text: string): boolean => /(?![\t\n\f\r\cZ])[\p{Cc}\uFFFD]/u.test(text);

export async function* textChunks(file: InputFile, maxBytes?: number): AsyncGenerator<string> {
  let rest = Buffer.alloc(0);
  for await (const chunk of narrowChunks(file, maxBytes)) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    // Cut after an ASCII byte, so that no character is divided.
    const end = bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
    yield decodeText(bytes.subarray(0, end));
    rest = Buffer.from(bytes.subarray(end));
  }
  yield decodeText(rest);
}

export async function readText(file: InputFile, maxBytes: number): Promise<string> {
  const chunks: string[] = [];
  for await (const chunk of textChunks(file, maxBytes)) chunks.push(chunk);
  return chunks.join('');
}

/** As `narrowChunks`, with `null` for a hole: NUL bytes that end the file, or too many to be a cell's padding. */
async function* chunksAndHoles(file: InputFile): AsyncGenerator<Buffer | null> {
  let nuls = 0;
  for await (const chunk of narrowChunks(file)) {
    for (let at = 0; at < chunk.length;) {
      for (; at < chunk.length && chunk[at] === 0; at++) nuls++;
      if (at === chunk.length) break;
      if (nuls > 0) yield nuls >= SMALLEST_HOLE ? null : Buffer.alloc(nuls);
      nuls = 0;
      const nul = chunk.indexOf(0, at);
      const text = chunk.subarray(at, nul < 0 ? chunk.length : nul);
      at += text.length;
      // The first line is given alone. The caller joins it to the rest of the last chunk, and so copies little.
      const second = text.indexOf(LF) + 1;
      if (second > 0) yield text.subarray(0, second);
      yield text.subarray(second);
    }
  }
  if (nuls > 0) yield null;
}

/**
 * Calls back for each line, whatever its ending. `isEnded` is false for a last line that may be cut off.
 * Returns a warning if the file has holes.
 */
export async function forEachLine(
  file: InputFile,
  onLine: (bytes: Buffer, start: number, end: number, line: number, isEnded: boolean) => void,
): Promise<string[]> {
  const holes = new LineTally();
  let rest: Buffer = Buffer.alloc(0);
  let line = 1;
  let afterReturn = false;
  const tooLong = (): InputError =>
    new InputError(
      file.name,
      `A line is longer than ${LONGEST_LINE} bytes. Save the file as a table, a row to a line.`,
      line,
    );
  for await (const chunk of chunksAndHoles(file)) {
    if (!chunk) {
      holes.add(line);
      rest = Buffer.alloc(0);
      continue;
    }
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    let start = 0;
    // The next LF and CR. Each is sought again only once it is passed: -2 is not yet sought, and -1 is none left.
    for (let feed = -2, carriage = -2; ;) {
      if (feed !== -1 && feed < start) feed = bytes.indexOf(LF, start);
      if (carriage !== -1 && carriage < start) carriage = bytes.indexOf(CR, start);
      const end = feed < 0 ? carriage : carriage < 0 ? feed : Math.min(feed, carriage);
      if (end < 0) break;
      if (end - start > LONGEST_LINE) throw tooLong();
      const isFeedOfCrLf = afterReturn && end === start && end === feed;
      if (!isFeedOfCrLf) onLine(bytes, start, end, line++, true);
      afterReturn = end === carriage;
      start = end + 1;
    }
    rest = bytes.subarray(start);
    if (rest.length > LONGEST_LINE) throw tooLong();
  }
  if (rest.length > 0) onLine(rest, 0, rest.length, line, false);
  if (holes.count === 0) return [];
  return [
    `${file.name}: NUL bytes stand in place of rows (${holes}), as after a power cut. They are left out, with any row that they cut off.`,
  ];
}
