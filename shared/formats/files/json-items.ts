import { InputError } from '../../base/errors.ts';
import type { InputFile } from './input-file.ts';
import { BACKSLASH, CLOSE_LIST, CLOSE_OBJECT, OPEN_LIST, OPEN_OBJECT, parseJson, QUOTE } from './json.ts';
import { textChunks } from './text.ts';

/** Characters that are parsed at once. Parsed, they may take twenty times as many bytes. */
const LONGEST_PART = 16 * 2 ** 20;

/** Characters of a top-level string that are kept. No key of interest is longer. */
const LONGEST_KEY = 100;

const [LF, BLANK, COMMA, COLON] = [10, 32, 44, 58];

export interface ItemVisitor {
  /** The top-level key whose value is the list. */
  listKey: string;
  /** `parse` costs time, so a visitor may look at the `text` first. */
  onItem: (text: string, parse: () => unknown) => void;
  onKey?: (key: string) => void;
}

/** Streams the objects of one long list in a JSON file. Returns the rest of the file, with that list empty. */
export async function forEachJsonItem(file: InputFile, visitor: ItemVisitor, maxBytes: number): Promise<unknown> {
  const splitter = new ItemSplitter(file.name, visitor);
  for await (const chunk of textChunks(file, maxBytes)) splitter.write(chunk);
  return splitter.finish();
}

class ItemSplitter {
  private readonly fileName: string;
  private readonly visitor: ItemVisitor;
  private place: 'outside' | 'listStart' | 'item' | 'afterItem' | 'afterComma' = 'outside';
  private outside = '';
  private item = '';
  /** The last string at the top level, as far as it has been read. */
  private key = '';
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  private line = 1;
  private itemLine = 1;
  private list = { offset: Infinity, firstLine: 0, lastLine: 0 };

  constructor(fileName: string, visitor: ItemVisitor) {
    this.fileName = fileName;
    this.visitor = visitor;
  }

  write(chunk: string): void {
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const code = chunk.charCodeAt(at);
      if (code === LF) this.line++;
      if (this.isInString) {
        if (code === QUOTE && !this.isEscaped) this.isInString = false;
        else if (this.depth === 1 && this.key.length < LONGEST_KEY) this.key += chunk[at];
        this.isEscaped = code === BACKSLASH && !this.isEscaped;
      } else if (this.place !== 'item' && this.place !== 'outside') {
        if (code > BLANK) this.stepBetweenItems(code);
        from = at;
      } else if (code === QUOTE) {
        this.isInString = true;
        if (this.depth === 1) this.key = '';
      } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
        if (++this.depth === 2 && code === OPEN_LIST && this.key === this.visitor.listKey)
          this.startList(chunk.slice(from, at + 1));
      } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) {
        if (--this.depth === 2 && this.place === 'item') this.endItem(chunk.slice(from, at + 1));
      } else if (code === COLON && this.depth === 1) this.visitor.onKey?.(this.key);
    }
    if (this.place === 'item' || this.place === 'outside') this.keep(chunk.slice(from));
  }

  finish(): unknown {
    if (this.place === 'item') this.endItem('');
    if (this.place !== 'outside') this.refuse('It is not valid JSON: it is cut off. Copy or export it again.');
    const { offset, firstLine, lastLine } = this.list;
    return parseJson(this.outside, this.fileName, { linesLeftOut: (at) => (at < offset ? 0 : lastLine - firstLine) });
  }

  private startList(text: string): void {
    if (this.list.offset < Infinity) this.refuse(`The key "${this.key}" is given twice. Join the two lists.`);
    this.keep(text);
    this.list = { offset: this.outside.length, firstLine: this.line, lastLine: this.line };
    this.place = 'listStart';
  }

  private stepBetweenItems(code: number): void {
    if (code === COMMA && this.place === 'afterItem') this.place = 'afterComma';
    else if (code === OPEN_OBJECT && this.place !== 'afterItem') {
      [this.place, this.depth, this.itemLine] = ['item', 3, this.line];
    } else if (code === CLOSE_LIST && this.place !== 'afterComma') {
      [this.place, this.depth, this.list.lastLine] = ['outside', 1, this.line];
    } else this.refuse(`It is not valid JSON, or "${this.key}" is no list of objects. Mend it there.`);
  }

  private endItem(last: string): void {
    this.keep(last);
    const { item, itemLine } = this;
    [this.item, this.place] = ['', 'afterItem'];
    this.visitor.onItem(item, () => parseJson(item, this.fileName, { linesLeftOut: () => itemLine - 1 }));
  }

  private keep(text: string): void {
    const kept = this.place === 'item' ? (this.item += text) : (this.outside += text);
    if (kept.length <= LONGEST_PART) return;
    const part = this.place === 'item' ? 'One of' : 'What it holds beside';
    this.refuse(`${part} its "${this.visitor.listKey}" takes more than ${LONGEST_PART >> 20} MB. Split it.`);
  }

  private refuse(problem: string): never {
    throw new InputError(this.fileName, problem, this.line);
  }
}
