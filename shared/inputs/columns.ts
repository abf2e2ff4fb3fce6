import { InputError } from '../errors.ts';
import { listSome } from '../format.ts';
import type { ColumnFormat } from './format-settings.ts';
import { bare, findUnit, type Quantity, type Unit, unitNames } from './units.ts';

/** Something that a table may have a column for. */
export interface Field {
  /** Our own header for it, and its key under `columns` in the settings. */
  name: string;
  /** Other headers, in lower case without punctuation. */
  aliases?: readonly string[];
  /** A plain `number` has no unit. */
  kind: Quantity | 'number' | 'text';
  required?: boolean;
  /** Whether `inf` is a value. */
  infinite?: boolean;
}

export type ColumnFormats = Record<string, string | ColumnFormat | null | undefined>;

export interface ColumnSpec {
  fields: readonly Field[];
  columns?: ColumnFormats;
  /** Where `columns` lies in settings.json, for messages; such as "vehicles.<name>.recording". */
  settingsPath?: string;
}

/** A field's column in one file. */
export interface Column {
  field: Field;
  index: number;
  header: string;
  /** Only if the file or the settings state it. */
  unit?: Unit;
  /** What a header or a unit row says beside the name, if that is no unit. */
  remark: string;
  /** From the settings, with the sign. */
  scale: number;
}

/** Remarks that name no unit and change nothing. */
const HARMLESS_REMARK = /^(|wgs84|etrs89|lv95|lv03|true|ellipsoid(al)?|msl)$/;

export function formatOf(columns: ColumnFormats | undefined, name: string): ColumnFormat | null {
  const format = columns?.[name];
  return typeof format === 'string' ? { name: format } : format === undefined ? {} : format;
}

/** A preset's columns, with the user's own settings laid over them. */
export function overlayColumns(preset: ColumnFormats, own: ColumnFormats = {}): ColumnFormats {
  const entries = Object.keys(preset).map((name) => {
    const format = formatOf(own, name);
    return [name, format && { ...formatOf(preset, name), ...format }] as const;
  });
  return { ...own, ...Object.fromEntries(entries) };
}

/** "Set x in settings.json", or else the advice to change the file. */
export function remedy({ settingsPath }: Pick<ColumnSpec, 'settingsPath'>, key: string, otherwise: string): string {
  return settingsPath ? `Set ${settingsPath}.${key} in settings.json, or ${otherwise}.` : `Please ${otherwise}.`;
}

const quantityOf = ({ kind }: Field): Quantity | undefined => (kind === 'text' || kind === 'number' ? undefined : kind);

export function unitFor(field: Field, text: string): Unit | undefined {
  const quantity = quantityOf(field);
  return quantity && text ? findUnit(quantity, text) : undefined;
}

/** One way to read a header as a name and what follows it. */
interface Parts {
  name: string;
  remark: string;
  /** The remark is not in brackets, so it counts only if it is a unit. */
  isSuffix: boolean;
}

function partsOf(header: string): Parts[] {
  if (header.length > 100) return [];
  const bracket = /^(.+?)[[({](.*)[\])}]$/.exec(header);
  if (bracket) return [{ name: bare(bracket[1]), remark: bracket[2].trim(), isSuffix: false }];
  const suffixes = [...header.matchAll(/[ _/.-]+(?:in[ _])?|(?<=[a-z])(?=[A-Z°%‰])/g)].map((cut) => ({
    name: bare(header.slice(0, cut.index)),
    remark: header.slice(cut.index + cut[0].length),
    isSuffix: true,
  }));
  return [...suffixes, { name: bare(header), remark: '', isSuffix: false }];
}

/** For each field, the columns that could be meant. Headers with our own name for it displace the others. */
export function candidateColumns(headers: string[], spec: ColumnSpec): Column[][] {
  const parts = headers.map(partsOf);
  const claimed = spec.fields.map((field) => formatOf(spec.columns, field.name)?.name);
  return spec.fields.map((field) => {
    const format = formatOf(spec.columns, field.name);
    if (!format) return [];
    const named = (names: readonly string[]): Column[] =>
      headers.flatMap((header, index) => {
        const found = parts[index].find(
          ({ name, remark, isSuffix }) => names.includes(name) && (!isSuffix || unitFor(field, remark)),
        );
        if (!found || (!format.name && claimed.some((name) => name && bare(name) === bare(header)))) return [];
        return [columnAt(index, found.remark)];
      });
    const columnAt = (index: number, remark: string): Column => {
      const scale = (format.scale ?? 1) * (format.invert ? -1 : 1);
      return { field, index, header: headers[index], remark, scale };
    };
    if (format.name === undefined) {
      const own = named([bare(field.name)]);
      return own.length > 0 ? own : named(field.aliases ?? []);
    }
    for (const spelling of [(text: string) => text.normalize(), bare]) {
      const wanted = spelling(format.name);
      const exact = headers.flatMap((header, index) => {
        if (spelling(header) !== wanted) return [];
        return [
          columnAt(index, parts[index].find((part) => !part.isSuffix || unitFor(field, part.remark))?.remark ?? ''),
        ];
      });
      if (exact.length > 0) return exact;
    }
    return named([bare(format.name)]);
  });
}

export function missingColumn(fileName: string, name: string, headers: string[], spec: ColumnSpec): InputError {
  const wanted = formatOf(spec.columns, name)?.name;
  const shown = listSome(
    headers.map((header) => `"${header.slice(0, 40)}"`),
    30,
  );
  const key = headers.some((header) => /_ETRS89$/i.test(header)) ? 'preset to "egnss-mate"' : `columns.${name}`;
  const problem = `There is no column ${wanted ? `"${wanted}", which the settings name ` : ''}for ${name}.`;
  return new InputError(
    fileName,
    `${problem} The header has ${shown}. ${remedy(spec, key, `name a column ${wanted ?? name}`)}`,
  );
}

/** The one column of each field that the file has. */
export function chooseColumns(headers: string[], spec: ColumnSpec, fileName: string, line: number): Column[] {
  return candidateColumns(headers, spec).flatMap((candidates, i) => {
    const { name, required } = spec.fields[i];
    if (candidates.length > 1) {
      const both = listSome(candidates.map(({ header }) => `"${header}"`));
      const problem = `The column for ${name} is ambiguous: it could be any of ${both}.`;
      throw new InputError(fileName, `${problem} ${remedy(spec, `columns.${name}`, 'keep only one of them')}`, line);
    }
    if (candidates.length === 0 && (required || formatOf(spec.columns, name)?.name)) {
      throw missingColumn(fileName, name, headers, spec);
    }
    return candidates;
  });
}

/** Settles a column's unit: from the settings, or else from its remark. */
export function settleUnit(column: Column, spec: ColumnSpec, fileName: string): void {
  const { field, remark, header } = column;
  const quantity = quantityOf(field);
  const format = formatOf(spec.columns, field.name);
  // A scale without a unit leads to our own unit, whatever the file says.
  if (!quantity || (format?.scale !== undefined && !format.unit)) return;
  column.unit = unitFor(field, format?.unit ?? remark);
  if (column.unit || field.name === 'timestamp' || HARMLESS_REMARK.test(bare(remark.replace(/[%‰°]/, 'x')))) return;
  const problem = `The unit "${remark}" of column "${header}" is not one of ${unitNames(quantity).join(', ')}.`;
  throw new InputError(fileName, `${problem} ${remedy(spec, `columns.${field.name}.unit`, 'correct the header')}`);
}
