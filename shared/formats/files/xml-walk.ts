import { SaxesParser } from 'saxes';
import { InputError } from '../../base/errors.ts';
import { DEEPEST_NESTING } from './text.ts';

/** Characters of the open tags and since the last one. The parser holds them all, at many bytes each. */
const LONGEST_STRETCH = 4 << 20;

/** `path` names the open elements without their prefixes, the present one last. */
export interface XmlListener {
  open?(path: string[], attributes: Record<string, string | undefined>, line: number): void;
  /** `text` is that of an element without children. */
  close?(path: string[], text: string): void;
}

/** Walks through XML in bounded memory. Entities are not expanded, and nothing that it refers to is fetched. */
export async function walkXml(
  fileName: string,
  chunks: AsyncIterable<string>,
  listener: XmlListener,
  isDone?: () => boolean,
): Promise<void> {
  const parser = new SaxesParser();
  const path: string[] = [];
  // By depth, the characters of the open tags up to it.
  const held = [0];
  let [text, lastTag] = ['', 0];
  parser.on('error', (error) => {
    throw new InputError(fileName, `It is not well-formed XML (${error.message}). Export it again.`, parser.line);
  });
  parser.on('opentag', ({ name, attributes }) => {
    held.push(held[path.length] + parser.position - lastTag);
    if (path.push(name.slice(name.indexOf(':') + 1)) > DEEPEST_NESTING) parser.fail('nested too deeply');
    [text, lastTag] = ['', parser.position];
    listener.open?.(path, attributes, parser.line);
  });
  for (const event of ['text', 'cdata'] as const) parser.on(event, (more) => (text += more));
  parser.on('closetag', () => {
    listener.close?.(path, text);
    [text, lastTag] = ['', parser.position];
    path.pop();
    held.pop();
  });
  let written = 0;
  for await (const chunk of chunks) {
    parser.write(chunk);
    if (isDone?.()) return;
    written += chunk.length;
    if (held[path.length] + written - lastTag > LONGEST_STRETCH) parser.fail('a tag or text is too long');
  }
  parser.close();
}
