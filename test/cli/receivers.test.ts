import { join } from 'node:path';
import { degreesEast, runFiles, straightLineMap } from '../support/straight-line.ts';
import { railtruth } from '../support/cli.ts';
import { dataPath, describeWithData, scratchFolder } from '../support/files.ts';
import { lakeFrom, select } from '../support/lake.ts';

test('check lists the columns that are not used, with a setting for one that looks like a channel', async () => {
  const cwd = scratchFolder({ 'a.csv': 'tst,gps_lat,gps_lng,line,gyro_z\n1600657200963,60.1,24.9,6,0.2\n' });
  expect((await railtruth(['check', 'a.csv'], { cwd })).stdout).toMatch(
    /columns not used: line, gyro_z\n.*recording.columns.yaw_rate to "gyro_z"/,
  );
});

test('a log of gpsd may be named .json in recordings/, unless another log has its name', async () => {
  const reports = [0, 1, 2].map((i) => ({
    class: 'TPV',
    mode: 3,
    time: `2019-05-02T06:00:0${i}.000Z`,
    lat: 0,
    lon: degreesEast(10 + 20 * i),
  }));
  const log = reports.map((report) => `${JSON.stringify(report)}\n`).join('');
  const files = { 'recordings/W/a.json': log, 'routes/W/a.csv': 'edge_id\nA\n', 'recordings/V/a.json': log };
  const lake = await lakeFrom({ ...straightLineMap(), ...runFiles('V/a'), ...files });
  expect(await select(lake, 'SELECT vehicle, count(*) AS n FROM points GROUP BY 1 ORDER BY 1')).toEqual([
    [
      { vehicle: 'V', n: 45 },
      { vehicle: 'W', n: 3 },
    ],
  ]);
});

test('check takes gpsd’s JSON for a recording, and not for a map', async () => {
  const report = { class: 'TPV', device: '/dev/a', mode: 3, time: '2025-03-04T09:00:00.000Z', lat: 47, lon: 8 };
  const cwd = scratchFolder({ 'a.json': `${JSON.stringify(report)}\n` });
  expect((await railtruth(['check', 'a.json'], { cwd })).stdout).toMatch(/gpsd JSON.*source: the device \/dev\/a/s);
});

describeWithData('helsinki-tram')('a real tram', () => {
  test('goes through init and run with its operator’s columns', async () => {
    const uploads = join(scratchFolder(), 'up');
    const [map, log] = ['line6.geojson', 'tram.csv'].map((name) => dataPath('helsinki-tram', name));
    const { status, stdout } = await railtruth(['init', uploads, '--map', map, '--recording', log]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/"odo" as odometer.*columns not used: spd/s)]);
    const [[row]] = await select(
      await lakeFrom(uploads),
      `SELECT count(*) AS points, count(longitudinal_error) AS checked, sum(speed) AS metres, min(fix_kind) AS kind FROM points`,
    );
    // The file has 3,596 different rows, one a second. Its count rises by 11,614 m in all, between its resets.
    expect(row).toMatchObject({ points: 3596, kind: 'single' });
    expect(row.checked).toBeGreaterThan(3590);
    expect(Math.abs(row.metres / 11_614 - 1)).toBeLessThan(0.01);
  });
});
