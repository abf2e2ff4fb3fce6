import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { SampleStream } from '../../../shared/formats/streams/sample-stream.ts';
import { samplesOf } from '../../../trials/watch.ts';
import { dataPath, describeWithData } from '../../support/files.ts';
import { csv, degreesEast } from '../../support/straight-line.ts';
import { optionsOf, read } from '../read.ts';
import { navAtt, navPvt, nmea } from '../runs/logs.ts';

/** `counts` has the number of samples after each piece. */
async function stream(pieces, recording = {}) {
  const [samples, warnings, counts] = [[], [], []];
  const reader = new SampleStream('input', optionsOf({ recording }), (warning) => warnings.push(warning));
  for (const piece of pieces) counts.push(samples.push(...(await reader.add(Buffer.from(piece)))));
  samples.push(...(await reader.end()));
  return { samples, warnings, counts };
}

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const joined = (pieces) => Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
const secondsOf = ({ samples }) => samples.map(({ epochUs }) => (epochUs / 1e6) % 60);
const two = (i) => String(i).padStart(2, '0');
const iso = (i) => `2022-02-01T12:00:${two(i)}Z`;
const gga = (i, talker = 'GP', minutes = '30.0') =>
  `${talker}GGA,1200${two(i)}.00,47${minutes},N,00815.${two(i)},E,4,12,0.7,50.0,M,47.0,M,,`;
const rmc = (i, mode = 'R') => `GNRMC,1200${two(i)}.00,A,4730.0,N,00815.${two(i)},E,1,1,010222,,,${mode}`;
const report = (values) => `${JSON.stringify(values)}\r\n`;
const tpv = (i, device = '/dev/a') =>
  report({ class: 'TPV', device, mode: 3, time: iso(i), lat: 47.5, lon: 8 + i / 1e4 });
const HEADER = 'timestamp,latitude,longitude,roll\n';
const row = (i) => `${iso(i)},47.5,${8 + i / 1e4},${i}\n`;

/** Forty epochs each, which is more than a stream holds at a time. */
const LOGS = {
  CSV: times(40, (i) => (i === 0 ? `\ufeffA title\r\n${HEADER}` : '') + row(i)),
  NMEA: times(40, (i) => nmea(gga(i), rmc(i), 'GPGSV,1,1,0', `PASHR,1200${two(i)}.00,90.0,T,${i},1.5,0,0,0,0,1,1`)),
  UBX: times(40, (i) => joined([navPvt(i), navAtt(i, [i, 1, 90])])),
  gpsd: times(40, (i) => tpv(i) + report({ class: 'ATT', time: iso(i), roll: i, pitch: 1, heading: 90 })),
};

describe.each(Object.entries(LOGS))('%s', (_, epochs) => {
  test('each sample is out as soon as its epoch is whole, with the attitude that belongs to it', async () => {
    const { samples, counts, warnings } = await stream(epochs);
    // Only the second epoch shows that the first is whole.
    expect([counts.slice(1), warnings]).toEqual([times(39, (i) => i + 2), []]);
    expect(samples.map(({ epochUs, roll }) => [epochUs, roll])).toEqual(
      times(40, (i) => [Date.parse(iso(i)) * 1000, i]),
    );
  });

  test('neither later epochs nor the size of the pieces change a sample', async () => {
    const whole = (await stream([joined(epochs)])).samples;
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 40 }),
      fc.integer({ min: 1, max: 300 }),
      async (count, size) => {
        const bytes = joined(epochs.slice(0, count));
        const pieces = times(Math.ceil(bytes.length / size), (i) => bytes.subarray(i * size, (i + 1) * size));
        expect((await stream(pieces)).samples).toEqual(whole.slice(0, count));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 8 });
  });

  test('after garbage, it is reported and the rest is read', async () => {
    const cut = joined([epochs[5]]).subarray(0, 25);
    const result = await stream([
      ...epochs.slice(0, 5),
      cut,
      '\n\xff\0 %%\n',
      `${'x'.repeat(70_000)}\n`,
      ...epochs.slice(6),
    ]);
    expect(secondsOf(result)).toEqual(times(40, (i) => i).filter((i) => i !== 5));
    expect(result.warnings[0]).toMatch(/^input(, line \d+)?: .*(cut off|no usable)/);
  });
});

test('a garbled row names its line, an exact repeat is dropped, and a clock that steps back is kept', async () => {
  const result = await stream([
    HEADER + [row(1), row(1), 'x,y\n', row(2).replace(/2\n/, '2x\n'), '03/04/22 10:00:00,47,8,0\n', row(0)].join(''),
  ]);
  expect([secondsOf(result), result.samples[1].roll]).toEqual([[1, 2, 0], NaN]);
  expect(result.warnings.join('\n')).toMatch(
    /line 4: the row has no usable.*\n.*line 5: a value cannot.*\n.*line 6: The date .* is ambiguous/,
  );
});

test('UTF-16, as PowerShell saves it, is read from single bytes too', async () => {
  const bytes = Buffer.from(`\ufeff${HEADER}${row(1)}${row(2)}`, 'utf16le');
  expect(secondsOf(await stream([...bytes].map((byte) => [byte])))).toEqual([1, 2]);
});

test('a table without the columns is refused, and says which', async () => {
  await expect(stream(['timestamp,x\n1,2\n'])).rejects.toThrow('no column for latitude and longitude');
});

test('a table is read through the settings', async () => {
  const log = 'Zeit;E;N;v [km/h];Dir;heading;Mode\n2022-02-01 12:00:18;2600000;1200000;36,0;R;90;7\n';
  const columns = { timestamp: 'Zeit', easting: 'E', northing: 'N', speed: 'v', direction: 'Dir', fix_kind: 'Mode' };
  const { samples } = await stream([log], {
    columns,
    crs: 'EPSG:2056',
    yawGrid: 'EPSG:2056',
    timeScale: 'gps',
    fixKinds: 'rtklib',
  });
  // The old observatory of Bern, where the grid's north is true north.
  const place = {
    latitude: expect.closeTo(46.95108, 4),
    longitude: expect.closeTo(7.43864, 4),
    yaw: expect.closeTo(90, 2),
  };
  expect(samples).toMatchObject([
    { ...place, epochUs: Date.parse(iso(0)) * 1000, speed: -10, fixKind: 'dead-reckoning' },
  ]);
});

test('an odometer’s count gives the present speed from the past alone, once it agrees with the positions', async () => {
  const speedsWith = async (scale) => {
    const rows = times(20, (i) => [iso(i), 0.001, degreesEast(10 * i + i ** 2 / 4), scale * (10 * i + i ** 2 / 4)]);
    return (await stream([csv('timestamp,latitude,longitude,odometer', rows)])).samples.map(({ speed }) => speed);
  };
  expect((await speedsWith(1)).slice(3)).toEqual(times(17, (i) => expect.closeTo(10 + (i + 3) / 2, 0.5)));
  expect((await speedsWith(0.001)).every(Number.isNaN)).toBe(true);
});

test('gpsd’s greeting before NMEA is passed over, and an epoch waits for the sentence that admits dead reckoning', async () => {
  const pieces = times(4, (i) => [nmea(gga(i)), nmea(rmc(i, i === 3 ? 'E' : 'R'))]).flat();
  const { samples, counts, warnings } = await stream([report({ class: 'VERSION' }), ...pieces]);
  expect([counts, samples[3].fixKind, warnings]).toEqual([[0, 0, 0, 1, 2, 2, 3, 3, 4], 'dead-reckoning', []]);
});

test('of two antennas or devices, the first is read unless the settings name the other', async () => {
  const log = times(4, (i) => nmea(`GPZDA,1200${two(i)}.00,01,02,2022,,`, gga(i), gga(i, 'IN', '36.0')));
  const [first, named] = [await stream(log), await stream(log, { source: 'IN' })];
  expect([first, named].map(({ samples }) => samples.map(({ latitude }) => latitude))).toEqual([
    times(4, () => 47.5),
    times(4, () => 47.6),
  ]);
  expect(first.warnings).toEqual([expect.stringContaining('the positions of IN are left out')]);
  expect(secondsOf(await stream([tpv(0), tpv(1, '/dev/b'), tpv(2)]))).toEqual([0, 2]);
});

test('UBX takes over from the NMEA beside it, and no epoch comes twice', async () => {
  const log = times(6, (i) => joined([nmea(rmc(i)), ...(i >= 3 ? [navPvt(i)] : [])]));
  const result = await stream(log);
  expect([secondsOf(result), result.samples.map(({ latitude }) => Math.sign(latitude))]).toEqual([
    times(6, (i) => i),
    [1, 1, 1, 1, -1, -1],
  ]);
  expect((await stream(log, { source: 'NMEA' })).samples.map(({ latitude }) => latitude)).toEqual(times(6, () => 47.5));
});

test('NMEA without a date needs startDay, and then carries it across midnight', async () => {
  const log = [nmea(gga(0).replace('120000', '235959'), gga(1).replace('120001', '000000'))];
  expect(await stream(log)).toMatchObject({ samples: [], warnings: [expect.stringContaining('startDay')] });
  const { samples } = await stream(log, { startDay: '2022-02-01' });
  expect(samples[1].epochUs).toBe(Date.parse('2022-02-02T00:00Z') * 1000);
});

describeWithData('formats')('real logs', () => {
  test.each(['nmea/gpsd-nmea-rtk.log', 'nmea/gpsd-rst39.log', 'ubx/gpsd-zed-f9r.ubx'])(
    '%s gives the samples that its file does',
    async (name) => {
      const bytes = readFileSync(dataPath('formats', name));
      const { recording } = await read(bytes);
      expect((await stream([bytes])).samples).toEqual(samplesOf(recording));
    },
  );
});
