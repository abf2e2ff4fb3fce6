import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom } from '../../support/lake.ts';
import {
  csv,
  cutRecording,
  degreesEast,
  degreesNorth,
  runFiles,
  straightLineRecording,
} from '../../support/straight-line.ts';
import { expectAthenaSql } from '../../support/trino.ts';
import { findingsIn } from './support.ts';

// Level track along the equator. The coach does 20 m/s, and sample i is at 10 + 20 i metres east.
// Each of these is [from, to, north]. P runs 4.5 m north of A, B and C. K has 90 mm too much cant from 400 to 600 m.
// S has a cant that is too high by up to 90 mm, in a smooth wave.
const EDGES = {
  A: [0, 800, 0],
  B: [800, 1200, 0],
  C: [1200, 2000, 0],
  P: [0, 2000, 4.5],
  K: [0, 2000, 500],
  S: [0, 2000, 1000],
};
const CANTS = {
  K: (at) => (at >= 400 && at <= 600 ? 90 : 0),
  S: (at) => (at >= 400 && at <= 1000 ? 90 * Math.sin((Math.PI * (at - 400)) / 600) ** 2 : 0),
};

const map = {
  'maps/2018-01-01/track.geojson': JSON.stringify({
    type: 'FeatureCollection',
    features: Object.entries(EDGES).map(([id, [from, to, north]]) => ({
      type: 'Feature',
      properties: { id },
      geometry: { type: 'LineString', coordinates: [from, to].map((east) => [degreesEast(east), degreesNorth(north)]) },
    })),
  }),
  'maps/2018-01-01/features.csv': csv(
    'edge_id,position,cant,gradient,radius,azimuth',
    Object.entries(EDGES).flatMap(([id, [from, to]]) =>
      Array.from({ length: (to - from) / 10 + 1 }, (_, i) => [id, 10 * i, CANTS[id]?.(10 * i) ?? 0, 0, 0, 90]),
    ),
  ),
};

const during = (from, to, change) => (i) => (i >= from && i < to ? change(i) : {});
const recording = (change, samples = 100) => straightLineRecording({ samples, change });
const run = (vehicle, change, route = 'A B C', samples = 100) =>
  runFiles(`${vehicle}/r`, recording(change, samples), `edge_id\n${route.replaceAll(' ', '\n')}\n`);
const clean = () => ({});
const paused =
  cutRecording(recording(clean), 0, 30) +
  cutRecording(
    recording((i) => ({ east: 20 * i - 90 })),
    50,
  ).replace(/.*\n/, '');

let lake, found;
const statements = [];

beforeAll(async () => {
  lake = await lakeFrom({
    ...map,
    'settings.json': JSON.stringify({ sigmaCaps: { roll: 0.1, geometry: 0.3 } }),
    ...run('clean', clean),
    ...run(
      'jump',
      during(20, 25, () => ({ north: 4.5 })),
    ),
    ...run(
      'drift',
      during(20, 70, (i) => ({ north: -0.12 * (i - 19) })),
    ),
    ...run(
      'shift',
      during(20, 35, (i) => ({ east: 16 + 20 * i })),
    ),
    ...run(
      'slide',
      during(20, 25, () => ({ speed: 16 })),
    ),
    ...run('worn', () => ({ speed: 21 })),
    ...run('askew', () => ({ pitch: 0.7 })),
    ...run('beside', () => ({ north: 4.5 })),
    ...run("o'gap", clean, 'A C'),
    ...run('beyond', clean, 'A B C', 110),
    ...run('cant', () => ({ north: 500 }), 'K'),
    ...run('wave1', () => ({ north: 1000 }), 'S'),
    ...run('wave2', () => ({ north: 1000.01 }), 'S'),
    ...run(
      'glitch',
      during(60, 65, () => ({ roll: 3 })),
    ),
    ...run(
      'blank',
      during(20, 30, () => ({ pitch: '' })),
    ),
    ...runFiles('pause/r', paused, 'edge_id\nA\nB\nC\n'),
    'recordings/waiting/r.csv': recording(clean),
    ...runFiles('refused/r', 'nothing,useful\n1,2\n'),
  });
  found = await findingsIn(lake, statements);
});

test.each([
  ['jump', 'position-fault', 5, /leaps sideways by 4.5 m/, /GNSS/],
  // Two leaps fail longitudinal. Between them, straight track hides the shift.
  ['shift', 'along-track-shift', 2, /6 m ahead.*returns/, /"refined"/],
  // Five samples are 4 m/s low, and each enters two steps.
  ['slide', 'odometer', 6, /counts 20 m .* less/, /slid/],
  ['worn', 'odometer', 99, /5.0% more/, /vehicles.worn.odometerScale/],
  ['askew', 'mounting-bias', 100, /pitch is 0.7° too high/, /vehicles.askew.mountingOffsets/],
  [
    'beside',
    'wrong-track',
    100,
    /4.5 m from the route/,
    /routes\/beside\/r.csv, list edge P in place of edges A, B, C/,
  ],
  // Twenty samples lie on B, and the step out of it fails longitudinal.
  ["o'gap", 'route-gap', 21, /by up to 190 m/, /list edge B/],
  ['beyond', 'off-map', 10, /by up to 190 m/, /maps\/2018-01-01\//],
  // asin(90 / 1500) is 3.4°.
  ['cant', 'map-fault', 10, /3.4°.* −90 mm/, /cant of edge K from 410 to 590 m/],
  ['glitch', 'unknown', 5, /INS’s roll seems at fault/, /INS/],
  ['blank', 'missing-data', 10, /recording has no pitch \(10\)/, /requiredChecks/],
  ['pause', 'missing-data', 1, /pauses for 21 s.* 100 m/, /logger/],
])('%s is %s', (vehicle, cause, points, evidence, remedy) => {
  expect(found[`${vehicle}/r`]).toMatchObject([
    { cause, points, evidence: expect.stringMatching(evidence), remedy: expect.stringMatching(remedy) },
  ]);
});

test('a drift is told by its leap back', () => {
  expect(found['drift/r']).toMatchObject([{ cause: 'position-fault', evidence: expect.stringMatching(/back by 6 m/) }]);
});

test('a smooth map fault is confirmed by another run', () => {
  const evidence = expect.stringMatching(/Of 1 other run over this place, 1 failed roll too, by about as much/);
  expect(found['wave1/r']).toMatchObject([{ cause: 'map-fault', evidence }]);
});

test('a stretch has its times, rows and place', () => {
  const times = { from: '2019-05-02T06:00:20.000Z', to: '2019-05-02T06:00:24.000Z' };
  const place = { fromKilometrage: expect.closeTo(400), edgeId: 'A', edgePosition: expect.closeTo(450) };
  expect(found['jump/r']).toMatchObject([
    { ...times, checks: ['geometry'], stretches: [{ ...times, ...place, points: 5, fromRow: 20, toRow: 25 }] },
  ]);
});

test('all runs take four queries, which Athena accepts', () => {
  expect(statements).toHaveLength(4);
  expectAthenaSql(statements);
});

test('without work/, causes stay but no edge is named', async () => {
  const copy = scratchFolder();
  cpSync(join(lake, 'tables'), join(copy, 'tables'), { recursive: true });
  const bare = await findingsIn(copy);
  expect(bare["o'gap/r"]).toMatchObject([
    { cause: 'route-gap', evidence: expect.stringMatching(/lacks the compiled map/) },
  ]);
  expect(bare['beside/r']).toMatchObject([{ cause: 'unknown', points: 100 }]);
  expect(bare['cant/r']).toEqual(found['cant/r']);
});

describe('the command', () => {
  const explain = (...args) => railtruth(['explain', ...args, '--lake', lake]);

  test('prints JSON', async () => {
    const { status, stdout } = await explain("o'gap/r", '--format', 'json');
    expect([status, JSON.parse(stdout)]).toMatchObject([0, { points: 100, rejected: 21, findings: found["o'gap/r"] }]);
  });

  test('prints text within 80 columns, and loses no word', async () => {
    const { stdout } = await explain('beside/r');
    expect(stdout).toMatch(/^beside\/r, 2019-05-02: 100 of 100 points rejected/);
    expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
    expect(stdout.replace(/\s+/g, ' ')).toContain(found['beside/r'][0].evidence);
  });

  test.each([
    ['clean/r', 0, /0 of 100 points rejected/],
    ['slid/r', 1, /no run "slid\/r". Did you mean "slide\/r"\?/],
    ['waiting/r', 1, /waits for .*route/],
    ['refused/r', 1, /is refused: recordings\/refused\/r.csv/],
    ['slide', 2, /<vehicle>\/<run>/],
  ])('answers for %s', async (name, expected, message) => {
    const { status, stdout, stderr } = await explain(name);
    expect([status, stdout + stderr]).toEqual([expected, expect.stringMatching(message)]);
  });
});
