import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { InputError } from '../../../shared/base/errors.ts';
import { readRoute } from '../../../shared/formats/runs/route.ts';
import { xlsx } from '../tables/workbooks.ts';
import { fileOf, read } from '../read.ts';
import { candidateOf, navAtt, navPvt, nmea, nmeaLog, rtklib, sbet } from './logs.ts';

const ROWS = [0, 1, 2, 3, 4, 5];
const POINTS = ROWS.map((i) => ({ ms: 1643716800000 + 1000 * i, latitude: 47.5, longitude: 8.25 + i / 1e4 }));
const NMEA =
  nmeaLog(POINTS) +
  nmea('GPZDA,120005,01,02,2022,,', 'GPHDT,1,T', 'GPVTG,1,T,,M,1,N,2,K', 'PASHR,120005,1,T,1,1,0,0,0,0,1,1');
const columnData = ['ms', 'latitude', 'longitude'].map((name) => ({
  name: name.replace('ms', 'time'),
  data: POINTS.map((point) => (name === 'ms' ? new Date(point.ms) : point[name])),
}));
const solution = (header, cells) =>
  rtklib(
    `GPST ${header}`,
    ROWS.map((i) => `2195 21601${i}.0 ${cells}`),
    '% ref pos : 47.0 8.0 1.0\n',
  );

/** Each replaces some bytes at a place by others. */
const edits = fc.array(
  fc.tuple(
    fc.nat(9999),
    fc.constantFrom(0, 1, 1, 1, 8, 200),
    fc.oneof(
      fc.uint8Array({ minLength: 1, maxLength: 1 }),
      fc.constantFrom('', ',', '\n', '-', '9', '%', '1e99', '"').map((text) => Buffer.from(text)),
    ),
  ),
  { minLength: 1, maxLength: 4 },
);
const edited = (content, changes) =>
  changes.reduce((bytes, [place, count, others]) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), others, bytes.subarray(at + count)]);
  }, Buffer.from(content));

/** Damage gives results that pass `check`, or refusals, and some of each. */
async function fuzz(check) {
  let results = 0;
  const property = fc.asyncProperty(edits, (changes) =>
    check(changes).then(
      () => void results++,
      (error) => {
        if (!(error instanceof InputError)) throw error;
      },
    ),
  );
  await fc.assert(property, { seed: 16, numRuns: 200 });
  expect(results).toBeGreaterThan(0);
}

test.each([
  ['NMEA', NMEA],
  ['NMEA without checksums', NMEA.replace(/\*../g, '')],
  ['RTKLIB in degrees', solution(`latitude(d'") longitude(d'") height(m)`, '47 30 00.0 8 15 00.0 1.0')],
  ['RTKLIB with baselines', solution('e-baseline(m) n-baseline(m) u-baseline(m)', '1.0 2.0 3.0')],
  ['UBX', Buffer.concat(ROWS.flatMap((i) => [navPvt(i), navAtt(i, [1, 2, 3])]))],
  ['SBET', sbet(ROWS)],
  [
    'GPX',
    `<gpx>${POINTS.map(({ ms }) => `<trkpt lat="47" lon="8"><time>${new Date(ms).toISOString()}</time></trkpt>`).join('')}</gpx>`,
  ],
  ['Parquet', parquetWriteBuffer({ columnData, statistics: false })],
])('damaged %s gives samples in order and on Earth, or a refusal', (_, content) =>
  fuzz(async (changes) => {
    const bytes = edited(content, changes);
    const { epochUs, latitude, longitude } = (await read(bytes, { recording: { gpsWeek: 2195 } }, 'log')).recording;
    const isSound = (time, i) =>
      time >= (epochUs[i - 1] ?? 1) && Math.abs(latitude[i]) <= 90 && Math.abs(longitude[i]) <= 180;
    expect([epochUs.every(isSound), (await candidateOf(bytes, { gpsWeek: 2195 })).epochUs.length > 0]).toEqual([
      true,
      true,
    ]);
  }),
);

test('a damaged workbook gives its own route, or a refusal', () =>
  fuzz(async (changes) => {
    const bytes = edited(xlsx({ A: [['edge_id'], ['A'], [1234567]] }, { level: 0 }), changes);
    const { entries } = await readRoute(fileOf(bytes, 'a.xlsx'), { columns: {} });
    expect(entries.map(({ edgeId }) => edgeId)).toEqual(['A', '1234567']);
  }));
