import { groupWarnings } from '../../cli/support/warning-groups.ts';
import { railtruth } from '../support/cli.ts';
import { lakeFrom } from '../support/lake.ts';
import { straightLineUploads } from '../support/straight-line.ts';

test.each([60, 80, 200])('a table fits %i columns, and shows every value', async (width) => {
  const lake = await lakeFrom(straightLineUploads());
  const sql = 'SELECT * FROM points ORDER BY epoch_us LIMIT 2';
  const { stdout } = await railtruth(['query', sql, '--lake', lake], { env: { COLUMNS: String(width) } });
  expect(stdout.split('\n').filter((line) => line.length > width)).toEqual([]);
  // 30 m east of 10° on the equator is 10.00026949°.
  for (const value of [
    '2019-05-02T06:00:01.000Z',
    '1556776801000000',
    '10.0002695',
    ' 30.000 ',
    'verified',
    '2019-05-02 ',
  ])
    expect(stdout).toContain(value);
});

test('repeated warnings are told once, and no other kind is hidden behind them', () => {
  const repeated = Array.from({ length: 30 }, (_, i) => [
    { subject: `V/run ${i}`, text: `${i + 1} balise passage${i ? 's' : ''} failed: B${i}, north${'x'.repeat(i)}.` },
    {
      subject: `V/run ${i}`,
      text: `recordings/V/run ${i}.csv: ${i + 2} rows with no usable time or position left out (line ${i}, 99).`,
    },
  ]).flat();
  const serious = ['the yaw looks inverted', 'the pitch looks inverted'].map((doubt) => ({
    subject: 'V/last',
    text: `recordings/V/last.csv: ${doubt}.`,
  }));
  expect(groupWarnings([...repeated, ...serious])).toEqual([
    expect.stringMatching(
      /^V\/run 0: 1 balise passage failed.*\n {2}And 29 more like it, in V\/run 1, V\/run 2, V\/run 3 and 26 more/,
    ),
    expect.stringMatching(/no usable time.*\n {2}And 29 more/),
    'V/last: recordings/V/last.csv: the yaw looks inverted.',
    'V/last: recordings/V/last.csv: the pitch looks inverted.',
  ]);
});
