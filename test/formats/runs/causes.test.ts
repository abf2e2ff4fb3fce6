import { simulate } from '../../../shared/simulation/simulate.ts';
import { read } from '../read.ts';

const recordingsOf = (options) =>
  [...simulate({ days: 1, runsPerDay: 1, ...options }).files()]
    .filter(({ key }) => key.startsWith('recordings/'))
    .map((file) => [...file.chunks()].join(''));

const [CLEAN] = recordingsOf({ faults: 'none' });

/** The simulated recording, with some columns changed. */
function changed(changes) {
  const [header, ...rows] = CLEAN.trim().split('\n');
  const names = header.split(',');
  const change = (row) => row.split(',').map((cell, i) => changes[names[i]]?.(Number(cell)) ?? cell);
  return [header, ...rows.map(change)].join('\n');
}
const radians = (degrees) => (degrees * Math.PI) / 180;
const columns = (formats, more = {}) => ({ recording: { columns: formats }, ...more });
const INVERTED = { yaw: { scale: -1 }, yaw_rate: { scale: -1 } };

test.each([
  [
    'yaw from east',
    { yaw: (yaw) => 90 - yaw, yaw_rate: (rate) => -rate },
    /from east.*yaw\.scale to -1.*yaw_rate\.scale to -1.*mountingOffsets\.yaw to -90/,
    columns(INVERTED, { mountingOffsets: { yaw: -90 } }),
  ],
  [
    'yaw from east in radians',
    { yaw: (yaw) => radians(90 - yaw) },
    /radians.*from east.*"rad".*yaw\.scale to -1, and mountingOffsets\.yaw to -90/,
    columns({ yaw: { unit: 'rad', scale: -1 } }, { mountingOffsets: { yaw: -90 } }),
  ],
  ['yaw in gon', { yaw: (yaw) => yaw / 0.9 }, /yaw\.unit to "gon"/, columns({ yaw: { unit: 'gon' } })],
  // The line lies 1.45° east of Bern, so LV95's north is 1.45° × sin 46.8° = 1.06° east of true north.
  [
    'yaw from grid north',
    { yaw: (yaw) => yaw - 1.06 },
    /yawGrid to "EPSG:2056"/,
    { recording: { yawGrid: 'EPSG:2056' } },
  ],
  ['an INS askew', { yaw: (yaw) => yaw + 8 }, /mountingOffsets\.yaw to (7\.9|8)/, { mountingOffsets: { yaw: 8 } }],
  ['roll in radians', { roll: radians }, /roll\.unit to "rad"/, columns({ roll: { unit: 'rad' } })],
  ['pitch in radians', { pitch: radians }, /pitch\.unit to "rad"/, columns({ pitch: { unit: 'rad' } })],
  [
    'positions in radians',
    { latitude: radians, longitude: radians },
    /longitude\.unit to "rad"/,
    columns({ latitude: { unit: 'rad' }, longitude: { unit: 'rad' } }),
  ],
  [
    'an odometer 7% fast',
    { speed: (speed) => 1.07 * speed },
    /odometerScale to 1\.0(69|70|71)/,
    { odometerScale: 1.07 },
  ],
  [
    'an odometer 1.3% slow',
    { speed: (speed) => 0.987 * speed },
    /odometerScale to 0\.98[678]/,
    { odometerScale: 0.987 },
  ],
])('%s is named with its remedy, which mends it (simulated)', async (_, changes, warning, vehicle) => {
  const content = changed(changes);
  expect((await read(content)).warnings).toEqual([expect.stringMatching(warning)]);
  expect((await read(content, vehicle)).warnings).toEqual([]);
});

test.each([
  ['stored', Math.fround],
  ['printed', (degrees) => Math.fround(degrees).toFixed(7)],
])('coordinates %s in single precision are named (simulated)', async (_, round) => {
  const { warnings } = await read(changed({ latitude: round, longitude: round }));
  expect(warnings).toEqual([expect.stringMatching(/single precision.*0\.4 m/)]);
});

test.each([0.5, 1, 10])('simulated faults at %d Hz are blamed on no setting', async (sampleRate) => {
  const recordings = recordingsOf({
    sampleRate,
    seed: 2 * sampleRate,
    runsPerDay: 3,
    runMinutes: 10,
    odometerScale: 1.005,
  });
  expect(await Promise.all(recordings.map(async (content) => (await read(content)).warnings))).toEqual([[], [], []]);
});

test.each([
  ['lat,N/S,lon,E/W', '33.5,S,70.5,W'],
  ['lat,lat_dir,lon,lon_dir', '-33.5,S,70.5,west'],
  ['lat,lon', '33.5 S,W70.5'],
  ['lat,lon,ns', '-33.5,-70.5,12'],
])('reads the hemisphere in %s', async (header, cells) => {
  const { recording } = await read(`time,${header}\n1643716800,${cells}\n`);
  expect([recording.latitude[0], recording.longitude[0]]).toEqual([-33.5, -70.5]);
});

test.each([
  ['at the end', '\0'.repeat(100_000), [8, 8.1]],
  ['that cut a row off', '1643716802,47,8.\0\0\0', [8, 8.1]],
  ['before logging goes on', `16437${'\0'.repeat(500)}1643716900,47,8.5\n`, [8, 8.1, 8.5]],
])('NUL bytes %s are left out', async (_, tail, longitudes) => {
  const { recording, warnings } = await read(`time,lat,lon\n1643716800,47,8\n1643716801,47,8.1\n${tail}`);
  expect([[...recording.longitude], warnings]).toEqual([longitudes, [expect.stringMatching(/NUL.*line 4/)]]);
});

test.each([
  ['time,lat,lon\nnoon,47,8\n', /^(?!.*position).*line 2: No row has a usable time.*"noon" under "time"/],
  ['time,lat,lon\n1643716800,4730.5,812.25\n', /^(?!.*usable time).*usable position.*"4730.5" under "lat"/],
  ['time,lat,lon\n1643716800,47,5,8,25\n', /as many cells.*"1643716800,47,5,8,25"/],
  ['time,lat,lon\n', /no rows/],
  [Buffer.from([0xb4, 0x62, 1, 7, 92, 0, 10, 200, 3, 44, 5]), /^[ -~]*binary file[ -~]*$/],
])('a file with nothing to use says why (%#)', (content, message) => expect(read(content)).rejects.toThrow(message));
