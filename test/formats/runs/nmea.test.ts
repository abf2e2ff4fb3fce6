import { gzipSync } from 'node:zlib';
import { read } from '../read.ts';
import { candidateOf, near, nmea, sentence, timesOf } from './logs.ts';

const PLACE = '4730.000,N,00815.000,E';
const gga = (time, place = PLACE, quality = 1) => `GPGGA,${time},${place},${quality},08,0.9,500.0,M,48.5,M,,`;
const rmc = (time, date = '010222', status = 'A') => `GNRMC,${time},${status},${PLACE},36.0,84.4,${date},,`;
const pashr = (time, heading, roll) => `PASHR,${time},${heading},T,${roll},-00.50,0.0,0.1,0.1,0.5,1,1`;
const recordingOf = async (...bodies) => (await read(nmea(...bodies))).recording;
const TWO = [gga('120000.00'), rmc('120000.00'), gga('120001.00'), rmc('120001.00')];
const TWO_TIMES = ['2022-02-01T12:00:00.000Z', '2022-02-01T12:00:01.000Z'];

test('an epoch’s sentences give one sample, with the height above the ellipsoid, and no odometer or yaw', async () => {
  const { recording, format, timeScale, warnings } = await read(nmea(...TWO), { timestampZone: 'Asia/Tokyo' }, 'a.log');
  const { latitude, longitude, height, speed, yaw } = recording;
  expect(timesOf(recording)).toEqual(TWO_TIMES);
  expect([latitude[0], longitude[0], height[0], speed[0], yaw[0]]).toEqual([47.5, 8.25, 548.5, NaN, NaN]);
  expect([format, timeScale, warnings]).toEqual(['NMEA 0183', 'UTC, as NMEA defines', []]);
});

test.each([
  ['RMC', [rmc('120000')], 18.52],
  ['VTG', [gga('120000'), 'GPVTG,84.4,T,,M,36.0,N,66.672,K,A'], 18.52],
  ['VTG in km/h', [gga('120000'), 'GPVTG,84.4,T,,M,,N,36,K,A'], 10],
  ['the old VTG', [gga('120000'), 'GPVTG,84.4,80.0,36.0,66.672'], 18.52],
  ['a VTG that is not valid', [gga('120000'), 'GPVTG,0,T,,M,0,N,0,K,N'], NaN],
])('a candidate takes its speed from %s', async (_, bodies, speed) =>
  expect([...(await candidateOf(nmea(...bodies, 'GPZDA,120000,01,02,2022,,'))).speed]).toEqual(near([speed])),
);

test.each([
  ['GNGNS,120000,3345.600,S,07030.300,W,NAN,10,0.9,500.0,-30.0,,,V', 470],
  ['BDGGA,120000,3345.600,S,07030.300,W,6,00,,500.0,M,,,,', 500],
  ['GLGLL,3345.600,S,07030.300,W,120000,A,D', NaN],
])('%s', async (body, metres) => {
  const { latitude, longitude, height } = await recordingOf('GPZDA,115959,01,02,2022,-05,00', body);
  expect([...latitude, ...longitude, ...height]).toEqual(near([-33.76, -70.505, metres]));
});

test.each([
  [
    'Android’s prefix and suffix',
    (lines) =>
      ['# Fix,Provider,Latitude,Longitude,Time', ...lines.map((line) => `NMEA,${line},1643716800000`)].join('\n'),
  ],
  ['a time in front', (lines) => lines.map((line) => `[2001-01-01 00:00:00.000] ${line}`).join('\r')],
  ['tag blocks', (lines) => lines.map((line) => `\\s:r1,c:1643716800*00\\${line}`).join('\n')],
  ['no line ends', (lines) => lines.join('')],
  ['every line twice', (lines) => lines.flatMap((line) => [line, line]).join('\n')],
  ['a late sentence', ([a, b, c, d]) => [a, c, b, d].join('\n')],
  ['binary data between', (lines) => Buffer.from(lines.join('\r\n\xd3\x00\x13\x3e$\xff*'), 'latin1')],
  ['UTF-16', (lines) => Buffer.from(`\ufeff${lines.join('\n')}`, 'utf16le')],
  ['gzip', (lines) => gzipSync(lines.join('\n'))],
])('with %s', async (_, save) => {
  const { recording, warnings } = await read(save(TWO.map(sentence)), {}, 'LOG1');
  expect([timesOf(recording), [...recording.height], warnings]).toEqual([TWO_TIMES, [548.5, 548.5], []]);
});

test('a table that quotes sentences stays a table', async () => {
  const { recording } = await read(`time,lat,lon,raw\n2022-02-01T12:00:00Z,1,9,"${sentence(rmc('120000'))}"\n`);
  expect([...recording.latitude]).toEqual([1]);
});

test.each([
  ['a changed digit', (line) => line.replace('4730', '4731')],
  ['a garbled start', (line) => line.replace('$GP', '$G ')],
  ['two wide digits, which cancel in the checksum', (line) => line.replace('500', '5００')],
  ['half a checksum', (line) => line.slice(0, -1)],
  ['a lost checksum', (line) => line.slice(0, -3)],
])('a sentence with %s is left out, with its line', async (_, damage) => {
  const { recording, warnings } = await read(nmea(...TWO) + damage(sentence(gga('120002'))));
  expect([recording.length, warnings]).toEqual([2, [expect.stringMatching(/1 sentence left out.*line 5/)]]);
});

test('a receiver without checksums is read with a warning, but for a sentence that is cut off', async () => {
  const { recording, warnings } = await read([...TWO, gga('120002').slice(0, 43)].map((body) => `$${body}`).join('\n'));
  expect(timesOf(recording)).toEqual(TWO_TIMES);
  expect(warnings).toEqual([
    expect.stringMatching(/left out.*line 5/),
    expect.stringMatching(/4 sentences with no checksum/),
  ]);
});

test.each([
  ['GGA without a fix', gga('120002', PLACE, 0)],
  ['a typed-in position', gga('120002', PLACE, 7)],
  ['a void RMC', rmc('120002', '010222', 'V')],
  ['GNS without a fix', `GNGNS,120002,${PLACE},NN,00,,,,,`],
  ['no time', 'GPGGA,,,,,,0,00,,,M,,M,,'],
  ['no hemisphere', gga('120002', '4730.000,,00815.000,')],
  ['decimal degrees', gga('120002', '47.5,N,8.25,E')],
  ['a leap second', gga('235960')],
])('%s is left out and reported', async (_, body) => {
  const { recording, warnings } = await read(nmea(...TWO, body));
  expect([recording.length, warnings]).toEqual([2, [expect.stringMatching(/1 row with no usable.*line 5/)]]);
});

describe('dates', () => {
  const NEW_YEAR = ['2021-12-31T23:59:59.500Z', '2022-01-01T00:00:00.500Z'];
  const [before, after] = [gga('235959.5'), gga('000000.5')];

  test.each([
    ['before', [rmc('235959.5', '311221'), before, after]],
    ['after', [before, after, rmc('000000.5', '010122')]],
    ['from a ZDA at', [before, 'GPZDA,000000,01,01,2022,,', after]],
  ])('cross midnight with the date %s it', async (_, bodies) =>
    expect(timesOf(await recordingOf(...bodies))).toEqual(NEW_YEAR),
  );

  test('after a pause of days come from the next RMC', async () => {
    const times = timesOf(await recordingOf(...TWO, gga('130000'), gga('130001'), rmc('130001', '040222')));
    expect(times.slice(2)).toEqual(['2022-02-04T13:00:00.000Z', '2022-02-04T13:00:01.000Z']);
  });

  test('are asked for where no sentence has one', async () => {
    await expect(read(nmea(before, after))).rejects.toThrow(/no date.*recording.startDay/);
    const { recording } = await read(nmea(before, after), { recording: { startDay: { run: '2021-12-31' } } });
    expect(timesOf(recording)).toEqual(NEW_YEAR);
  });

  test.each(['2022-01-01 00:59:59 $', 'NMEA,$,1640995199500'])(
    'come from the logger’s %s, with a warning',
    async (form) => {
      const { recording, warnings } = await read(
        [before, after].map((body) => form.replace('$', () => sentence(body))).join('\n'),
      );
      expect([timesOf(recording), warnings]).toEqual([
        NEW_YEAR,
        [expect.stringMatching(/2021-12-31, is from the logger/)],
      ]);
    },
  );

  test('of a receiver that is 1024 weeks behind are mended by aroundYear', async () => {
    const { recording } = await read(nmea(rmc('120000', '220899')), { recording: { aroundYear: 2020 } });
    expect(timesOf(recording)).toEqual(['2019-04-07T12:00:00.000Z']);
  });
});

test('a clock that steps back is warned of, as in a table', async () => {
  const seconds = Array.from({ length: 40 }, (_, i) => (i < 20 ? i + 20 : i + 2));
  const moving = seconds.map((second, i) => gga(`1200${second}`, `4730.${100 + 10 * i},N,00815.000,E`));
  expect((await read(nmea('GPZDA,120020,01,02,2022,,', ...moving))).warnings).toContainEqual(
    expect.stringMatching(/steps back at line 22/),
  );
});

test('settings for a vehicle’s tables do not change it, and a time scale only with a warning', async () => {
  const recording = { crs: 'EPSG:2056', timeScale: 'gps', columns: { latitude: { scale: 1e-7 }, height: 'Alt' } };
  const result = await read(nmea(...TWO), { recording });
  expect([result.recording.latitude[0], timesOf(result.recording)[0]]).toEqual([47.5, '2022-02-01T11:59:42.000Z']);
  expect(result.warnings).toEqual([expect.stringMatching(/NMEA gives UTC/)]);
});

describe('attitude', () => {
  test('HDT belongs to the epoch before it, unless that one is lost', async () => {
    const lost = sentence(gga('120001')).replace('08', '09');
    const { recording } = await read(
      `${nmea(rmc('115959'), gga('120000'))}${lost}\n${nmea('HEHDT,11,T', gga('120002'), 'HEHDT,12.5,T')}`,
    );
    expect([...recording.yaw]).toEqual([NaN, NaN, 12.5]);
  });

  test('headings that seem to come first are warned of', async () =>
    expect((await read(nmea('HEHDT,11,T', rmc('120000'), 'HEHDT,12,T', rmc('120001')))).warnings).toEqual([
      expect.stringMatching(/one epoch early/),
    ]));

  test('PASHR is matched by its time, and interpolated only across short steps', async () => {
    const bodies = [
      ...[pashr('120000.000', 359, '+01.00'), rmc('120000.00'), pashr('120000.080', 359, '+01.00')],
      ...[gga('120000.10'), pashr('120000.160', 7, '+03.00'), gga('120000.50'), 'PASHR,POS,0,06,120000.50'],
      ...[gga('120001.00'), 'GPHDT,50,T', pashr('120001.000', 20, '-02.00')],
    ];
    const { roll, pitch, yaw } = await recordingOf(...bodies);
    expect([[...roll], [...pitch], [...yaw]]).toEqual([
      near([1, 1.5, NaN, -2]),
      near([-0.5, -0.5, NaN, -0.5]),
      near([359, 1, NaN, 20]),
    ]);
    const inverted = await read(nmea(...bodies), { recording: { columns: { roll: { scale: -1 } } } });
    expect(inverted.recording.roll[0]).toBe(-1);
  });
});

test.each([
  [nmea(...TWO).replaceAll(',', ';'), /NMEA 0183.*spreadsheet/],
  ['', /It is empty/],
  [nmea('GPGSV,1,1,01,05,40,083,46'), /no whole GGA/],
  [nmea(rmc('120000', '010222', 'V')), /No point of this NMEA 0183 log has both a time and a position/],
])('%s is refused', (text, message) => expect(read(text)).rejects.toThrow(message));

test.each([
  ['5130.000,N,7.500,W', [51.5, -0.125]],
  ['30.000,S,3645.000,E', [-0.5, 36.75]],
  ['.600,N,10315.000,E', [0.01, 103.25]],
])('degrees without leading zeros: %s', async (place, degrees) => {
  const { latitude, longitude } = await recordingOf(rmc('120000').replace(PLACE, place));
  expect([...latitude, ...longitude]).toEqual(near(degrees));
});

describe('talkers', () => {
  const from = (talker, time, minutes) => gga(time, `47${minutes},N,00815.000,E`).replace('GP', talker);
  const minutesOf = ({ latitude }) => [...latitude].map((degrees) => Number((60 * (degrees - 47)).toFixed(3)));
  const SECONDS = [0, 1, 2, 3];
  const DATE = 'GPZDA,120000,01,02,2022,,';
  // GP's antenna is 0.004′, or 7 m, ahead. Only its RMC has the date.
  const twoAntennas = nmea(
    ...SECONDS.flatMap((i) => [
      `GPRMC,12000${i}.00,A,4730.0${i}40,N,00815.000,E,36.0,0,010222,,`,
      from('IN', `12000${i}.00`, `30.0${i}00`),
      from('IN', `12000${i}.50`, `30.0${i}50`),
    ]),
  );

  test('of two antennas, the one with more epochs is read and named', async () => {
    const { recording, notes, warnings } = await read(twoAntennas);
    expect(minutesOf(recording)).toEqual([30, 30.005, 30.01, 30.015, 30.02, 30.025, 30.03, 30.035]);
    expect([timesOf(recording)[0], notes[0], warnings]).toEqual([
      TWO_TIMES[0],
      'source: the talker IN',
      [expect.stringMatching(/of IN are read, and not those of GP \(4 epochs\).*recording.source/)],
    ]);
  });

  test('source chooses the other, or is refused', async () => {
    const { recording, warnings } = await read(twoAntennas, { recording: { source: { run: 'GP' } } });
    expect([minutesOf(recording), warnings]).toEqual([[30.004, 30.014, 30.024, 30.034], []]);
    expect((await candidateOf(twoAntennas, { source: 'GP' })).epochUs).toHaveLength(4);
    await expect(read(twoAntennas, { recording: { source: 'GN' } })).rejects.toThrow(/no positions from "GN".*IN \(8/);
  });

  test.each([
    ['at the same times', '00'],
    ['between each other’s times', '50'],
  ])('two satellite receivers %s are not mixed', async (_, hundredths) => {
    const bodies = SECONDS.flatMap((i) => [
      from('GN', `12000${i}.00`, '30.0000'),
      from('GP', `12000${i}.${hundredths}`, '30.0040'),
    ]);
    const { recording, warnings } = await read(nmea(DATE, ...bodies));
    expect([minutesOf(recording), warnings]).toEqual([[30, 30, 30, 30], [expect.stringMatching(/of GN are read/)]]);
  });

  test.each([
    ['changes its talker', SECONDS.map((i) => from(i % 3 ? 'GN' : 'GP', `12000${i}`, '30.000'))],
    ['rounds one sentence more', SECONDS.flatMap((i) => [from('GP', `12000${i}`, '30.00049'), rmc(`12000${i}`)])],
  ])('one receiver that %s loses nothing', async (_, bodies) => {
    const { recording, warnings } = await read(nmea(DATE, ...bodies));
    expect([recording.length, warnings]).toEqual([4, []]);
  });

  test('the headings of two talkers are not mixed', async () => {
    const { yaw } = await recordingOf(rmc('120000'), 'INHDT,14,T', 'HEHDT,10,T', rmc('120001'), 'HEHDT,11,T');
    expect([...yaw]).toEqual([10, 11]);
  });
});
