import { SaxesParser } from 'saxes';
import { InputError } from '../errors.ts';
import { bindColumns, type Table, type TableSpec } from './fields.ts';
import { DEEPEST_NESTING, textChunks } from './text.ts';
import { TimeParser } from './times.ts';
import type { InputFile } from './types.ts';

const LARGEST_GPX = 500 * 2 ** 20; // bytes

/** Time, position and height of the track points. A GPX speed comes from the receiver, and is no odometer. */
export async function readGpx(file: InputFile, { fields }: TableSpec): Promise<Table> {
  const times = new TimeParser(file.name, { timestampZone: 'UTC' });
  const parser = new SaxesParser();
  const columns: Record<string, number[]> = { timestamp: [], latitude: [], longitude: [], height: [] };
  const lines: number[] = [];
  const path: string[] = [];
  let text = '';
  parser.on('error', (error) => {
    throw new InputError(file.name, `It is not well-formed XML (${error.message}). Export it again.`, parser.line);
  });
  parser.on('opentag', ({ name, attributes }) => {
    if (path.push(name.replace(/.*:/, '')) > DEEPEST_NESTING) parser.fail('nested too deeply');
    text = '';
    if (path.at(-1) !== 'trkpt') return;
    const row = {
      timestamp: NaN,
      latitude: parseFloat(attributes.lat),
      longitude: parseFloat(attributes.lon),
      height: NaN,
    };
    for (const [field, value] of Object.entries(row)) columns[field].push(value);
    lines.push(parser.line);
  });
  parser.on('text', (more) => (text = more.trim()));
  parser.on('closetag', () => {
    const name = path.pop();
    if (path.at(-1) !== 'trkpt') return;
    if (name === 'time') columns.timestamp[lines.length - 1] = times.fromText(text);
    if (name === 'ele') columns.height[lines.length - 1] = parseFloat(text);
  });
  for await (const chunk of textChunks(file, LARGEST_GPX)) parser.write(chunk);
  parser.close();
  return {
    length: lines.length,
    bindings: bindColumns(file.name, ['time', 'lat', 'lon', 'ele'], fields, {}),
    numbers: Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, new Float64Array(values)])),
    texts: {},
    lines: new Float64Array(lines),
    warnings: [],
  };
}
