import { InputError } from '../../../base/errors.ts';
import type { InputFile } from '../../files/input-file.ts';
import { MapBudget } from '../../files/map-budget.ts';
import { visitXml } from '../../files/xml-events.ts';
import { XmlElement } from './element.ts';

/** The sections that are kept. Others, such as terrain models, can run to gigabytes. */
const SECTIONS = new Set(['Units', 'CoordinateSystem', 'CgPoints', 'Alignments']);

/** Within an alignment, these describe the ground and the earthworks. */
const UNUSED = new Set(['CrossSects', 'ProfSurf']);

/**
 * Memory for what is kept, and for the plan made from it.
 * `listed` is per character of an `IrregularLine`, whose points each become a line.
 */
const BYTES = { element: 2200, character: 3, listed: 150 };

/** An attribute takes as much memory as so many characters, beside its own. */
const ATTRIBUTE = 30;

/** The root element of a LandXML file. */
export async function parseLandXml(file: InputFile, budget = new MapBudget()): Promise<XmlElement> {
  const document = new XmlElement(file.name, 1, '', {});
  const open: (XmlElement | undefined)[] = [document];
  let [elements, characters, listed] = [0, 0, 0];
  const megabytes = (): number =>
    (BYTES.element * elements + BYTES.character * characters + BYTES.listed * listed) / 2 ** 20;
  const requireRoom = (): void => budget.require(file.name, { megabytes: megabytes() });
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
      requireRoom();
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
      requireRoom();
    },
  });
  budget.spend(file.name, { megabytes: megabytes() });
  return document.children[0];
}
