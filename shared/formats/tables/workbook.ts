// The parts of an Office Open XML workbook (ECMA-376) that give its cells their meaning.
import { posix } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { headOf } from '../files/byte-reader.ts';
import type { InputFile } from '../files/input-file.ts';
import { walkXml, type XmlListener } from '../files/xml-walk.ts';
import { zipMembers } from '../files/zip-members.ts';

/** Bytes, unpacked: of all sheets, and of each other part, whose content is kept in memory. */
const [LARGEST_SHEETS, LARGEST_PART] = [2 ** 30, 64 * 2 ** 20];

/** Days from the start of each date system to 1970. */
const UNIX_EPOCH = { 1900: 25_569, 1904: 24_107 };

export interface Sheet {
  name: string;
  walk(listener: XmlListener): Promise<void>;
}

export interface Workbook {
  /** The visible ones. */
  sheets: Sheet[];
  /** A cell as a table of text would have it, with all its digits. */
  textOf(cell: { type: string; style: number; value: string }): string;
}

type Walk = (part: string | undefined, listener: XmlListener) => Promise<void>;
type NumberKind = 'plain' | 'percent' | 'date' | 'time';

export async function openWorkbook(file: InputFile): Promise<Workbook> {
  if ((await headOf(file, 2)).toString() !== 'PK') throw unreadable(file, 'it may be an .xls, or have a password');
  const members = new Map(
    (await zipMembers(file)).map((one) => [one.name.slice(file.name.length + 1).toLowerCase(), one]),
  );
  const memberAt = (part: string): InputFile => {
    const member = members.get(part.toLowerCase());
    if (!member) throw unreadable(file, `it lacks ${part}`);
    return member;
  };
  const walk: Walk = async (part, listener) =>
    part === undefined ? undefined : walkXml(memberAt(part), LARGEST_PART, listener);
  const main = [...members.keys()].find((part) => /^[^/]+\/workbook[^/]*\.xml$/.test(part)) ?? 'xl/workbook.xml';
  const relations = await relationsOf(walk, main);
  const partOf = (type: string): string | undefined => relations.find((relation) => relation.type === type)?.part;
  const worksheets = new Map(relations.filter(({ type }) => type === 'worksheet').map(({ id, part }) => [id, part]));
  const sheets: Sheet[] = [];
  let sheetBytes = 0;
  let epoch = UNIX_EPOCH[1900];
  await walk(main, {
    open(path, { name = '', state = 'visible', date1904, ...others }) {
      if (path.at(-1) === 'workbookPr' && (date1904 === '1' || date1904 === 'true')) epoch = UNIX_EPOCH[1904];
      const part = worksheets.get(Object.entries(others).find(([key]) => key.endsWith(':id'))?.[1]);
      if (path.at(-1) !== 'sheet' || state !== 'visible' || !part) return;
      if ((sheetBytes += memberAt(part).size) > LARGEST_SHEETS)
        throw new InputError(file.name, `Its sheets unpack to more than ${LARGEST_SHEETS >> 20} MB. Split it.`);
      sheets.push({ name, walk: (listener) => walkXml(memberAt(part), LARGEST_SHEETS, listener) });
    },
  });
  const strings = await sharedStrings(walk, partOf('sharedStrings'));
  const kinds = await numberKinds(walk, partOf('styles'));
  return {
    sheets,
    textOf({ type, style, value }) {
      if (value === '') return '';
      if (type === 'n') return numberText(value, kinds[style] ?? 'plain', epoch);
      if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
      const text = type === 's' ? strings[Number(value)] : value;
      if (text === undefined) throw unreadable(file, 'a cell points to a text that it lacks');
      return text.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
    },
  };
}

const unreadable = (file: InputFile, cause: string): InputError =>
  new InputError(
    file.name,
    `It is no readable .xlsx workbook (${cause}). Save it again as .xlsx with no password, or as CSV.`,
  );

async function relationsOf(walk: Walk, source: string): Promise<{ id?: string; type: string; part: string }[]> {
  const folder = posix.dirname(`/${source}`);
  const relations: { id?: string; type: string; part: string }[] = [];
  await walk(posix.join(folder, '_rels', `${posix.basename(source)}.rels`).slice(1), {
    open(_, { Id: id, Type: type, Target: target }) {
      if (type && target)
        relations.push({ id, type: posix.basename(type), part: posix.resolve(folder, target).slice(1) });
    },
  });
  return relations;
}

async function sharedStrings(walk: Walk, part: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  await walk(part, {
    open: (path) => path.at(-1) === 'si' && strings.push(''),
    close(path, text) {
      // A phonetic run only tells how to pronounce the text.
      if (path.at(-1) === 't' && !path.includes('rPh')) strings[strings.length - 1] += text;
    },
  });
  return strings;
}

/** By a cell's style. Only its number format tells a date from a number. */
async function numberKinds(walk: Walk, part: string | undefined): Promise<NumberKind[]> {
  const codes = new Map<number, string>();
  const kinds: NumberKind[] = [];
  await walk(part, {
    open(path, { numFmtId, formatCode = '' }) {
      const id = Number(numFmtId);
      // Quoted text, escapes and colours in a format may hold any letter, so they are taken out.
      if (path.at(-2) === 'numFmts')
        codes.set(id, formatCode.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, ''));
      if (path.at(-2) === 'cellXfs') kinds.push(kindOf(codes.get(id) ?? builtInCode(id)));
    },
  });
  return kinds;
}

/** Stands in for a built-in number format of ECMA-376: a percentage, a time, a date, or none of these. */
function builtInCode(id: number): string {
  if (id === 9 || id === 10) return '%';
  if ((id >= 18 && id <= 22) || (id >= 45 && id <= 47)) return 'h';
  return (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'd' : '';
}

function kindOf(code: string): NumberKind {
  if (/[hs]/i.test(code)) return 'time';
  return /[dy]/i.test(code) ? 'date' : code.includes('%') ? 'percent' : 'plain';
}

/** A percentage keeps its sign, so that 1.2% is not read as 0.012. A date is rounded to the millisecond. */
function numberText(stored: string, kind: NumberKind, epoch: number): string {
  const value = Number(stored);
  if (kind === 'percent') return `${Number((100 * value).toPrecision(15))}%`;
  // Some programs store 1.1 as 1.1000000000000001, and 7 as 7.0, which as ids are not the same.
  if (kind === 'plain' || !(value >= 0 && value < 1e6)) return /^\d+$/.test(stored) ? stored : String(value);
  const [day, time] = new Date(Math.round((value - epoch) * 864e5)).toISOString().slice(0, -1).split('T');
  return value < 1 ? time : kind === 'date' && Number.isInteger(value) ? day : `${day} ${time}`;
}
