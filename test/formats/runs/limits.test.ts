import { requireBoundedJourney } from '../../../shared/formats/runs/journey.ts';
import { readLog } from '../../../shared/formats/runs/log.ts';
import { readPassages } from '../../../shared/formats/runs/passages.ts';
import { readRoute } from '../../../shared/formats/runs/route.ts';
import { PLACE_FIELDS } from '../../../shared/formats/coordinates/place.ts';
import { RowLimit, TextPool } from '../../../shared/formats/tables/limits.ts';
import { fileOf, optionsOf, read } from '../read.ts';
import { navPvt, nmeaLog, rtklib, sbet } from './logs.ts';

const upTo = (count) => Array.from({ length: count }, (_, i) => i);

test.each([
  ['CSV', (rows) => `time,lat,lon\n${rows.map((i) => `${1643716800 + i},47,8\n`).join('')}`],
  ['GPX', (rows) => `<gpx>${rows.map(() => '<trkpt/>').join('')}</gpx>`],
  ['NMEA', (rows) => nmeaLog(rows.map((i) => ({ ms: 1643716800000 + i, latitude: 47, longitude: 8 })))],
  [
    'RTKLIB',
    (rows) =>
      rtklib(
        'GPST latitude(deg) longitude(deg)',
        rows.map((i) => `2195 ${i} 47 8`),
      ),
  ],
  ['UBX', (rows) => Buffer.concat(rows.map((i) => navPvt(i)))],
  ['SBET', (rows) => sbet(rows)],
])('%s is read up to the limit on rows, and refused beyond it', async (_, write) => {
  const spec = {
    fields: PLACE_FIELDS,
    mostRows: 50,
    time: { gpsWeek: 2195 },
    lacks: (has) => (has('latitude') ? undefined : 'latitude'),
  };
  expect((await readLog(fileOf(write(upTo(50))), spec)).length).toBe(50);
  await expect(readLog(fileOf(write(upTo(51))), spec)).rejects.toThrow(/more than 50 rows. Split it/);
});

test('a day at 100 Hz is accepted with up to 18 columns that are read', () => {
  expect(() => new RowLimit('a', 18).require(8_640_000)).not.toThrow();
  expect(() => new RowLimit('a', 19).require(8_640_000)).toThrow(/8,421,052 rows/);
});

test('passages are limited in number and in the length of their ids', async () => {
  const passagesOf = (rows) => readPassages(fileOf(`time,balise_id\n${rows}`), optionsOf());
  await expect(passagesOf('1,a\n'.repeat(100_001))).rejects.toThrow(/line 100002: It has more than 100,000 rows/);
  await expect(passagesOf(`1,${'a'.repeat(501)}\n`)).rejects.toThrow(/line 2: A cell is longer than 500/);
});

test('a route is limited', () =>
  expect(readRoute(fileOf(`edge_id\n${'A\n'.repeat(100_001)}`), { columns: {} })).rejects.toThrow(
    /more than 100,000 rows/,
  ));

test('different texts are limited, and repeated ones are not', () => {
  const fill = (textOf) => () => {
    const pool = new TextPool('a');
    for (let i = 0; i < 230_000; i++) pool.shared(textOf(i).padEnd(500), i);
  };
  expect(fill(() => 'same')).not.toThrow();
  expect(fill(String)).toThrow(/too many different/);
});

test('XML with an endless tag is refused', () =>
  expect(read(`<gpx><trkpt lat="${'1'.repeat(5e6)}`, {}, 'a.gpx')).rejects.toThrow(/tag or text is too long/));

test.each([
  [1, 0.00005, false],
  [1, 0.0001, true],
  [6, 0, true],
])('600,000 rows, %d s and %d° apart: refused is %s', (seconds, degrees, isRefused) => {
  const column = (valueAt) => new Float64Array(600_000).map((_, i) => valueAt(i));
  const recording = {
    length: 600_000,
    epochUs: column((i) => i * seconds * 1e6),
    longitude: column((i) => (i * degrees) % 10),
    latitude: column(() => 0),
  };
  const check = expect(() => requireBoundedJourney('a', recording));
  if (isRefused) check.toThrow(/too long for one run/);
  else check.not.toThrow();
});
