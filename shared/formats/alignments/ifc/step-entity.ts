import { InputError } from '../../../base/errors.ts';
import { DEEPEST_NESTING } from '../../files/text.ts';
import type { Source } from '../source.ts';

/** An enumeration's value is a text too. Null is unset. */
type Value = number | string | null | { id: number } | Value[];

/** A string, an enumeration, a reference, a number, a type's name with its bracket, or a sign. */
const TOKEN =
  /\s*(?:'((?:[^']|'')*)'|\.([A-Z_]\w*)\.|#(\d+)|([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)|([A-Z]\w*)\s*\(|([(),$*]))/iy;

/** One instance of a STEP file. Its attributes are named by their places, from 0. */
export class StepEntity implements Source {
  readonly file: string;
  readonly line: number;
  readonly id: number;
  /** The type, in capitals. */
  readonly name: string;
  private readonly body: string;
  private readonly entities: Map<number, StepEntity>;
  private parsed: Value[] | undefined;

  constructor(at: Pick<Source, 'file' | 'line' | 'name'>, id: number, body: string, entities: Map<number, StepEntity>) {
    this.file = at.file;
    this.line = at.line;
    this.name = at.name;
    this.id = id;
    this.body = body;
    this.entities = entities;
  }

  optionalNumber(place: number): number | undefined {
    const value = this.at(place);
    if (value === null) return undefined;
    return typeof value === 'number' && Number.isFinite(value) ? value : this.refuseAttribute(place, 'no number');
  }

  number(place: number): number {
    return this.optionalNumber(place) ?? this.refuseAttribute(place, 'unset');
  }

  /** Two or more, as the coordinates of a point. */
  numbers(place: number): number[] {
    const list = this.at(place);
    const isNumber = (value: Value): value is number => Number.isFinite(value);
    return Array.isArray(list) && list.length >= 2 && list.every(isNumber)
      ? list
      : this.refuseAttribute(place, 'no list of numbers');
  }

  /** Empty if it is unset. */
  text(place: number): string {
    const value = this.at(place);
    return typeof value === 'string' ? value.trim().normalize() : '';
  }

  optionalEntity(place: number): StepEntity | undefined {
    return this.at(place) === null ? undefined : this.entity(place);
  }

  entity(place: number): StepEntity {
    const [id] = this.ids(place);
    return this.entities.get(id) ?? this.refuseAttribute(place, 'missing from the file, or of a kind that is not read');
  }

  /** What an attribute refers to, whether it is one reference or a list. */
  ids(place: number): number[] {
    return [this.at(place)]
      .flat()
      .flatMap((value) => (typeof value === 'object' && value && 'id' in value ? value.id : []));
  }

  /** Those of `ids` that are of a kind that is read. */
  entitiesAt(place: number): StepEntity[] {
    return this.ids(place).flatMap((id) => this.entities.get(id) ?? []);
  }

  refuse(problem: string): never {
    throw new InputError(this.file, problem, this.line);
  }

  private refuseAttribute(place: number, problem: string): never {
    return this.refuse(
      `Attribute ${place + 1} of #${this.id}, <${this.name}>, is ${problem}. Export the file again as IFC 4.3.`,
    );
  }

  private at(place: number): Value {
    this.parsed ??=
      parseList(this.body) ??
      this.refuse(`#${this.id}, <${this.name}>, is damaged or too long. Export the file again.`);
    return this.parsed[place] ?? null;
  }
}

/** Undefined unless the text is one list. A typed value, such as IFCREAL(1.), gives the value within. */
function parseList(text: string): Value[] | undefined {
  const open: { values: Value[]; isTyped: boolean }[] = [];
  let isAfterValue = false;
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text));) {
    const [, string, word, id, number, type, sign] = match as (string | undefined)[];
    // Within a list, a comma must follow each value, and may stand nowhere else.
    if (sign !== ')' && isAfterValue !== (sign === ',')) return undefined;
    isAfterValue = !(type || sign === '(' || sign === ',');
    if (type || sign === '(') {
      open.push({ values: [], isTyped: Boolean(type) });
      if (open.length > DEEPEST_NESTING) return undefined;
    } else if (sign === ')') {
      const list = open.pop();
      if (!list || open.length === 0) return TOKEN.lastIndex === text.length ? list?.values : undefined;
      open.at(-1)?.values.push(list.isTyped ? list.values[0] : list.values.slice());
    } else if (sign !== ',') {
      let value: Value = word?.toUpperCase() ?? null;
      if (id) value = { id: Number(id) };
      else if (number) value = Number(number);
      else if (string !== undefined) value = unescape(string);
      open.at(-1)?.values.push(value);
    }
  }
  return undefined;
}

/** STEP writes other characters than ASCII in hexadecimal: \X\ for one byte, \X2\ and \X4\ for a row of wider ones. */
function unescape(text: string): string {
  const escapes = /''|\\\\|[\r\n]|\\X\\([\dA-F]{2})|\\X([24])\\([\dA-F]*)\\X0\\|\\S\\(.)|\\P[A-I]\\/gi;
  return text.replace(escapes, (escape, byte?: string, width?: string, row?: string, shifted?: string) => {
    if (byte) return String.fromCharCode(parseInt(byte, 16));
    if (shifted) return String.fromCharCode(shifted.charCodeAt(0) + 128);
    if (!row) return escape.length === 2 ? escape[0] : '';
    const codes = row.match(width === '2' ? /.{4}/g : /.{8}/g) ?? [];
    return codes.map((code) => String.fromCodePoint(Math.min(parseInt(code, 16), 0x10ffff))).join('');
  });
}
