import { SaxesParser } from 'saxes';
import { InputError } from '../../base/errors.ts';
import type { InputFile } from './input-file.ts';
import { DEEPEST_NESTING, textChunks } from './text.ts';

/** Characters from one tag to the next, which the parser holds at once. */
const MOST_TEXT_BETWEEN_TAGS = 64 * 2 ** 20;

export interface XmlVisitor {
  /** `name` is without its namespace. */
  open(name: string, attributes: Record<string, string>, line: number): void;
  close(name: string): void;
  text(text: string): void;
}

/** Streams an XML file. Entities are not expanded, and nothing that the file refers to is fetched. */
export async function visitXml(file: InputFile, visitor: XmlVisitor): Promise<void> {
  const parser = new SaxesParser();
  const refuse = (problem: string): never => {
    throw new InputError(file.name, problem, parser.line);
  };
  const localName = ({ name }: { name: string }): string => name.slice(name.indexOf(':') + 1);
  let [line, depth, sinceTag] = [1, 0, 0];
  parser.on('error', ({ message }) =>
    refuse(`This is not well-formed XML (${message.replace(/^\d+:\d+: |\.$/g, '')}). Export or copy the file again.`),
  );
  parser.on('opentagstart', () => (line = parser.line));
  parser.on('opentag', (tag) => {
    sinceTag = 0;
    if (++depth > DEEPEST_NESTING) refuse(`It is nested deeper than ${DEEPEST_NESTING} levels. Export it again.`);
    visitor.open(localName(tag), tag.attributes, line);
  });
  parser.on('closetag', (tag) => {
    depth--;
    visitor.close(localName(tag));
  });
  for (const event of ['text', 'cdata'] as const) parser.on(event, (text) => visitor.text(text));
  for await (const chunk of textChunks(file)) {
    if ((sinceTag += chunk.length) > MOST_TEXT_BETWEEN_TAGS)
      refuse(`An element holds more than ${MOST_TEXT_BETWEEN_TAGS >> 20} MB of text. Export only the track.`);
    parser.write(chunk);
  }
  parser.close();
}
