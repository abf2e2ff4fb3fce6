// Finds the sentences of NMEA 0183 in a line, and reads their fields.
import { utcDayUs } from '../../tables/time-scales.ts';

/** Any talker with a type that is read, its fields, and its checksum. A logger may write anything around that. */
const SENTENCE = /\$([A-Z][A-Z\d](?:GGA|RMC|GNS|GLL|ZDA|VTG|HDT|THS)|PASHR),([^$*]*)(?:\*([\dA-Fa-f]{2})?)?/g;

/** The fields of the oldest form of each type. Without a checksum, only their number shows that one is whole. */
const FIELD_COUNTS: Record<string, number> = {
  GGA: 14,
  RMC: 11,
  GNS: 12,
  GLL: 6,
  ZDA: 6,
  VTG: 4,
  HDT: 2,
  THS: 2,
  PASHR: 10,
};

export interface Sentence {
  /** The talker and the type. */
  address: string;
  type: string;
  fields: string[];
  /** `unchecked` has no checksum, and all its fields. */
  state: 'checked' | 'unchecked' | 'damaged';
}

export function sentencesIn(text: string): Sentence[] {
  const sentences: Sentence[] = [];
  for (let match; (match = SENTENCE.exec(text));) {
    const [whole, address, body, checksum] = match;
    const type = address === 'PASHR' ? address : address.slice(2);
    const end = match.index + address.length + body.length + 2;
    let sum = 0;
    for (let at = match.index + 1; at < end; at++) sum ^= text.charCodeAt(at);
    const fields = (checksum ? body : body.replace(/["\s].*/s, '')).split(',');
    const isWhole = checksum
      ? parseInt(checksum, 16) === sum && !/[^ -~]/.test(body)
      : !whole.endsWith('*') && fields.length >= FIELD_COUNTS[type];
    sentences.push({ address, type, fields, state: !isWhole ? 'damaged' : checksum ? 'checked' : 'unchecked' });
  }
  return sentences;
}

/** For a line without a sentence that is read: it ends like one, but has lost its start. */
export const isHeadless = (text: string): boolean =>
  /,[\w.]*\*[\dA-F]{2}\s*$/.test(text) && !/[$!][A-Z\d]{3,}[,*]/.test(text);

/** NaN for an empty field. */
export const numberIn = (field = ''): number => (field.trim() === '' ? NaN : Number(field));

/** hhmmss.sss as µs since midnight. NaN for a leap second too, which no timestamp can hold. */
export function timeOfDayIn(field = ''): number {
  if (!/^([01]\d|2[0-3])[0-5]\d[0-5]\d(\.\d*)?$/.test(field)) return NaN;
  return Number(field.slice(0, 2)) * 36e8 + Number(field.slice(2, 4)) * 6e7 + Math.round(Number(field.slice(4)) * 1e6);
}

/** ddmmyy as the start of that day. GPS began in 1980. */
export function dayIn(field = ''): number {
  if (!/^\d{6}$/.test(field)) return NaN;
  const year = Number(field.slice(4));
  return utcDayUs(year + (year < 80 ? 2000 : 1900), Number(field.slice(2, 4)), Number(field.slice(0, 2)));
}
