import { fixCodeOf } from '../../../model/fix-kinds.ts';
import type { InputFile } from '../../files/input-file.ts';
import { walkXml } from '../../files/xml-walk.ts';
import { timeParserFor } from '../../tables/clock.ts';
import type { Table, TableSpec } from '../../tables/fields.ts';
import { fixKindOfWord } from './fix-codes.ts';
import { GrowingColumns, tableOf } from './point-log.ts';

const LARGEST_GPX = 500 * 2 ** 20; // bytes

const SOURCES = {
  timestamp: 'time',
  latitude: 'lat',
  longitude: 'lon',
  height: 'ele',
  speed: 'speed',
  fix_kind: 'fix',
};

export async function readGpx(file: InputFile, spec: TableSpec): Promise<Table> {
  // GPX defines its times as UTC.
  const timestampZone = spec.time?.timeScale === 'local' ? spec.timestampZone : 'UTC';
  const times = timeParserFor(file.name, [], { ...spec, timestampZone });
  const points = new GrowingColumns(file.name, Object.keys(SOURCES), spec.mostRows);
  let row = -1;
  await walkXml(file, LARGEST_GPX, {
    open(path, { lat = '', lon = '' }, line) {
      if (path.at(-1) !== 'trkpt') return;
      row = points.add(line);
      points.columns.latitude[row] = parseFloat(lat);
      points.columns.longitude[row] = parseFloat(lon);
    },
    close(path, text) {
      const name = path.at(-1);
      // GPX 1.1 leaves the speed to extensions.
      if (name === 'speed' && path.includes('trkpt')) points.columns.speed[row] = parseFloat(text);
      if (path.at(-2) !== 'trkpt') return;
      if (name === 'time') points.columns.timestamp[row] = times.fromText(text.trim());
      if (name === 'fix') points.columns.fix_kind[row] = fixCodeOf(fixKindOfWord(text));
      if (name === 'ele') points.columns.height[row] = parseFloat(text);
    },
  });
  return tableOf({ format: 'GPX', columns: points.filled(), sources: SOURCES, times, warnings: [] }, spec);
}
