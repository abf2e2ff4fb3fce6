import { readFileSync } from 'node:fs';
import { FIX_KIND_BY_CODE } from '../../../shared/model/fix-kinds.ts';
import { dataPath, describeWithData } from '../../support/files.ts';
import { read } from '../read.ts';
import { candidateOf, near, nmea, timesOf } from './logs.ts';

const at = (second) => `2025-03-04T09:00:0${second}.000Z`;
const tpv = (second, more = {}) => ({
  class: 'TPV',
  device: '/dev/a',
  mode: 3,
  time: at(second),
  lat: 47,
  lon: 8,
  ...more,
});
const lines = (...reports) => reports.map((report) => `${JSON.stringify(report)}\r\n`).join('');

test('reports of one epoch give one sample, with no odometer, and no yaw from the course', async () => {
  const log = lines(
    { class: 'VERSION', release: '3.25' },
    tpv(0, { altMSL: 400, geoidSep: 48, status: 3 }),
    tpv(0, { speed: 20, track: 90 }),
    { class: 'SKY', satellites: [{ PRN: 1 }] },
    tpv(1, { time: '2025-03-04T10:00:01+01:00', altHAE: 450, alt: 1, status: 5 }),
  );
  const { recording, format, warnings } = await read(log);
  const { height, speed, yaw, fixKind } = recording;
  expect([format, timesOf(recording), warnings]).toEqual(['gpsd JSON', [at(0), at(1)], []]);
  expect([...height, speed[0], yaw[0], (await candidateOf(log)).speed[0]]).toEqual([448, 450, NaN, NaN, 20]);
  expect([...fixKind].map((code) => FIX_KIND_BY_CODE[code])).toEqual(['rtk-fixed', 'dead-reckoning']);
});

test('ATT is matched by its time, or else belongs to the epoch before it', async () => {
  const att = (roll, time?) => ({ class: 'ATT', device: '/dev/imu', time, heading: 270, pitch: -1, roll });
  const { recording } = await read(lines(tpv(0), tpv(1), att(1, at(0)), { class: 'ATT' }, tpv(2), att(3)));
  expect([[...recording.roll], recording.pitch[0], recording.yaw[0]]).toEqual([[1, NaN, 3], -1, 270]);
});

test('no fix, a simulated one and a cut line are left out and named', async () => {
  const log = lines(tpv(0), tpv(1, { mode: 1 }), tpv(2, { status: 8 }), tpv(3)).slice(0, -9);
  const { recording, warnings } = await read(log.replace(/^(?=.)/gm, '2025-03-04 10:00:00: '));
  expect([recording.length, warnings]).toEqual([
    1,
    [expect.stringMatching(/2 rows with no usable.*line 2, 3/), expect.stringMatching(/1 report left out.*line 4/)],
  ]);
});

test('of two devices one is read', async () => {
  const other = { device: '/dev/b', lat: 46 };
  const log = lines(tpv(0, other), tpv(0), tpv(1), tpv(1, other), tpv(2));
  const { recording, warnings } = await read(log);
  expect([[...recording.latitude], warnings]).toEqual([
    [47, 47, 47],
    [expect.stringMatching(/of \/dev\/a are read.*\/dev\/b \(2 epochs\).*recording.source/)],
  ]);
  expect([...(await read(log, { recording: { source: '/dev/b' } })).recording.latitude]).toEqual([46, 46]);
});

test('one stray sentence does not hide the reports, nor one report the sentences', async () => {
  const rmc = (second) => nmea(`GNRMC,09000${second},A,4730.0,N,00815.0,E,1,1,040325,,`);
  expect((await read(rmc(0) + lines(tpv(0), tpv(1)))).format).toBe('gpsd JSON');
  expect((await read(lines(tpv(0)) + rmc(0) + rmc(1))).format).toBe('NMEA 0183');
});

describeWithData('formats')('real reports', () => {
  test('give what their NMEA log gives', async () => {
    const [log, decoded] = ['', '.chk'].map((end) => readFileSync(dataPath('formats', `nmea/gpsd-nmea-rtk.log${end}`)));
    const { recording: fromNmea } = await read(log);
    const { recording, format } = await read(`${decoded}`.replace(/^\$.*/gm, ''));
    expect(format).toBe('gpsd JSON');
    expect([timesOf(recording), [...recording.latitude], recording.fixKind]).toEqual([
      timesOf(fromNmea),
      near([...fromNmea.latitude], 8),
      fromNmea.fixKind,
    ]);
  });
});
