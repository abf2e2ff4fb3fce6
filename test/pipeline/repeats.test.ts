// The roll varies, so that a sample that counted twice would move the day's threshold.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { PART_ROWS } from '../../shared/pipeline/stages/slices.ts';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { railtruth } from '../support/cli.ts';
import { writeFiles } from '../support/files.ts';
import { lakeFrom, pointCount, processed, select, statusOf, tableFiles } from '../support/lake.ts';
import {
  csv,
  cutRecording,
  degreesEast,
  runFiles,
  straightLineMap,
  straightLineRecording,
} from '../support/straight-line.ts';

const TRIP = straightLineRecording({ change: (i) => ({ roll: 0.001 * i * i }) });
const BALISES = { 'maps/2018-01-01/balises.csv': 'balise_id,edge_id,position\none,A,110\n' };
const PASSAGES = 'timestamp,balise_id\n2019-05-02T06:00:05Z,one\n';
const withRuns = (...runs) => Object.assign(straightLineMap(), BALISES, ...runs);

test.each([
  ['a', 'b'],
  ['b', 'a'],
])('a recording under two names gives the tables of one, %s uploaded before %s', async (first, second) => {
  const run = (name) => ({ ...runFiles(`V/${name}`, TRIP), [`balises/V/${name}.csv`]: PASSAGES });
  const { uploads, lake } = await processed(withRuns(run(first)));
  writeFiles(uploads, run(second));
  await runLocally(uploads, lake);
  expect(tableFiles(lake)).toEqual(tableFiles(await lakeFrom(withRuns(run('a')))));
  const { runs, outOfDate } = JSON.parse((await railtruth(['status', '--lake', lake, '--format', 'json'])).stdout);
  expect([outOfDate, runs]).toMatchObject([
    [],
    [
      { run: 'a', status: 'done', repeats: [], warnings: [] },
      {
        run: 'b',
        status: 'done',
        repeats: [{ run: 'a', samples: 45 }],
        warnings: [expect.stringContaining('repeats 45 samples of the run a')],
      },
    ],
  ]);

  rmSync(join(uploads, 'recordings/V/a.csv'));
  await runLocally(uploads, lake);
  expect(tableFiles(lake)).toEqual(tableFiles(await lakeFrom(withRuns(run('b')))));
});

test('a trip that was split into overlapping files has each sample, and each metre, once', async () => {
  const parts = [
    [0, 16],
    [15, 35],
    [30, 45],
    [10, 33],
  ].map((span, i) => runFiles(`V/part${i}`, cutRecording(TRIP, ...span)));
  const queries = ['daily_availability', "SELECT samples, sigma FROM thresholds WHERE check_name = 'roll'"];
  const [[day], [threshold]] = await select(await lakeFrom(withRuns(...parts)), ...queries);
  expect(day).toMatchObject({ point_count: 45, distance: expect.closeTo(880, 3) });
  // The mean of i² for i from 0 to 44 is 652.667, and that of i⁴ is 775,237.
  expect(threshold).toEqual({ samples: 45, sigma: expect.closeTo(0.001 * Math.sqrt(775237 - 652.667 ** 2), 4) });
});

test('a boundary sample is the same one although the coach then reverses', async () => {
  const metres = (i) => 200 - (i - 10) ** 2;
  const trip = straightLineRecording({
    samples: 21,
    change: (i) => ({ east: metres(i), speed: 2 * (10 - i), roll: 0.01 }),
  });
  const parts = [runFiles('V/out', cutRecording(trip, 0, 11)), runFiles('V/back', cutRecording(trip, 10))];
  expect(await pointCount(await lakeFrom(withRuns(...parts)))).toBe(21);
});

test('of two copies, the one with more channels counts, whatever its name', async () => {
  const bare = TRIP.replace(/^((?:[^,\n]*,){2}[^,\n]*).*$/gm, '$1');
  const lake = await lakeFrom(withRuns(runFiles('V/a', bare), runFiles('V/b', TRIP)));
  expect((await select(lake, 'runs'))[0]).toMatchObject([{ run_id: 'b', point_count: 45, incomplete_count: 0 }]);
});

test('of two runs that overlap in time with other samples, one counts, and status says so', async () => {
  const other = (change) => runFiles('V/b', { change: (i) => ({ roll: 0.001 * i * i, ...change(i) }) });
  const alone = tableFiles(await lakeFrom(withRuns(runFiles('V/a', TRIP))));
  for (const [change, warnings] of [
    [() => ({ north: 0.01 }), [/overlaps the run a in time.*45 samples left out/]],
    [(i) => (i < 5 ? { pitch: 0.01 } : {}), [/repeats 40 samples of the run a/, /5 samples left out/]],
  ]) {
    const lake = await lakeFrom(withRuns(runFiles('V/a', TRIP), other(change)));
    expect(tableFiles(lake)).toEqual(alone);
    expect((await statusOf(lake)).runs[1].warnings).toEqual(warnings.map((text) => expect.stringMatching(text)));
  }
});

/** A receiver's log of the trip: GGA and RMC at half past each second, from 06:00:00.5 on. */
function nmeaOfTrip(samples) {
  const sentence = (body) =>
    `$${body}*${[...body]
      .reduce((sum, letter) => sum ^ letter.charCodeAt(0), 0)
      .toString(16)
      .toUpperCase()
      .padStart(2, '0')}\n`;
  return Array.from({ length: samples }, (_, i) => {
    const time = `0600${String(i).padStart(2, '0')}.50`;
    const place = `0000.00000,N,010${(60 * (degreesEast(20 + 19 * i) - 10)).toFixed(5).padStart(8, '0')},E`;
    return (
      sentence(`GPGGA,${time},${place},1,08,1.0,500,M,0,M,,`) + sentence(`GPRMC,${time},A,${place},38.9,90,020519,,,A`)
    );
  }).join('');
}

test.each([0, 1])(
  'a raw NMEA log beside its CSV counts only where the CSV has nothing: upload %i first',
  async (first) => {
    // The CSV pauses between 06:00:19 and 06:00:30, and ends at 06:00:44.
    const paused = cutRecording(TRIP, 0, 20) + cutRecording(TRIP, 30).replace(/^.*\n/, '');
    const runs = [
      runFiles('V/ins', paused),
      { 'recordings/V/a.nmea': nmeaOfTrip(47), 'routes/V/a.csv': 'edge_id\nA\nB\n' },
    ];
    const { uploads, lake } = await processed(withRuns(runs[first]));
    writeFiles(uploads, runs[1 - first]);
    await runLocally(uploads, lake);
    // The log keeps 19.5 to 29.5 s, and 44.5 to 46.5 s.
    expect((await select(lake, 'SELECT run_id, count(*) AS n FROM points GROUP BY 1 ORDER BY 1'))[0]).toEqual([
      { run_id: 'a', n: 11 + 3 },
      { run_id: 'ins', n: 35 },
    ]);
    expect(tableFiles(lake)).toEqual(tableFiles(await lakeFrom(uploads)));
    expect(JSON.parse((await railtruth(['status', '--lake', lake, '--format', 'json'])).stdout).runs).toMatchObject([
      { run: 'a', repeats: [], overlaps: [{ run: 'ins', samples: 33 }] },
      { run: 'ins', repeats: [], overlaps: [] },
    ]);
  },
);

test('with the same channels, the higher rate counts, although the other log starts first', async () => {
  const logAt = (hertz, startMs) =>
    csv(
      'timestamp,latitude,longitude',
      Array.from({ length: 20 * hertz }, (_, i) => startMs + (1000 * i) / hertz).map((ms) => [
        1556776800000 + ms,
        0,
        degreesEast(10 + ms / 50),
      ]),
    );
  const lake = await lakeFrom(withRuns(runFiles('V/a', logAt(1, 0)), runFiles('V/b', logAt(5, 100))));
  expect((await select(lake, 'runs'))[0]).toMatchObject([
    { run_id: 'a', point_count: 1 },
    { run_id: 'b', point_count: 100 },
  ]);
});

test('repeats are found across the parts in which a long run is stored', async () => {
  const rows = Array.from({ length: PART_ROWS + 3000 }, (_, i) => [
    1556776800000 + 10 * i,
    0,
    degreesEast(10 + i / 200).toFixed(10),
  ]);
  const trip = csv('timestamp,latitude,longitude', rows);
  const lake = await lakeFrom(
    withRuns(runFiles('V/a', cutRecording(trip, 0, PART_ROWS + 2500)), runFiles('V/b', cutRecording(trip, 1000))),
  );
  expect((await select(lake, 'runs'))[0].map((run) => run.point_count)).toEqual([PART_ROWS + 2500, 500]);
});

test('the same recording under two vehicles counts for both, with a warning', async () => {
  const lake = await lakeFrom(
    withRuns(runFiles('V/a', TRIP), runFiles('W/x', TRIP), runFiles('X/y', { change: () => ({ north: 0.1 }) })),
  );
  expect(await pointCount(lake)).toBe(135);
  expect((await statusOf(lake)).runs.map(({ warnings }) => warnings)).toEqual([
    [],
    [expect.stringContaining('same recording as V/a')],
    [],
  ]);
});
