// Position reports and odometers, against a truth that is made up by hand.
import { summarise } from '../../../shared/analysis/evaluation/outputs/summary.ts';
import { edge, runOf } from '../location/by-hand.ts';
import { evaluatedOn, near } from './by-hand.ts';

const EDGES = new Map([edge('A', 0, 2000)]);
// 453 × 16384 + 7
const GROUP = '7421959';
const balisesNamed = (id) => new Map([[id, { id, edgeId: 'A', position: 100, nominal: 'forward' }]]);

/** The coach faces north. It brakes from 20 m/s at 500 m, stands at 700 m from second 20 to 30, and backs away. */
const metreAt = (t) => 700 - (t < 20 ? (20 - t) ** 2 / 2 : t > 30 ? (t - 30) ** 2 / 2 : 0);
const speedAt = (t) => (t < 20 ? 20 - t : t > 30 ? 30 - t : 0);
const SECONDS = Array.from({ length: 51 }, (_, second) => second);

function outAndBack(balises = balisesNamed(GROUP), change = () => ({})) {
  const points = SECONDS.map((second) => ({
    ...{ second, edgeId: 'A', edgePosition: metreAt(second), speed: speedAt(second), bound: 1 },
    ...{ backwards: second > 30, alongEdge: second <= 30, ...change(second) },
  }));
  return runOf(points, EDGES, { balises });
}
const textOf = (evaluation) =>
  summarise(evaluation, [], 5)
    .flatMap(({ lines }) => lines)
    .join('\n');

test('a value that means unknown is no distance and no bound', async () => {
  const rows = [
    [0, GROUP, 4000, 1, 0, 50, 50],
    [1, GROUP, 32767, 1, 0, 50, 50],
    [2, 16777215, 4000, 1, 0, 50, 50],
    [3, GROUP, 4000, 2, 0, 50, 50],
    [4, GROUP, 4720, 1, 0, 32767, 50],
  ];
  const header = 'NID_LRBG,D_LRBG,Q_DLRBG,Q_SCALE,L_DOUBTOVER,L_DOUBTUNDER';
  const { samples, warnings } = await evaluatedOn(outAndBack(), header, rows, { alertLimit: 5000 });
  expect(samples.map(({ alongTrackError }) => alongTrackError)).toEqual(near(0, 0));
  expect(samples.map(({ integrity }) => integrity)).toEqual(['nominal', 'unavailable']);
  expect(warnings.join()).toMatch(
    /1 row with an unknown L_DOUBTOVER[^]*3 rows with no position left out.*line 3, 4, 5/,
  );
});

test.each([
  ['NID_C,NID_BG', [453, 7], GROUP],
  ['NID_C,NID_BG', [453, 7], '453-7'],
  ['NID_LRBG', [GROUP], '453_0007'],
  ['NID_LRBG', ['453/7'], GROUP],
])('%s as %j is the map’s group %s', async (header, cells, id) => {
  const { samples } = await evaluatedOn(outAndBack(balisesNamed(id)), `${header},D_LRBG,Q_DLRBG`, [
    [0, ...cells, 402, 1],
  ]);
  expect([samples[0].alongTrackError]).toEqual(near(2));
});

describe('V_TRAIN', () => {
  const speedErrors = async (name, ...values) => {
    const rows = values.map((value, second) => [second, GROUP, 400, 1, value]);
    const { samples, evaluation } = await evaluatedOn(outAndBack(), `NID_LRBG,D_LRBG,Q_DLRBG,${name}`, rows);
    return [samples.map(({ speedError }) => speedError), evaluation.speedStep];
  };

  test('counts steps of 5 km/h, with 127 for a standstill and spare values above 120', async () => {
    expect(await speedErrors('V_TRAIN', 14, 127, 123)).toEqual([[...near(70 / 3.6 - 20, -19), null], 5 / 3.6]);
  });

  test('may be decoded, if its header says so', async () => {
    expect((await speedErrors('V_TRAIN [km/h]', 72))[0]).toEqual(near(0));
    await expect(speedErrors('V_TRAIN', 140)).rejects.toThrow('line 2: V_TRAIN is 140');
  });
});

describe('the front end is 30 m forward of the INS, and from second 25 it is 70 m behind', () => {
  const report = (second, isChanged = second >= 25) => [
    second,
    GROUP,
    metreAt(second) + (isChanged ? -70 : 30) - 100,
    1,
  ];
  const oriented = (second) => [...report(second), second >= 25 ? 0 : 1];
  const evaluated = (extra, rows, options) =>
    evaluatedOn(outAndBack(), `NID_LRBG,D_LRBG,Q_DLRBG${extra}`, rows, { antennaOffset: 30, ...options });
  const inMotion = SECONDS.filter((second) => Math.abs(speedAt(second)) > 3);

  test.each([
    ['the leap at rest', '', SECONDS.map((second) => report(second)), {}],
    ['Q_DIRLRBG and the leap', ',Q_DIRLRBG', SECONDS.map(oriented), {}],
    ['Q_DIRLRBG and L_TRAIN', ',Q_DIRLRBG,L_TRAIN', inMotion.map((second) => [...oriented(second), 100]), {}],
    ['--train-length', '', inMotion.map((second) => report(second)), { trainLength: 100 }],
    ['the rear end’s offset', '', inMotion.map((second) => report(second)), { trainLength: 100, antennaOffset: -70 }],
  ])('%s is enough to follow it', async (_, extra, rows, options) => {
    const { evaluation, samples } = await evaluated(extra, rows, options);
    expect([evaluation.alongTrack.max, evaluation.clockOffset]).toEqual(near(0, 0));
    expect(evaluation).toMatchObject({
      samples: { share: 1 },
      cabs: { changes: 1, trainLength: expect.closeTo(100, 3) },
    });
    expect([samples.at(-1).edgePosition]).toEqual(near(430));
  });

  test('with no length, the other cab is left out, or else the summary asks for one', async () => {
    const known = await evaluated(',Q_DIRLRBG', inMotion.map(oriented));
    expect(known.evaluation.samples.notCompared).toEqual({ other_cab: 17 });
    const unknown = await evaluated(
      '',
      inMotion.map((second) => report(second)),
    );
    expect(textOf(unknown.evaluation)).toMatch(/differs by 100 m between the two directions.*--train-length/);
  });

  test('a set-back keeps its cab', async () => {
    const { evaluation } = await evaluated(
      '',
      SECONDS.map((second) => report(second, false)),
      { trainLength: 100 },
    );
    expect([evaluation.alongTrack.max, evaluation.cabs.changes]).toEqual(near(0, 0));
  });

  test('a leap at rest the other way is an error', async () => {
    const rows = SECONDS.map((second) => [second, GROUP, metreAt(second) + (second >= 25 ? 130 : 30) - 100, 1]);
    expect([(await evaluated('', rows)).evaluation.alongTrack.max]).toEqual(near(100));
  });
});

describe('an odometer that counts 2% too much', () => {
  const wayAt = (t) => (t <= 30 ? metreAt(t) - 500 : 900 - metreAt(t));
  const evaluated = (countAt, run = outAndBack()) =>
    evaluatedOn(
      run,
      'speed,distance',
      SECONDS.map((t) => [t, 1.02 * Math.abs(speedAt(t)), countAt(t)]),
    );

  test.each([
    ['always upwards', (t) => 81234 + 1.02 * wayAt(t)],
    ['with a sign', (t) => 1.02 * (metreAt(t) - 500)],
    ['with the opposite sign', (t) => -1.02 * metreAt(t)],
  ])('and %s is 8 m over after 400 m', async (_, countAt) => {
    const { evaluation, samples } = await evaluated(countAt);
    expect(evaluation).toMatchObject({ kind: 'odometer readings', odometer: { resets: 0, references: 1 } });
    expect([100 * evaluation.odometryDrift, evaluation.clockOffset, evaluation.speed.max]).toEqual(near(2, 0, 0.4));
    // The truth's bound counts at both ends of the way.
    expect([samples[50].alongTrackError, samples[50].baliseDistance, samples[50].truthBound]).toEqual(near(8, 400, 2));
  });

  test('starts anew where it is reset, and counts on where only the truth fails', async () => {
    const run = outAndBack(undefined, (second) => (second === 40 ? { integrity: 1, gross: 1 } : {}));
    const { evaluation, samples } = await evaluated((t) => 1.02 * (wayAt(t) - (t >= 25 ? 200 : 0)), run);
    expect(evaluation.odometer).toEqual({ resets: 1, references: 2 });
    expect([samples[50].alongTrackError]).toEqual(near(4));
  });

  test('shows its clock’s offset', async () => {
    const { evaluation } = await evaluated((t) => 1.02 * wayAt(t - 0.3));
    expect(evaluation.clockOffset).toBeCloseTo(0.3, 1);
  });
});
