import { UbxSplitter } from '../../../shared/formats/runs/receivers/ubx-messages.ts';
import { read } from '../read.ts';
import { candidateOf, navAtt, navPvt, near, nmea, timesOf, ubx } from './logs.ts';

const TIME_OF_WEEK = 216_018_000; // ms, at 12:00 UTC on 1 February 2022
const readUbx = (messages, recording = {}) => read(Buffer.concat(messages), { recording }, 'a.ubx');
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).flat();
const words = (payload, at, values) => values.forEach((value, i) => payload.writeInt32LE(value, at + 4 * i));

/** At 47° N and 8° E, 448 m high; roll 1.5°, pitch -0.25° and heading 270°. */
function navPvat(second, flags = 0b111001) {
  const payload = Buffer.alloc(116);
  words(payload, 0, [TIME_OF_WEEK + 1000 * second]);
  payload.set([7, 0xe6, 0x07, 2, 1, 12, 0, second], 5);
  payload.set([4, flags], 24);
  words(payload, 28, [80_000_000, 470_000_000, 448_000]);
  words(payload, 64, [20_000, 0, 150_000, -25_000, 27_000_000, 100_000]);
  return ubx(0x17, payload);
}

/** At 46° N and 7° E. */
function hnrPvt(tenth) {
  const payload = Buffer.alloc(72);
  words(payload, 0, [TIME_OF_WEEK + 100 * tenth]);
  payload.set([0xe6, 0x07, 2, 1, 12, 0, Math.floor(tenth / 10), 7], 4);
  words(payload, 12, [1e8 * (tenth % 10)]);
  payload.set([4, 0x1d], 16);
  words(payload, 20, [70_000_000, 460_000_000, 448_000, 400_000, 12_000]);
  return ubx(0x00, payload, 0x28);
}

const hnrAtt = (tenth) => ubx(0x01, navAtt(tenth / 10, [tenth, -1, 90]).subarray(6, -2), 0x28);

function esfIns(second, degreesASecond, isValid = true) {
  const payload = Buffer.alloc(36);
  words(payload, 0, [isValid ? 0x3f01 : 0x3b01, 0, TIME_OF_WEEK + 1000 * second, 11, 22, 1000 * degreesASecond]);
  return ubx(0x15, payload, 0x10);
}

/** With a gyro's reading first, and a calibrated tag last that looks like a speed. */
function esfMeas(timeTag, type, value) {
  const payload = Buffer.alloc(20);
  words(payload, 0, [timeTag, 0b1000 | (2 << 11), (5 << 24) | 77, (type << 24) | (value & 0xffffff), (11 << 24) | 9]);
  return ubx(0x02, payload, 0x10);
}

const rmc = (second) => Buffer.from(nmea(`GNRMC,1200${10 + second}.00,A,4730.0,N,00815.0,E,1,1,010222,,`));

test('NAV-PVAT gives time, position, and the angles that it calls valid', async () => {
  const { recording, warnings } = await readUbx([navPvat(0), navPvat(1, 0b011001)]);
  const { latitude, longitude, height, roll, pitch, yaw, speed } = recording;
  expect([timesOf(recording), warnings]).toEqual([['2022-02-01T12:00:00.000Z', '2022-02-01T12:00:01.000Z'], []]);
  expect([latitude, longitude, height, roll, pitch, speed].map(([first]) => first)).toEqual([
    47,
    8,
    448,
    1.5,
    -0.25,
    NaN,
  ]);
  expect([[...yaw], [...(await candidateOf(navPvat(0))).speed]]).toEqual([[270, NaN], [20]]);
});

describe('with HNR at 10 Hz beside NAV-PVT at 1 Hz', () => {
  const log = times(21, (tenth) => [...(tenth % 10 ? [] : [navPvt(tenth / 10)]), hnrPvt(tenth), hnrAtt(tenth)]);

  test('only HNR is read, and the other is named', async () => {
    const { recording, notes, warnings } = await readUbx(log);
    expect([[...new Set(recording.latitude)], [...recording.roll]]).toEqual([[46], times(21, (tenth) => tenth)]);
    expect([timesOf(recording)[13], notes, warnings]).toEqual([
      '2022-02-01T12:00:01.300Z',
      ['not read: NAV-PVT (3)'],
      [],
    ]);
  });

  test('source chooses the other, or is refused', async () => {
    const { recording, warnings } = await readUbx(log, { source: 'NAV-PVT' });
    expect([[...recording.latitude], [...recording.roll], warnings]).toEqual([[-47.5, -47.5, -47.5], [0, 10, 20], []]);
    await expect(readUbx(log, { source: 'NAV-PVAT' })).rejects.toThrow(
      /NAV-PVT \(3 epochs\), HNR-PVT.*recording.source/,
    );
  });
});

test('one stray NAV-PVT does not hide the NMEA', async () => {
  const { recording, format, notes, warnings } = await readUbx([navPvt(10), ...times(20, rmc)]);
  expect([recording.length, format, notes.at(-1), warnings]).toEqual([20, 'NMEA 0183', 'not read: NAV-PVT (1)', []]);
});

test.each([
  ['epochs in NMEA', [...times(6, (i) => navPvt(10 + i)), ...times(10, rmc)], /not those of NMEA \(10 epochs\)/],
  ['positions in another message', [navPvt(0), ...times(9, () => ubx(0x02, Buffer.alloc(28)))], /NAV-POSLLH \(9\)/],
  ['an attitude beside NMEA', times(3, (i) => [rmc(i), navAtt(i, [1, 2, 3])]), /NAV-ATT \(3\) cannot be used/],
  ['ticks of unknown length', [navPvt(0), esfMeas(5, 10, 100)], /ticks.*recording.metresPerTick/],
])('%s that are not read are warned of', async (_, log, warning) =>
  expect((await readUbx(log)).warnings).toEqual([expect.stringMatching(warning)]),
);

test('a log with only other positions is refused by their name', () =>
  expect(readUbx(times(2, () => ubx(0x14, Buffer.alloc(36))))).rejects.toThrow(/It has NAV-HPPOSLLH \(2\).*NMEA\.$/));

test('ESF-INS gives the yaw rate where it is valid', async () => {
  const { recording } = await readUbx([navPvt(0), esfIns(0, -1.25), esfIns(1, 3, false), navPvt(1)]);
  expect([...recording.yawRate]).toEqual([-1.25, NaN]);
});

describe('a wheel', () => {
  /** Three solutions, with ten readings a second between them. Those of tenth t come before the solution of that time. */
  const drive = (reading) => times(21, (tenth) => [reading(tenth), ...(tenth % 10 ? [] : [navPvt(tenth / 10)])]);
  const speedsOf = async (log, format?) => [...(await readUbx(log, format)).recording.speed];

  test('gives its signed speed, on a clock of its own', async () => {
    const log = drive((tenth) => esfMeas(7000 + 100 * tenth, 11, 1000 - 100 * tenth));
    expect(await speedsOf(log)).toEqual(near([1, 0, -1]));
    expect([...(await candidateOf(Buffer.concat(log))).speed]).toEqual([20.5, 20.5, 20.5]);
    expect(await speedsOf(log, { columns: { speed: null } })).toEqual([NaN, NaN, NaN]);
  });

  test('is matched by time if its tags are times of week', async () =>
    expect(await speedsOf(times(3, (i) => [navPvt(i), esfMeas(TIME_OF_WEEK + 1000 * i, 11, 5000 + i)]))).toEqual(
      near([5, 5.001, 5.002]),
    ));

  test.each([
    [10, 0, 20],
    [8, 1 << 23, -20],
  ])('of type %d counts ticks across their overflow', async (type, backwards, speed) => {
    // 40 ticks of 5 cm in a tenth of a second.
    const log = drive((tenth) => esfMeas(100 * tenth, type, backwards | ((2 ** 23 - 380 + 40 * tenth) % 2 ** 23)));
    expect(await speedsOf(log, { metresPerTick: 0.05 })).toEqual(near([speed, speed, speed], 6));
  });

  test('that falls silent gives no speed', async () =>
    expect(await speedsOf([esfMeas(50, 11, 4000), navPvt(0), navPvt(1), navPvt(2)])).toEqual([4, NaN, NaN]));
});

test('a stream gives each message with its last byte', () => {
  const splitter = new UbxSplitter();
  const bytes = Buffer.concat([navPvt(0), rmc(0), navPvat(1)]);
  const ends = [...bytes].flatMap((byte, i) => [...splitter.split(Buffer.of(byte))].map(({ name }) => [name, i + 1]));
  expect(ends).toEqual([
    ['NAV-PVT', 100],
    ['NAV-PVAT', bytes.length],
  ]);
});
