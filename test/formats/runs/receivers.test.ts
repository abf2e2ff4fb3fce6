import { read } from '../read.ts';
import { candidateOf, navAtt, navPvt, near, nmea, rtklib, sbet, timesOf, ubx } from './logs.ts';

const NOON = '2022-02-01T12:00:00.000Z';
const firstOf = (recording, names) => names.split(' ').map((name) => recording[name][0]);

describe('UBX', () => {
  const RMC = Buffer.from(nmea('GNRMC,120000,A,4730.0,N,00815.0,E,1,1,010222,,'));
  const RAW = ubx(0x15, Buffer.alloc(48, 1), 2);
  const readUbx = (...messages) => read(Buffer.concat(messages), {}, 'a.bin');

  test.each([92, 84])(
    'NAV-PVT of %d bytes wins over the NMEA beside it, and gives no odometer or yaw',
    async (length) => {
      const { recording, format, warnings } = await readUbx(RMC, RAW, navPvt(1, { nano: -250_000, length }), RMC);
      expect([format, warnings, [...recording.epochUs]]).toEqual(['UBX', [], [Date.parse(NOON) * 1000 + 999_750]]);
      expect(firstOf(recording, 'latitude longitude height speed yaw')).toEqual([-47.5, -8.25, 512.345, NaN, NaN]);
      expect([...(await candidateOf(navPvt(0))).speed]).toEqual([20.5]);
    },
  );

  test('every message of a long log is read once', async () =>
    expect((await candidateOf(Buffer.concat(Array.from({ length: 300 }, () => navPvt(0))))).epochUs).toHaveLength(300));

  test('NAV-ATT joins the epoch with its time, before or after it, once it has aligned', async () => {
    const { recording } = await readUbx(
      ...[navAtt(0, [1.5, -2, 270]), navPvt(0), navPvt(1), navAtt(1, [2.5, -3, 0], [1, 1, 180])],
      ...[navPvt(2), navAtt(3, [0, 0, 0], [0, 0, 0]), navPvt(3)],
    );
    expect([[...recording.roll], recording.pitch[0], [...recording.yaw]]).toEqual([
      [1.5, 2.5, NaN, NaN],
      -2,
      [270, NaN, NaN, NaN],
    ]);
  });

  test.each([{ fixType: 0 }, { fixType: 5 }, { flags: 0 }, { flags3: 1 }, { valid: 3 }])(
    'an epoch with %j is left out',
    async (state) => {
      const { recording, warnings } = await readUbx(navPvt(0), navPvt(1, state));
      expect([timesOf(recording), warnings]).toEqual([[NOON], [expect.stringMatching(/1 row with no usable/)]]);
    },
  );

  test('damaged messages cost only themselves', async () => {
    const { recording, warnings } = await readUbx(
      navPvt(1).fill(9, 30, 31),
      navPvt(2).subarray(0, 40),
      navPvt(0),
      navPvt(3).subarray(0, 99),
    );
    expect([timesOf(recording), warnings]).toEqual([[NOON], [expect.stringMatching(/3 messages left out/)]]);
  });

  test('without NAV-PVT, its NMEA is read, or it is refused', async () => {
    expect((await readUbx(RAW, RAW, RMC)).format).toBe('NMEA 0183');
    await expect(readUbx(RAW, RAW)).rejects.toThrow(/UBX log with no whole NAV-PVT.*RTKLIB/);
  });
});

describe('SBET', () => {
  // Week 2195 began on 30 January 2022, and GPS time was 18 s ahead.
  const readSbet = (bytes, recording = { gpsWeek: 2195 }) => read(bytes, { recording }, 'folder/sbet_1.out');

  test('gives degrees, a true heading and no odometer', async () => {
    const { recording, timeScale } = await readSbet(sbet([216_018, 216_018.005]), {
      gpsWeek: { sbet_1: 2195, other: 2000 },
    });
    expect([timesOf(recording), timeScale]).toEqual([
      [NOON, '2022-02-01T12:00:00.005Z'],
      expect.stringMatching(/^GPS time.*week 2195/),
    ]);
    expect(firstOf(recording, 'latitude longitude height roll pitch yaw yawRate speed')).toEqual(
      near([45, -90, 500, 1, -2, 340, 0.5, NaN]),
    );
    expect([...(await candidateOf(sbet([1]), { gpsWeek: 2195 })).speed]).toEqual([5]);
  });

  test.each([{}, { gpsWeek: { other: 2195 } }])('is refused with %j', (format) =>
    expect(readSbet(sbet([1, 2]), format)).rejects.toThrow(/SBET.*recording.gpsWeek.*"sbet_1"/),
  );

  test.each([[[604_799, 0, 1]], [[604_799, 604_800, 604_801]]])('runs on into the next week: %j', async (times) =>
    expect(timesOf((await readSbet(sbet(times))).recording)).toEqual(
      [41, 42, 43].map((s) => `2022-02-05T23:59:${s}.000Z`),
    ),
  );

  test('may start with two bytes that gzip starts with', async () => {
    const bytes = sbet([216_018]);
    bytes.set([0x1f, 0x8b]);
    expect(timesOf((await readSbet(bytes)).recording)).toEqual([NOON]);
  });

  test('reports a record of zeros and one that is cut off', async () => {
    const { recording, warnings } = await readSbet(sbet([1, 2, 3, 4, 5]).fill(0, 136, 272).subarray(0, -8));
    expect([recording.length, warnings]).toEqual([
      3,
      [expect.stringMatching(/line 2/), expect.stringMatching(/cut off/)],
    ]);
  });
});

describe('RTKLIB', () => {
  const [DEGREES, PLACE] = ['latitude(deg) longitude(deg)  height(m)', '-0.500000000  8.250000000  500.0000'];

  test.each([
    ['GPST', '2022/02/01 12:00:18.000'],
    ['GPST', '2195 216018.000'],
    ['UTC', '2022/02/01 12:00:00.000'],
    ['UTC', '2195 216000.000'],
    ['JST', '2022/02/01 21:00:00.000'],
    ['JST', '2195 248400.000'],
  ])('%s %s', async (scale, time) => {
    const { recording, format } = await read(rtklib(`${scale}  ${DEGREES}`, [`${time} ${PLACE}`]), {}, 'a.pos');
    expect([format, ...timesOf(recording), ...firstOf(recording, 'latitude longitude height')]).toEqual([
      'RTKLIB',
      NOON,
      -0.5,
      8.25,
      500,
    ]);
  });

  // On the equator the ellipsoid's radius is 6,378,137 m. At 45° a point on it is 4,517,590.879 m from the axis.
  const BASE = '% ref pos   :  0.000000000   90.000000000   100.0000\n';
  test.each([
    [`latitude(d'") longitude(d'") height(m)`, '-0 30 00.00000  8 15 36.00000 500.0', '', [-0.5, 8.26, 500]],
    ['x-ecef(m) y-ecef(m) z-ecef(m)', '0.0 6378637.0 0.0', '', [0, 90, 500]],
    ['x-ecef(m) y-ecef(m) z-ecef(m)', '0.0 -4517590.8788 4487348.4088', '', [45, -90, 0]],
    ['e-baseline(m) n-baseline(m) u-baseline(m)', '11.1321 -11.0576 5.0', BASE, [-0.0001, 90.0001, 105]],
    [
      'e-baseline(m) n-baseline(m) u-baseline(m)',
      '0.0 0.0 5.0',
      '% ref pos : 47 30 00.0 -8 15 00.0 10.0\n',
      [47.5, -8.25, 15],
    ],
  ])('%s %s', async (header, cells, titles, [latitude, longitude, height]) => {
    const text = rtklib(`GPST ${header}`, [`2195 216018.000 ${cells}`], titles);
    for (const saved of [text, text.replace(/(?<=^(% +GPST|2195).*) +/gm, ','), text.replace(/(?<=\S) +/g, '\t')]) {
      const { recording } = await read(saved);
      expect([...timesOf(recording), ...firstOf(recording, 'latitude longitude height')]).toEqual([
        NOON,
        ...near([latitude, longitude], 8),
        ...near([height], 3),
      ]);
    }
  });

  test.each([
    [`${DEGREES} vn(m/s) ve(m/s) vu(m/s)`, `${PLACE} 3.0 -4.0 9.0`],
    ['x-ecef(m) y-ecef(m) z-ecef(m) vx(m/s) vy(m/s) vz(m/s)', '0.0 6378637.0 0.0 3.0 9.0 4.0'],
  ])('the velocity in %s is a candidate’s speed, and no odometer', async (header, cells) => {
    const text = rtklib(`GPST ${header}`, [`2195 216018.000 ${cells}`]);
    expect([...(await candidateOf(text)).speed, ...(await read(text)).recording.speed]).toEqual(near([5, NaN]));
  });

  test('a row with no solution is left out', async () => {
    const { recording, warnings } = await read(
      `${rtklib(`GPST ${DEGREES}`, [`2195 216018.0 ${PLACE}`])}2195 216019.0 ${PLACE} 0 0 0.0\n`,
    );
    expect([recording.length, warnings]).toEqual([1, [expect.stringMatching(/line 5/)]]);
  });

  test('without a header it needs its time scale', async () => {
    const text = `2022/02/01 12:00:18.000 ${PLACE} 1 9${' 0.0045'.repeat(6)} 0.00 0.0 1.0 2.0\n`;
    await expect(read(text)).rejects.toThrow(/RTKLIB.*recording.timeScale/);
    expect(timesOf((await read(text, { recording: { timeScale: 'gps' } })).recording)).toEqual([NOON]);
  });

  const solution = (scale, titles = '') => rtklib(`${scale} ${DEGREES}`, [`2195 216018.0 ${PLACE}`], titles);
  test.each([
    [/line 7: It joins solutions/, solution('GPST') + solution('UTC')],
    [/Tokyo datum/, solution('GPST', '% (lat/lon/height=Tokyo/ellipsoidal,Q=1:fix)\n')],
    [/no "ref pos"/, rtklib('GPST e-baseline(m) n-baseline(m) u-baseline(m)', ['2195 216018.0 1.0 2.0 3.0'])],
  ])('is refused: %s', (message, text) => expect(read(text)).rejects.toThrow(message));
});

test.each([
  ['ROS bag.*rostopic', `#ROSBAG V2.0\n${nmea('GNRMC,120000,A,4730.0,N,00815.0,E,1,1,010222,,')}`],
  ['MCAP', '\x89MCAP0\r\n\x01'],
  ['SQLite', 'SQLite format 3\0'],
  ['RINEX.*RTKLIB', `${'     3.04           OBSERVATION DATA    M'.padEnd(60)}RINEX VERSION / TYPE\n`],
  ['RINEX', `${'3.0                 COMPACT RINEX FORMAT'.padEnd(60)}CRINEX VERS   / TYPE\n`],
  ['NovAtel binary.*CSV', '\xaaD\x12\x1c\x2a\0\0\x20'],
  ['NovAtel ASCII', '#INSPVAXA,COM1,0,73.5,FINESTEERING,1695,309428.000;INS_SOLUTION_GOOD*a1b2c3d4\n'],
  ['Septentrio', '$@\x01\x02\xa7\x4f\x08\0$@\x01\x02\xa7\x4f\x08\0'],
  ['RTCM', '\xd3\0\x02abcde\xd3\0\x02abcde'],
  ['KML', '<?xml version="1.0"?>\n<kml xmlns="x"/>'],
  ['picture', '\xff\xd8\xff\xe0\0\x10JFIF'],
])('%s is refused by name', (message, content) =>
  expect(read(Buffer.from(content, 'latin1'), {}, 'a.dat')).rejects.toThrow(new RegExp(message)),
);
