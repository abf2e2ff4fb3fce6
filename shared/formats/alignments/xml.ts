import { SaxesParser } from 'saxes';
import { InputError } from '../../base/errors.ts';
import type { InputFile } from '../files/input-file.ts';
import { textChunks } from '../files/text.ts';
import { XmlElement } from './element.ts';

/** The sections that are kept. Others, such as terrain models, can run to gigabytes. */
const SECTIONS = new Set(['Units', 'CoordinateSystem', 'CgPoints', 'Alignments']);

/** The root element of a LandXML file. Entities are not expanded, and nothing that the file refers to is fetched. */
export async function parseLandXml(file: InputFile): Promise<XmlElement> {
  const parser = new SaxesParser();
  const document = new XmlElement(file.name, 1, '', {});
  const open: (XmlElement | undefined)[] = [document];
  let line = 1;
  parser.on('error', ({ message }) => {
    const cause = message.replace(/^\d+:\d+: |\.$/g, '');
    throw new InputError(
      file.name,
      `This is not well-formed XML (${cause}). Export or copy the file again.`,
      parser.line,
    );
  });
  parser.on('opentagstart', () => (line = parser.line));
  parser.on('opentag', (tag) => {
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    const parent = open.at(-1);
    const kept = parent && (open.length !== 2 || SECTIONS.has(name));
    const element = kept ? new XmlElement(file.name, line, name, tag.attributes) : undefined;
    if (element) parent?.children.push(element);
    if (parent === document && name !== 'LandXML') {
      element?.refuse(
        `This is not LandXML: it starts with <${name}>. Export LandXML, or take the file out of the map folder.`,
      );
    }
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  for (const event of ['text', 'cdata'] as const) {
    parser.on(event, (text) => {
      const element = open.at(-1);
      if (element) element.text += text;
    });
  }
  for await (const chunk of textChunks(file)) parser.write(chunk);
  parser.close();
  return document.children[0];
}
