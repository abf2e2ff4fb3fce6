import { FIX_KIND_BY_CODE } from '../../../shared/model/fix-kinds.ts';
import { read } from '../read.ts';
import { navPvt, nmea } from './logs.ts';

const kindsOf = ({ recording }) => recording.fixKind && [...recording.fixKind].map((code) => FIX_KIND_BY_CODE[code]);
const table = (header, ...rows) =>
  [`time,lat,lon,${header}`, ...rows.map((cells, i) => `2025-03-04T09:00:${10 + i}Z,47,8,${cells}`), ''].join('\n');

describe('from a receiver', () => {
  const PLACE = '4700.0,N,00800.0,E';
  const gga = (second, quality) => `GNGGA,09000${second},${PLACE},${quality},9,1.0,400,M,48,M,,`;
  const rmc = (second, mode) => `GNRMC,09000${second},A,${PLACE},0,0,040325,,${mode && `,${mode}`}`;

  test('GGA knows better than RMC, in either order, unless RMC admits to dead reckoning', async () => {
    const log = nmea(
      ...[rmc(0, 'D'), gga(0, 4), gga(1, 5), rmc(1, 'D'), gga(2, 6), rmc(2, 'A'), rmc(3, 'E'), gga(3, 1)],
      ...[gga(4, 1), gga(5, 2), rmc(6, 'R'), rmc(7, ''), `GNGNS,090008,${PLACE},NAF,9,1.0,400,48,,`],
      `GNGLL,${PLACE},090009,A,E`,
    );
    expect(kindsOf(await read(log))).toEqual([
      ...['rtk-fixed', 'rtk-float', 'dead-reckoning', 'dead-reckoning', 'single', 'differential'],
      ...['rtk-fixed', null, 'rtk-float', 'dead-reckoning'],
    ]);
  });

  test('UBX', async () => {
    const states = [{}, { flags: 3 }, { flags: 0x43 }, { flags: 0x83, fixType: 4 }, { flags: 0x83, fixType: 1 }];
    const log = Buffer.concat(states.map((state, second) => navPvt(second, state)));
    expect(kindsOf(await read(log))).toEqual(['single', 'differential', 'rtk-float', 'rtk-fixed', 'dead-reckoning']);
  });

  test('RTKLIB, whatever numbers the vehicle’s tables use', async () => {
    const rows = [1, 2, 4, 5, 6, 7].map((quality) => `2195 21601${quality}.0 47.0 8.0 400.0 ${quality} 9\n`);
    const log = `%  GPST latitude(deg) longitude(deg) height(m) Q ns\n${rows.join('')}`;
    expect(kindsOf(await read(log, { recording: { fixKinds: 'nmea' } }))).toEqual([
      ...['rtk-fixed', 'rtk-float', 'differential', 'single', 'ppp', 'dead-reckoning'],
    ]);
  });

  test('GPX', async () => {
    const points = ['<fix>3d</fix>', '<fix>dgps</fix>', '', '<fix>none</fix>'].map(
      (fix, i) => `<trkpt lat="47" lon="8"><time>2025-03-04T09:00:0${i}Z</time>${fix}</trkpt>`,
    );
    const log = `<gpx><trk><trkseg>${points.join('')}</trkseg></trk></gpx>`;
    expect(kindsOf(await read(log))).toEqual(['single', 'differential', null, 'no-fix']);
  });
});

describe('from a column', () => {
  test('words need no setting', async () => {
    const words = ['NARROW_INT3', 'PROPAGATED', 'SINGLE', 'INS_RTKFLOAT', 'Dead Reckoning', 'PSRDIFF', 'NONE', ''];
    const result = await read(table('position_type', ...words));
    expect([kindsOf(result), result.warnings]).toEqual([
      ['rtk-fixed', 'dead-reckoning', 'single', 'rtk-float', 'dead-reckoning', 'differential', 'no-fix', null],
      [],
    ]);
  });

  test('each kind stays with its row when rows are sorted or left out', async () => {
    const [header, first, second, third] = table('fix_kind', 'ppp', 'single', 'dead-reckoning').split('\n');
    const text = [header, third, second.replace('47', ''), first].join('\n');
    expect(kindsOf(await read(text))).toEqual(['ppp', 'dead-reckoning']);
  });

  test.each([
    ['nmea', ['single', 'rtk-fixed']],
    ['rtklib', ['rtk-fixed', 'differential']],
    ['ubx', ['dead-reckoning', 'single']],
    [{ 1: 'ppp', 4: 'no-fix' }, ['ppp', 'no-fix']],
  ])('numbers are read as %j says', async (fixKinds, kinds) =>
    expect(kindsOf(await read(table('fix', '1', '4.0'), { recording: { fixKinds } }))).toEqual(kinds),
  );

  test('numbers are not guessed, except under GGA’s own header', async () => {
    const result = await read(table('fix', '1', '4'));
    expect([kindsOf(result), result.warnings]).toEqual([undefined, []]);
    expect(kindsOf(await read(table('Fix Quality', '1', '6')))).toEqual(['single', 'dead-reckoning']);
  });

  test('a value that is not understood is named, with the setting', async () => {
    const result = await read(table('Mode', 'DR', 'coasting'), { recording: { columns: { fix_kind: 'Mode' } } });
    expect([kindsOf(result), result.warnings]).toEqual([
      ['dead-reckoning', null],
      [expect.stringMatching(/1 value of "Mode" \("coasting"\).*recording.fixKinds/)],
    ]);
  });

  test('two likely columns refuse no file', async () =>
    expect(kindsOf(await read(table('fix,pos_type', '3d,PROPAGATED')))).toEqual(['dead-reckoning']));
});
