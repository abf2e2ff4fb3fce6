import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/wording.ts';
import type { InputFile } from '../files/input-file.ts';
import { visitXml } from '../files/xml-events.ts';
import { XmlElement } from './element.ts';

/** The sections that are kept. Others, such as terrain models, can run to gigabytes. */
const SECTIONS = new Set(['Units', 'CoordinateSystem', 'CgPoints', 'Alignments']);

/** Within an alignment, these describe the ground and the earthworks. */
const UNUSED = new Set(['CrossSects', 'ProfSurf']);

/** Of what is kept. The points of an `IrregularLine` take far more memory than their text, so they count apart. */
const MOST_ELEMENTS = 400_000;
const MOST_CHARACTERS = 100 * 2 ** 20;
const MOST_LISTED_CHARACTERS = 4 * 2 ** 20;

/** An attribute takes as much memory as so many characters, beside its own. */
const ATTRIBUTE = 30;

/** The root element of a LandXML file. */
export async function parseLandXml(file: InputFile): Promise<XmlElement> {
  const document = new XmlElement(file.name, 1, '', {});
  const open: (XmlElement | undefined)[] = [document];
  let [elements, characters, listed] = [0, 0, 0];
  const requireRoom = (line: number): void => {
    if (elements <= MOST_ELEMENTS && characters <= MOST_CHARACTERS && listed <= MOST_LISTED_CHARACTERS) return;
    throw new InputError(
      file.name,
      `Its alignments and points pass ${formatCount(MOST_ELEMENTS)} elements, ${MOST_CHARACTERS >> 20} MB, or ${MOST_LISTED_CHARACTERS >> 20} MB of <IrregularLine>. Export them in several files.`,
      line,
    );
  };
  await visitXml(file, {
    open(name, attributes, line) {
      const parent = open.at(-1);
      const isKept = parent && (open.length === 2 ? SECTIONS.has(name) : !UNUSED.has(name));
      if (parent === document && name !== 'LandXML') {
        const problem = `This is not LandXML: it starts with <${name}>. Export LandXML, or take the file out of the map folder.`;
        throw new InputError(file.name, problem, line);
      }
      if (!isKept) return void open.push(undefined);
      elements++;
      for (const [key, value] of Object.entries(attributes)) characters += key.length + value.length + ATTRIBUTE;
      requireRoom(line);
      const element = new XmlElement(file.name, line, name, attributes);
      parent.children.push(element);
      open.push(element);
    },
    close: () => void open.pop(),
    text(text) {
      const element = open.at(-1);
      if (!element) return;
      element.text += text;
      characters += text.length;
      if (open.at(-2)?.name === 'IrregularLine') listed += text.length;
      requireRoom(element.line);
    },
  });
  return document.children[0];
}
