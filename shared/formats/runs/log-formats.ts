// Chooses the reader for a log by its content. Each reader is loaded only when a file needs it.
import { InputError, refusalOf } from '../../base/errors.ts';
import { headOf } from '../files/byte-reader.ts';
import type { InputFile } from '../files/input-file.ts';
import { wideDecoderFor } from '../files/text.ts';
import type { Table, TableSpec } from '../tables/fields.ts';
import { HEADER_LINES, HeaderSearch } from '../tables/header.ts';
import { isWorkbook, readTable } from '../tables/table.ts';
import {
  isGpsd,
  isGpx,
  isSbet,
  isUnreadLog,
  RTKLIB_HEADER,
  RTKLIB_ROW,
  unreadFormatIn,
} from './receivers/signatures.ts';

/** Bytes that are looked at. A receiver may send much else before its first position. */
const HEAD_SIZE = 1 << 18;

/** Characters at the start in which a format's header or first messages are sought. */
const START_SIZE = 1 << 14;

const NMEA_POSITION = /\$[A-Z][A-Z\d](GGA|RMC|GNS|GLL),[\d.-]*,/;
const NMEA_SENTENCE = /^\$[A-Z]{5},.*\*[\dA-F]{2}\s*$/m;

const GPSD_POSITION = /"class"\s*:\s*"TPV"/g;
const GPSD_ATTITUDE = /"class"\s*:\s*"ATT".*"(heading|roll)"/;

/** Two sync bytes, and the class and id of NAV-PVT, NAV-PVAT or HNR-PVT. */
const UBX_SOLUTION = /\xb5b(\cA[\cG\cW]|\(\0)/;

/** Two messages of the classes NAV, RXM, MON or ESF near each other, each with a length under 4,096 bytes. */
const UBX_MESSAGES = /(\xb5b[\cA\cB\cJ\cP][^]{2}[\0-\cO][^]{0,4000}?){2}/;

type LogReader = (file: InputFile, spec: TableSpec) => Promise<Table>;

export async function readerFor(file: InputFile, spec: TableSpec): Promise<LogReader> {
  if (isWorkbook(file.name)) return readTable;
  const bytes = await headOf(file, HEAD_SIZE);
  if (bytes.length === 0)
    throw new InputError(file.name, 'It is empty, with no header and no rows. Copy it again, or delete it.');
  const { binary, text } = textsOf(bytes);
  if (binary.startsWith('PAR1') || /\.parquet(\.gz)?$/i.test(file.name))
    return (await import('../parquet/read.ts')).readParquet;
  // A receiver's format holds nothing but positions, so any other kind of log must be a table.
  const wantsPositions = spec.fields.some(({ name }) => name === 'latitude');
  const reader = wantsPositions ? await positionReaderFor(file, spec, bytes, binary, text) : undefined;
  if (reader) return reader;
  const problem = unreadFormatIn(text) ?? unreadFormatIn(binary);
  if (problem) throw new InputError(file.name, problem);
  return readTable;
}

/** Whether it has the marks of a log's format, read or not, or a header that names the columns needed. */
export async function startsAsLog(file: InputFile, spec: TableSpec): Promise<boolean> {
  const bytes = await headOf(file, HEAD_SIZE).catch(refusalOf);
  if (bytes instanceof InputError) return false;
  const { binary, text } = textsOf(bytes);
  if (binary.startsWith('PAR1') || [text, binary].some(isUnreadLog)) return true;
  const withoutCommentMarks = text.replace(/^#/gm, '');
  return (
    hasHeader(withoutCommentMarks, spec) || (await positionReaderFor(file, spec, bytes, binary, text)) !== undefined
  );
}

/** `binary` has a character for each byte. */
function textsOf(bytes: Buffer): { binary: string; text: string } {
  const binary = bytes.toString('latin1');
  return { binary, text: wideDecoderFor(bytes)?.decode(bytes) ?? binary.replace(/^\xef\xbb\xbf/, '') };
}

async function positionReaderFor(
  file: InputFile,
  spec: TableSpec,
  bytes: Buffer,
  binary: string,
  text: string,
): Promise<LogReader | undefined> {
  // A container may hold a receiver's messages, in pieces.
  if (/^(#ROSBAG|\x89MCAP|SQLite format|PK\cC\cD)/.test(binary)) return undefined;
  if (isSbet(bytes)) return (await import('./receivers/sbet.ts')).readSbet;
  if (binary.includes('\xb5b') && (UBX_SOLUTION.test(binary) || UBX_MESSAGES.test(binary.slice(0, START_SIZE)))) {
    const { readUbx } = await import('./receivers/ubx.ts');
    return () => readUbx(file, spec, text);
  }
  if (isGpx(text) || /\.gpx(\.gz)?$/i.test(file.name)) return (await import('./receivers/gpx.ts')).readGpx;
  const start = text.slice(0, START_SIZE);
  if (RTKLIB_HEADER.test(start) || RTKLIB_ROW.test(start)) return (await import('./receivers/rtklib.ts')).readRtklib;
  if (isGpsd(text) && prefersGpsd(text)) return (await import('./receivers/gpsd.ts')).readGpsd;
  const sentence = text.includes('$') ? (NMEA_POSITION.exec(text) ?? NMEA_SENTENCE.exec(text)) : null;
  // A binary log may hold some sentences too. It counts as NMEA only if they give positions.
  const givesPositions = sentence?.[1] !== undefined;
  if (sentence && (givesPositions || !unreadFormatIn(binary)) && !hasHeader(text.slice(0, sentence.index), spec)) {
    const { readNmea } = await import('./receivers/nmea.ts');
    return () => readNmea(file, spec, text);
  }
  return undefined;
}

/** gpsd can pass on NMEA beside its reports. These are read if they have more: an attitude, or further positions. */
function prefersGpsd(text: string): boolean {
  const reports = text.match(GPSD_POSITION)?.length ?? 0;
  const sentences = text.match(new RegExp(NMEA_POSITION, 'g'))?.length ?? 0;
  return sentences === 0 || reports > sentences || (reports > 0 && GPSD_ATTITUDE.test(text));
}

/** A table may quote sentences in a column. Android's logs name columns too, but in a comment. */
function hasHeader(text: string, spec: TableSpec): boolean {
  const search = new HeaderSearch('', spec);
  const lines = text.split(/\r\n?|\n/, HEADER_LINES).filter((line) => !line.startsWith('#'));
  try {
    return lines.some((line) => search.tryLine(Buffer.from(line, 'latin1'), 1));
  } catch {
    // An ambiguous header is still a header. The table's reader will refuse it, with the reason.
    return true;
  }
}
