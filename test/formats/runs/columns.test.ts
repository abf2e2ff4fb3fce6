import { read } from '../read.ts';
import { candidateOf, near } from './logs.ts';

const START_MS = 1_643_716_800_000;

/** A ride northwards, with a row at each of the `seconds`. `cells(t)` gives the further columns. */
const ride = (header, cells, { seconds = [0, 1, 2], metres = (t) => 20 * t, names = 'time,lat,lon' } = {}) =>
  [`${names},${header}`, ...seconds.map((t) => `${START_MS + 1000 * t},${47 + metres(t) / 111171},8,${cells(t)}`)].join(
    '\n',
  );
const taken = ({ bindings }) => Object.fromEntries(bindings.map(({ field, header }) => [field.name, header]));

describe('names', () => {
  test.each([
    'tst,gps_lat,gps_lng',
    'recorded_at,GNSS Latitude (deg),GNSS Longitude (deg)',
    'ts_ms,pos.lat_deg,pos.lon_deg',
  ])('%s with hdg and spd', async (names) => {
    const { recording, warnings } = await read(ride('hdg,spd_kmh', () => '0.5,72', { names }));
    const { epochUs, latitude, longitude, yaw, speed } = recording;
    expect([[epochUs[0], latitude[0], longitude[0], yaw[0], speed[0]], warnings]).toEqual([
      [1000 * START_MS, 47, 8, 0.5, expect.closeTo(20)],
      [],
    ]);
  });

  test('two likely places are refused, not guessed', () =>
    expect(read(ride('ins_lat,ins_lon', () => '46,7', { names: 'time,gps_lat,gps_lon' }))).rejects.toThrow(
      /no column for latitude/,
    ));

  test.each([
    ['two likely columns', 'ins_roll,roll_angle', '1,2'],
    ['an unknown unit', 'hdg [mil],x', '1,2'],
    ['a speed and a course from GNSS', 'gps_speed,course', '20,0'],
  ])('%s give no channel, and refuse no file', async (_, header, cells) =>
    expect(Object.keys(taken(await read(ride(header, () => cells))))).toEqual(['timestamp', 'latitude', 'longitude']),
  );

  test('a candidate takes a speed from GNSS', async () =>
    expect((await candidateOf(ride('gps_speed', () => 19))).speed[0]).toBe(19));

  test('null keeps a column from being read', async () => {
    const result = await read(
      ride('heading,spd', () => '0,20'),
      { recording: { columns: { yaw: null, speed: null } } },
    );
    expect([result.recording.yaw[0], result.recording.speed[0], result.notes]).toEqual([
      NaN,
      NaN,
      ['columns not used: heading, spd'],
    ]);
  });

  test('unused columns are listed, and each setting that is suggested works', async () => {
    const log = ride('driver,Gyro Z,speedAcc,course,fix', () => 'A,0.25,0.1,0,4');
    const [list, ...suggestions] = (await read(log)).notes;
    const settings = suggestions.map((line) => /recording\.columns\.(\w+) to "(.*?)"/.exec(line).slice(1));
    const columns = { yaw_rate: 'Gyro Z', yaw: 'course', fix_kind: 'fix' };
    expect([list, Object.fromEntries(settings)]).toEqual([
      'columns not used: driver, Gyro Z, speedAcc, course, fix',
      columns,
    ]);
    const result = await read(log, { recording: { columns, fixKinds: 'nmea' } });
    expect([result.recording.yawRate[0], result.notes]).toEqual([0.25, ['columns not used: driver, speedAcc']]);
  });
});

describe('an odometer that counts distance', () => {
  const upTo = (count, rate = 1) => Array.from({ length: count }, (_, i) => i / rate);
  const speedsOf = async (log, columns = {}) => [...(await read(log, { recording: { columns } })).recording.speed];

  test('gives the speed while the train speeds up', async () => {
    const metres = (t) => 10 * t + 0.25 * t * t;
    const speeds = await speedsOf(ride('odo', (t) => 5000 + metres(t), { seconds: upTo(20), metres }));
    expect(speeds.slice(1, -1)).toEqual(
      near(
        upTo(18).map((i) => 10.5 + 0.5 * i),
        5,
      ),
    );
  });

  test.each([
    ['in steps of 10 m', 1, 13, (t) => 10 * Math.floor(1.3 * t)],
    ['in steps of 5 m, at nearly four a row', 1, 20.1, (t) => 5 * Math.floor((20.1 * t) / 5)],
    ['updated once in ten rows', 10, 20, (t) => 20 * Math.floor(t)],
  ])('%s gives a steady speed', async (_, rate, speed, count) => {
    const speeds = await speedsOf(
      ride('odometer', count, { seconds: upTo(200 * rate, rate), metres: (t) => speed * t }),
    );
    expect(Math.max(...speeds.slice(10 * rate, -10 * rate).map((value) => Math.abs(value - speed)))).toBeLessThan(0.9);
  });

  test('a reset, an overflow and an empty cell cost no other row its speed', async () => {
    const count = (t) => (t === 25 ? '' : t < 8 ? 700 + 20 * t : (20 * (t - 8)) % 256);
    expect(await speedsOf(ride('odo', count, { seconds: upTo(30) }))).toEqual(
      near(upTo(30).map((t) => (t === 25 ? NaN : 20))),
    );
  });

  test('a falling count runs backwards, and one that stands gives exactly 0', async () => {
    const metres = (t) => Math.max(0, 100 - 10 * t) + 0.1;
    const speeds = await speedsOf(ride('odo', metres, { seconds: upTo(30), metres }));
    expect([speeds[3], speeds[25]]).toEqual([expect.closeTo(-10), 0]);
  });

  test('a direction column gives it its sign', async () =>
    expect(
      await speedsOf(
        ride('odo,dir', (t) => `${20 * t},R`),
        { direction: 'dir' },
      ),
    ).toEqual([-20, -20, -20]));

  test.each([
    ['spd', {}, 20],
    ['speed', {}, 19],
    ['wheel_speed', {}, 19],
    ['speed', { odometer: 'odo' }, 20],
    ['spd', { speed: 'spd' }, 19],
  ])('beside %s, with %j, the speed is %d', async (name, columns, speed) =>
    expect(
      (
        await speedsOf(
          ride(`odo,${name}`, (t) => `${20 * t},19`),
          columns,
        )
      )[1],
    ).toBe(speed),
  );

  test('one that does not fit the positions is only suggested, until it has its unit', async () => {
    const log = ride('odometer', (t) => 812 + 0.02 * t);
    const { recording, notes } = await read(log);
    expect([recording.speed[1], notes[1]]).toEqual([NaN, expect.stringContaining('columns.odometer to "odometer"')]);
    expect((await speedsOf(log, { odometer: { unit: 'km' } }))[1]).toBeCloseTo(20);
  });

  test('one that the settings name is read, and its unit doubted', async () => {
    const log = ride('way', (t) => 2000 * t, { seconds: upTo(30) });
    expect((await read(log, { recording: { columns: { odometer: 'way' } } })).warnings).toEqual([
      expect.stringMatching(/100 times.*columns\.odometer\.unit/),
    ]);
  });
});
