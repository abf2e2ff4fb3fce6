import { SaxesParser } from 'saxes';
import { InputError } from '../../base/errors.ts';
import type { InputFile } from '../files/input-file.ts';
import { DEEPEST_NESTING, textChunks } from '../files/text.ts';
import { timeParserFor } from '../tables/clock.ts';
import { bindColumns, type Table, type TableSpec } from '../tables/fields.ts';

const LARGEST_GPX = 500 * 2 ** 20; // bytes

/** Time, position, height and speed of the track points, as far as they are among the fields. */
export async function readGpx(file: InputFile, given: TableSpec): Promise<Table> {
  // GPX defines its names, and its times as UTC.
  const spec = {
    ...given,
    columns: {},
    timestampZone: given.time?.timeScale === 'local' ? given.timestampZone : 'UTC',
  };
  const bindings = bindColumns(file.name, ['time', 'lat', 'lon', 'ele', 'speed'], spec);
  const times = timeParserFor(file.name, bindings, spec);
  const firstCells: Table['firstCells'] = {};
  const parser = new SaxesParser();
  const columns: Record<string, number[]> = { timestamp: [], latitude: [], longitude: [], height: [], speed: [] };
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
      speed: NaN,
    };
    for (const [field, value] of Object.entries(row)) columns[field].push(value);
    firstCells.latitude ??= attributes.lat;
    firstCells.longitude ??= attributes.lon;
    lines.push(parser.line);
  });
  parser.on('text', (more) => (text = more.trim()));
  parser.on('closetag', () => {
    const name = path.pop();
    // GPX 1.1 leaves the speed to extensions.
    if (name === 'speed' && path.includes('trkpt')) columns.speed[lines.length - 1] = parseFloat(text);
    if (path.at(-1) !== 'trkpt') return;
    if (name === 'time') {
      firstCells.timestamp ??= text;
      columns.timestamp[lines.length - 1] = times.fromText(text);
    }
    if (name === 'ele') columns.height[lines.length - 1] = parseFloat(text);
  });
  for await (const chunk of textChunks(file, LARGEST_GPX)) parser.write(chunk);
  parser.close();
  return {
    length: lines.length,
    bindings,
    numbers: Object.fromEntries(bindings.map(({ field: { name } }) => [name, new Float64Array(columns[name])])),
    texts: {},
    lines: new Float64Array(lines),
    firstCells,
    titles: [],
    times,
    warnings: [],
  };
}
