import { nmeaLog } from '../formats/runs/logs.ts';
import { xlsx } from '../formats/tables/workbooks.ts';
import { railtruth } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';
import { lakeFrom, pointCount, processed, statusOf, tableFiles } from '../support/lake.ts';
import { degreesEast, straightLineMap, straightLineUploads } from '../support/straight-line.ts';

const LOG = nmeaLog(
  Array.from({ length: 30 }, (_, i) => ({
    ms: 1556776800000 + 1000 * i,
    latitude: 0,
    longitude: degreesEast(10 + 20 * i),
  })),
);
const ROUTE = xlsx({ Route: [['edge_id'], ['A'], ['B']] });

test('a log with no extension and a route in a workbook make a run', async () => {
  const lake = await lakeFrom({
    ...straightLineMap(),
    'recordings/V/a': LOG,
    'recordings/V/ab.log': LOG,
    'routes/V/a.xlsx': ROUTE,
  });
  expect(await pointCount(lake)).toBe(30);
});

test('originals beside their exports, and a photo, change nothing but the warnings', async () => {
  const others = {
    'maps/2018-01-01/features.xlsx': ROUTE,
    'recordings/MEWA12/cab.jpg': 'a photo',
    'recordings/MEWA12/first.log': LOG,
    'routes/MEWA12/first.xlsx': ROUTE,
  };
  const { uploads, lake } = await processed({ ...straightLineUploads(), ...others });
  expect(tableFiles(lake)).toEqual(tableFiles(await lakeFrom(straightLineUploads())));
  const { runs, warnings } = await statusOf(lake, uploads);
  expect(runs).toMatchObject([{ run: 'first', status: 'done', warnings: [] }]);
  expect(warnings.map((warning) => warning.split(' ')[0]).sort()).toEqual(Object.keys(others));
});

test('check says the format and the time scale', async () => {
  const { stdout } = await railtruth(['check', `${scratchFolder({ 'a.dat': LOG })}/a.dat`]);
  expect(stdout).toMatch(/format: NMEA 0183[^]*time scale: UTC, as NMEA defines[^]*supports: geometry/);
});
