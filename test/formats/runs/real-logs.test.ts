import { readFileSync } from 'node:fs';
import { dataPath, describeWithData } from '../../support/files.ts';
import { read } from '../read.ts';
import { candidateOf, near, timesOf } from './logs.ts';

const bytesOf = (name) => readFileSync(dataPath('formats', name));
const readSample = (name, recording = {}) => read(bytesOf(name), { recording }, name);

describeWithData('formats')('real logs', () => {
  // gpsd adds a week rollover to rst39, and models a geoid that the log lacks. Its u-blox heights are NMEA's, in decimetres.
  test.each([
    ['nmea/gpsd-nmea-rtk.log', {}, 122, 'altHAE', 8],
    ['nmea/gpsd-rst39.log', { aroundYear: 2033 }, 41, 'altMSL', 8],
    ['ubx/gpsd-zed-f9r.ubx', {}, 30, 'altHAE', 6],
  ])('%s agrees with gpsd', async (name, format, count, heightName, digits) => {
    const { recording, warnings } = await readSample(name, format);
    const { speed } = await candidateOf(bytesOf(name), format);
    const reports = `${bytesOf(`${name}.chk`)}`.match(/^{"class":"TPV".*"time".*/gm).map((line) => JSON.parse(line));
    const times = timesOf(recording);
    expect([recording.length, warnings, reports.length >= count - 1]).toEqual([count, [], true]);
    for (const report of reports) {
      const i = times.indexOf(report.time);
      expect([recording.latitude[i], recording.longitude[i]]).toEqual(near([report.lat, report.lon], digits));
      if (report[heightName]) expect(Math.abs(recording.height[i] - report[heightName])).toBeLessThan(0.1);
      if (report.track !== undefined) expect(speed[i]).toBeCloseTo(report.speed, 2);
    }
  });

  test('rst39 is of 2014, with the attitude of its PASHR', async () => {
    const { recording } = await readSample('nmea/gpsd-rst39.log');
    expect([timesOf(recording)[0], recording.roll[0], recording.pitch[0], recording.yaw[0]]).toEqual([
      '2014-02-19T20:41:32.000Z',
      0.39,
      -0.79,
      10.51,
    ]);
  });

  test('RTKLIB’s reference is the Applanix solution, at the same times', async () => {
    const [{ recording: pos }, { recording: csv }] = await Promise.all(
      ['matrtklib-reference_1Hz.pos', 'poslv-reference.csv'].map((name) => readSample(`rtklib/${name}`)),
    );
    expect([pos.length, timesOf(pos)[0]]).toEqual([1231, '2023-07-11T06:04:12.000Z']);
    const rows = [...pos.epochUs].map((time) => csv.epochUs.indexOf(time));
    expect([...pos.latitude]).toEqual(
      near(
        rows.map((row) => csv.latitude[row]),
        7,
      ),
    );
    const rover = await candidateOf(bytesOf('rtklib/matrtklib-rover_1Hz_rtk.pos'));
    expect([rover.epochUs.length, rover.speed[0]]).toEqual([531, expect.closeTo(0.03023, 5)]);
  });

  test('SBET’s yaw rate is the change of its heading', async () => {
    const { recording } = await readSample('sbet/2-points.sbet', { gpsWeek: 2270 });
    const { latitude, longitude, yaw, yawRate, epochUs } = recording;
    expect([timesOf(recording)[0], latitude[0], longitude[0], yaw[0]]).toEqual([
      '2023-07-10T18:06:53.002Z',
      ...near([32.5452, -116.9782, 175.8268], 3),
    ]);
    expect((1e6 * (yaw[1] - yaw[0])) / (epochUs[1] - epochUs[0])).toBeCloseTo(yawRate[1], 1);
  });

  test.each([
    ['other/oem7-ins2.gps', /NovAtel binary/],
    ['other/cologne-train-test.gpx', /No point of this GPX log has a time/],
  ])('%s is refused', (name, message) => expect(readSample(name)).rejects.toThrow(message));
});
