// `node write-format-samples.ts <folder>` writes a tiny simulated file in each format, for trying an installed package.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { alignment, documentOf, line } from '../formats/alignments/documents.ts';
import { navPvt, nmeaLog, rtklib, sbet } from '../formats/runs/logs.ts';
import { xlsx } from '../formats/tables/workbooks.ts';
import { mapSamples } from './map-samples.ts';

const [folder] = process.argv.slice(2);
const NOON = '2022-02-01T12:00:00Z';

function write(path, content) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), content);
}

const landxml = { 'a.xml': documentOf(alignment(line([0, 0], [0, 100])).replace(/name="\w+"/, 'name="w1"')) };
for (const [format, files] of Object.entries({ ...(await mapSamples()), landxml }))
  for (const [name, content] of Object.entries(files)) write(`maps/${format}/${name}`, content);

const logs = {
  'a.csv.gz': gzipSync(`time,lat,lon\n${NOON},47,8\n`),
  'a.gpx': `<gpx><trk><trkseg><trkpt lat="47" lon="8"><time>${NOON}</time></trkpt></trkseg></trk></gpx>`,
  'a.nmea': nmeaLog([{ ms: Date.parse(NOON), latitude: 47, longitude: 8 }]),
  'a.pos': rtklib('GPST x-ecef(m) y-ecef(m) z-ecef(m)', ['2195 216018.0 0.0 6378637.0 0.0']),
  'a.out': sbet([216_018]),
  'a.ubx': navPvt(0),
};
for (const [name, content] of Object.entries(logs)) write(`logs/${name}`, content);
const duckDb = await (await DuckDBInstance.create()).connect();
await duckDb.run(
  `COPY (SELECT '${NOON}' AS time, 47.5 AS lat, 8.5 AS lon) TO '${join(folder, 'logs/a.parquet')}' (COMPRESSION zstd)`,
);
write('route.xlsx', xlsx({ Route: [['edge_id'], ['w1']] }));
write('settings.json', JSON.stringify({ vehicles: { V: { recording: { gpsWeek: 2195 } } } }));
