import { SaxesParser } from 'saxes';
import { InputError } from '../errors.ts';
import { LONGEST_LINE } from './cells.ts';
import { textChunks } from './text.ts';
import type { InputFile } from './types.ts';

const DEEPEST_NESTING = 64;

/** `course` is left out: it comes from the positions, so it is no independent yaw. */
const ELEMENTS = ['time', 'ele', 'speed'];

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The track points of a GPX file, as rows for the table reader. */
export async function* gpxAsCsv(file: InputFile): AsyncGenerator<Buffer> {
  const parser = new SaxesParser();
  const path: string[] = [];
  let rows = 'timestamp,height,speed,latitude,longitude\n';
  let point: string[] | undefined;
  let [points, sinceTag] = [0, 0];
  const refuse = (problem: string): never => {
    throw new InputError(file.name, `${problem} Export the file again.`, parser.line);
  };
  const addText = (text: string): void => {
    const column = ELEMENTS.indexOf(path[path.length - 1]);
    if (point && column >= 0) point[column] = text.trim() || point[column];
  };
  parser.on('error', (error) => refuse(`It is not well-formed XML: ${error.message.replace(/^\d+:\d+: /, '')}`));
  parser.on('opentag', ({ name, attributes }) => {
    sinceTag = 0;
    if (path.push(localName(name)) > DEEPEST_NESTING)
      refuse(`It is nested deeper than the limit of ${DEEPEST_NESTING} levels.`);
    if (localName(name) === 'trkpt') point = ['', '', '', attributes.lat ?? '', attributes.lon ?? ''];
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => {
    if (path.pop() !== 'trkpt' || !point) return;
    rows += `${point.map((cell) => `"${cell.replace(/["\s]/g, ' ')}"`).join(',')}\n`;
    point = undefined;
    points++;
  });
  for await (const text of textChunks(file)) {
    sinceTag += text.length;
    parser.write(text);
    if (sinceTag > 16 * LONGEST_LINE) refuse('It has a text or tag longer than the limit of 16 MiB.');
    yield Buffer.from(rows);
    rows = '';
  }
  parser.close();
  if (points === 0) throw new InputError(file.name, 'It has no track points (trkpt). Export the recorded track.');
}
