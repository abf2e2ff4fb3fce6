import { lakeFrom, select } from '../../support/lake.ts';
import { csv, straightLineRecording, straightLineUploads } from '../../support/straight-line.ts';

// The coach is at 10 + 20 t m, and its antenna 10 m ahead: it passes 130 m at 5.5 s, and 720 m (B at 180 m) at 35 s.
const uploads = (
  shift,
  settings,
  passages = [
    ['05.500', 'one'],
    ['35.000', 'two'],
  ],
) => ({
  ...straightLineUploads(),
  'recordings/MEWA12/first.csv': straightLineRecording({
    samples: 40,
    change: (i) => ({ east: 10 + 20 * i + shift(i) }),
  }),
  'maps/2018-01-01/balises.csv': 'balise_id,edge_id,position\none,A,130\ntwo,B,180\n',
  'balises/MEWA12/first.csv': csv(
    'timestamp,balise_id',
    passages.map(([seconds, id]) => [`2019-05-02T06:00:${seconds}Z`, id]),
  ),
  'settings.json': JSON.stringify({ ...settings, vehicles: { MEWA12: { baliseAntennaOffset: 10 } } }),
});
const results = async (files) =>
  select(
    await lakeFrom(files),
    'SELECT round(along_track_error, 3) + 0 AS error, outcome FROM balise_passages ORDER BY epoch_us',
    'SELECT integrity, status, point_count FROM flags ORDER BY ALL',
  );
const failed = { error: 5, outcome: 'failed' };

test('a constant 5 m shift passes all six checks, and shows at the balises', async () => {
  expect(await results(uploads(() => 5, {}))).toEqual([
    [failed, failed],
    [{ integrity: 0, status: 'verified', point_count: 40 }],
  ]);
});

test('when enforced, nothing around a failed passage is verified, and integrity stays', async () => {
  const [, flags] = await results(uploads(() => 5, { baliseCheck: 'enforce' }));
  expect(flags).toEqual([{ integrity: 0, status: 'incomplete', point_count: 40 }]);
});

test('the stretch starts at the last passage that passed', async () => {
  const [passages, flags] = await results(uploads((i) => (i >= 20 ? 5 : 0), { baliseCheck: 'enforce' }));
  expect(passages).toEqual([{ error: expect.closeTo(0), outcome: 'passed' }, failed]);
  expect(flags.map((row) => [row.status, row.point_count])).toEqual([
    ['incomplete', 33],
    ['verified', 6],
    ['violated', 1],
  ]);
});

test('passages that cannot be judged say why, and reject nothing', async () => {
  const [passages, flags] = await results(
    uploads(() => 0, { baliseCheck: 'enforce' }, [
      ['10.000', 'other'],
      ['59.000', 'two'],
    ]),
  );
  expect(passages.map((row) => row.outcome)).toEqual(['unknown_balise', 'not_recorded']);
  expect(flags).toEqual([{ integrity: 0, status: 'verified', point_count: 40 }]);
});

test('the antenna trails when the coach runs backwards', async () => {
  // The coach faces west, so the antenna is 10 m behind: it passes 130 m at 6.5 s, and 720 m at 36 s.
  const [passages] = await results({
    ...uploads(() => 0, {}, [
      ['06.500', 'one'],
      ['36.000', 'two'],
    ]),
    'recordings/MEWA12/first.csv': straightLineRecording({ change: () => ({ yaw: 270, speed: -20 }) }),
  });
  expect(passages).toEqual(Array(2).fill({ error: expect.closeTo(0), outcome: 'passed' }));
});
