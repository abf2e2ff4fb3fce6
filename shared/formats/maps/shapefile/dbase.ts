// The attributes of a Shapefile.
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InputError } from '../../../base/errors.ts';
import type { ByteReader } from '../../files/byte-reader.ts';
import type { Properties } from '../lines/properties.ts';

const [END_OF_FIELDS, DELETED] = [0x0d, 0x2a];
const DESCRIPTOR = 32; // bytes, of the table and of each field

/** Code pages by the header's language byte, for files with no .cpg. Any other is taken for Windows-1252. */
const CODE_PAGES: Record<number, number | undefined> = {
  0x01: 437,
  0x02: 850,
  0x13: 932,
  0x26: 866,
  0x4d: 936,
  0x4e: 949,
  0x4f: 950,
  0x64: 852,
  0x65: 866,
  0xc8: 1250,
  0xc9: 1251,
  0xca: 1254,
  0xcb: 1253,
  0xcc: 1257,
};

export interface DbaseTable {
  length: number;
  /** The next row, or undefined if that is marked as deleted. */
  next(): Promise<Properties | undefined>;
}

/** The encoding that a .cpg file names, as "UTF-8", "1252", "ANSI 1250" or "88591". */
export function encodingNamed(text: string, fileName: string): string | undefined {
  const name = text
    .trim()
    .replace(/^(ANSI|OEM) ?/i, '')
    .replace(/^8859-?/, 'iso-8859-')
    .replace(/^65001$/, 'utf-8');
  if (name === '' || /^system$/i.test(name)) return undefined;
  if (iconv.encodingExists(name)) return name;
  throw new InputError(
    fileName,
    `The encoding "${text.trim().slice(0, 40)}" is unknown. Write one such as UTF-8 or 1252.`,
  );
}

export async function openDbase(fileName: string, reader: ByteReader, encoding?: string): Promise<DbaseTable> {
  const damaged = new InputError(fileName, 'It is damaged, or no dBASE table. Export the Shapefile again.');
  const head = await reader.take(DESCRIPTOR);
  const [length, headerBytes, rowBytes] = [head.readUInt32LE(4), head.readUInt16LE(8), head.readUInt16LE(10)];
  if (headerBytes <= DESCRIPTOR) throw damaged;
  const decode = (bytes: Buffer): string => {
    const end = bytes.indexOf(0);
    const text = end < 0 ? bytes : bytes.subarray(0, end);
    return (
      !encoding && isUtf8(text) ? text.toString() : iconv.decode(text, encoding ?? `cp${CODE_PAGES[head[29]] ?? 1252}`)
    ).trim();
  };

  const descriptors = await reader.take(headerBytes - DESCRIPTOR);
  const fields: { name: string; type: string; from: number; to: number }[] = [];
  let width = 1;
  for (let at = 0; at + DESCRIPTOR <= descriptors.length && descriptors[at] !== END_OF_FIELDS; at += DESCRIPTOR) {
    const type = String.fromCharCode(descriptors[at + 11]);
    fields.push({
      name: decode(descriptors.subarray(at, at + 11)),
      type,
      from: width,
      to: (width += descriptors[at + 16]),
    });
  }
  if (width > rowBytes) throw damaged;

  return {
    length,
    async next() {
      const row = await reader.take(rowBytes);
      if (row[0] === DELETED) return undefined;
      return Object.fromEntries(
        fields.map(({ name, type, from, to }) => [name, valueOf(type, decode(row.subarray(from, to)))]),
      );
    },
  };
}

/** Numbers stay text, so that long ids keep their digits, but lose their padding. Stars are an empty number. */
function valueOf(type: string, text: string): string | boolean | undefined {
  if (type === 'L') return /[ty]/i.test(text) ? true : /[fn]/i.test(text) ? false : undefined;
  if (type !== 'N' && type !== 'F') return text;
  if (/^[-+]?\d+(\.0*)?$/.test(text)) return text.replace(/\.0*$/, '');
  return text !== '' && Number.isFinite(Number(text)) ? String(Number(text)) : undefined;
}
