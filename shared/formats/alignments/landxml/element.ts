import { InputError } from '../../../base/errors.ts';
import type { Source } from '../source.ts';

/** Between two tags. Each point of a list becomes an element of the plan. */
const MOST_NUMBERS = 300_000;

/** An XML element, without its namespace: LandXML 1.0 to 2.0 and Inframodel agree on all that is read. */
export class XmlElement implements Source {
  readonly file: string;
  readonly line: number;
  readonly name: string;
  readonly attributes: Record<string, string | undefined>;
  readonly children: XmlElement[] = [];
  text = '';

  constructor(file: string, line: number, name: string, attributes: Record<string, string>) {
    this.file = file;
    this.line = line;
    this.name = name;
    this.attributes = attributes;
  }

  all(name: string): XmlElement[] {
    return this.children.filter((child) => child.name === name);
  }

  first(name: string): XmlElement | undefined {
    return this.children.find((child) => child.name === name);
  }

  /** The children that carry geometry. A `Feature` is an annotation, allowed almost anywhere. */
  parts(): XmlElement[] {
    return this.children.filter((child) => child.name !== 'Feature');
  }

  optionalNumber(attribute: string): number | undefined {
    const text = this.attributes[attribute]?.trim();
    return text ? this.parse(text, attribute) : undefined;
  }

  number(attribute: string): number {
    return this.optionalNumber(attribute) ?? this.refuseWithout(attribute);
  }

  /** The numbers between the tags. */
  numbers(atLeast: number): number[] {
    const words = this.text.split(/\s+/, MOST_NUMBERS).filter(Boolean);
    if (words.length >= MOST_NUMBERS - 1) this.refuse(`<${this.name}> holds too many numbers. Split the alignment.`);
    if (words.length < atLeast)
      this.refuse(`<${this.name}> holds fewer than ${atLeast} numbers. Export the file again.`);
    return words.map((word) => this.parse(word, 'content'));
  }

  refuseWithout(part: string): never {
    return this.refuse(`<${this.name}> has no ${part}. Add it, or export the file again.`);
  }

  refuse(problem: string): never {
    throw new InputError(this.file, problem, this.line);
  }

  private parse(text: string, what: string): number {
    const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
    if (Number.isFinite(value)) return value;
    return this.refuse(`The ${what} of <${this.name}> is "${text}", which is not a number. Write it like 1234.5.`);
  }
}
