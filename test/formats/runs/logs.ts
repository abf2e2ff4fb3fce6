// Writes receivers' logs from their specifications, for simulated runs.
import { logFormatSchema } from '../../../shared/model/candidate-settings.ts';
import { readCandidate } from '../../../shared/truth/evaluation/candidate.ts';
import { fileOf } from '../read.ts';

export const candidateOf = async (content, format = {}) =>
  (await readCandidate(fileOf(content, 'log'), logFormatSchema.parse(format))).candidate;

export const near = (values, digits = 9) =>
  values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, digits)));

export const timesOf = ({ epochUs }) => [...epochUs].map((time) => new Date(time / 1000).toISOString());

export function sentence(body) {
  const checksum = Buffer.from(body).reduce((sum, byte) => sum ^ byte, 0);
  return `$${body}*${checksum.toString(16).toUpperCase().padStart(2, '0')}`;
}

export const nmea = (...bodies) => bodies.map((body) => `${sentence(body)}\r\n`).join('');

/** A GGA and an RMC for each `{ ms, latitude, longitude }`, north and east of 0. */
export function nmeaLog(points) {
  const minutes = (degrees, width) =>
    `${Math.floor(degrees)}`.padStart(width, '0') + ((degrees % 1) * 60).toFixed(7).padStart(10, '0');
  const epochs = points.map(({ ms, latitude, longitude }) => {
    const [, year, month, day, time] = /^..(..)-(..)-(..)T(.*)Z/.exec(new Date(ms).toISOString().replaceAll(':', ''));
    const place = `${minutes(latitude, 2)},N,${minutes(longitude, 3)},E`;
    return nmea(
      `GNGGA,${time},${place},4,12,0.7,50.0,M,47.0,M,,`,
      `GNRMC,${time},A,${place},30.0,90.0,${day}${month}${year},,,R`,
    );
  });
  return epochs.join('');
}

export function ubx(id, payload, group = 1) {
  const body = Buffer.concat([Buffer.from([group, id, payload.length & 255, payload.length >> 8]), payload]);
  let [a, b] = [0, 0];
  for (const byte of body) b = (b + (a = (a + byte) & 255)) & 255;
  return Buffer.concat([Buffer.from([0xb5, 0x62]), body, Buffer.from([a, b])]);
}

/** At 12:00 on 1 February 2022, at 47.5° S and 8.25° W, 512.345 m high and at 20.5 m/s. */
export function navPvt(second, { nano = 0, valid = 7, fixType = 3, flags = 1, flags3 = 0, length = 92 } = {}) {
  const payload = Buffer.alloc(92);
  payload.writeUInt32LE(216_018_000 + 1000 * second, 0);
  payload.writeUInt16LE(2022, 4);
  payload.set([2, 1, 12, 0, second, valid], 6);
  payload.writeInt32LE(nano, 16);
  payload.set([fixType, flags], 20);
  [-82_500_000, -475_000_000, 512_345, 460_000].forEach((value, i) => payload.writeInt32LE(value, 24 + 4 * i));
  [20_500, 9_000_000].forEach((value, i) => payload.writeInt32LE(value, 60 + 4 * i));
  payload[78] = flags3;
  return ubx(0x07, payload.subarray(0, length));
}

export function navAtt(second, angles, accuracies = [0.1, 0.1, 0.1]) {
  const payload = Buffer.alloc(32);
  payload.writeUInt32LE(216_018_000 + 1000 * second, 0);
  [...angles, ...accuracies].forEach((degrees, i) => payload.writeInt32LE(Math.round(degrees * 1e5), 8 + 4 * i));
  return ubx(0x05, payload);
}

/** At 45° N and 90° W, 500 m high and at 5 m/s; roll 1°, pitch -2°, heading 10° with a wander of 30°; 0.5°/s. */
export function sbet(times) {
  const [roll, pitch, heading, wander, rate] = [1, -2, 10, 30, 0.5].map((degrees) => (degrees * Math.PI) / 180);
  const record = (time) => [
    time,
    Math.PI / 4,
    -Math.PI / 2,
    500,
    3,
    4,
    1,
    roll,
    pitch,
    heading,
    wander,
    0,
    0,
    0,
    0.1,
    0.2,
    rate,
  ];
  return Buffer.from(Float64Array.from(times.flatMap(record)).buffer);
}

export const rtklib = (header, rows, titles = '') =>
  `% program   : RTKPOST ver.2.4.3\n${titles}%\n%  ${header}   Q  ns   sdn(m)\n${rows.map((row) => `${row}   1   9   0.0045\n`).join('')}`;
