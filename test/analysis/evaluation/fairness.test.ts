// What is the truth's fault, or the map's, must not count as the candidate's.
import { summarise } from '../../../shared/analysis/evaluation/outputs/summary.ts';
import { measureLine } from '../../../shared/base/geometry/polyline.ts';
import { edge, place, runOf } from '../location/by-hand.ts';
import { evaluatedOn, near } from './by-hand.ts';

// P lies 5 m east of A, from 300 m on.
const EDGES = new Map([edge('A', 0, 1000), edge('P', 300, 1000, [], 5)]);
const SECONDS = Array.from({ length: 60 }, (_, second) => second);
const HEADER = 'latitude,longitude,speed,protection_level';

/** The coach drives north at 10 m/s, from 5 m on. */
function northwards(change = () => ({}), edges = EDGES) {
  const usual = (second) => ({ second, edgeId: 'A', edgePosition: 5 + 10 * second, speed: 10, bound: 1 });
  return runOf(
    SECONDS.map((second) => ({ ...usual(second), ...change(second) })),
    edges,
  );
}

/** Half a second after each point but the last. `errorAt` gives metres north and east. */
const log = (errorAt = () => [0, 0]) =>
  SECONDS.slice(0, -1).map((second) => {
    const [north, east] = errorAt(second);
    return [second + 0.5, ...place(10 + 10 * second + north, east), 10, 2];
  });
const sectionsOf = (evaluation) => summarise(evaluation, [], 5);

test('a sample in a slide counts with the bridged truth, and not in the other figures', async () => {
  const slides = (second) => second >= 20 && second < 25;
  const run = northwards((second) => (slides(second) ? { speed: 8, integrity: 16, gross: 16 } : {}));
  const { evaluation, samples } = await evaluatedOn(
    run,
    HEADER,
    log((second) => [slides(second) ? -9 : 0, 0]),
    { alertLimit: 5 },
  );
  expect(evaluation).toMatchObject({
    samples: { compared: 53, notCompared: { violated: 6 } },
    integrity: { hazardouslyMisleading: 0 },
    withBridged: { samples: { compared: 59, share: 1 }, integrity: { hazardouslyMisleading: 5 } },
    bridgedOnly: { samples: { compared: 6 } },
    undecided: [],
  });
  const { alongTrack, withBridged } = evaluation;
  expect([alongTrack.max, withBridged.alongTrack.max, withBridged.speed.max]).toEqual(near(0, 9, 0));
  expect(samples[21]).toMatchObject({ outcome: 'violated', basis: 'bridged', edgePosition: expect.closeTo(220, 3) });
  expect(sectionsOf(evaluation).at(-1).lines[0]).toBe('6 where the truth failed its own checks (violated).');
});

describe('the result is undecided', () => {
  test('where the truth has no bound, and so are the breaches there', async () => {
    const run = northwards((second) => (second < 30 ? { bound: NaN } : {}));
    const { evaluation, samples } = await evaluatedOn(
      run,
      HEADER,
      log(() => [5, 0]),
    );
    expect(evaluation).toMatchObject({
      undecided: [{ cause: 'no_bound', samples: 30 }],
      integrity: { breaches: 59, undecided: 30 },
    });
    expect([samples[0].undecided, samples[40].undecided]).toEqual(['no_bound', null]);
    expect(sectionsOf(evaluation)[0]).toEqual({
      title: 'The result is undecided',
      lines: [expect.stringContaining('has no bound'), expect.stringMatching(/would decide it.*"refined"/)],
    });
  });

  // Chords of 50 m that turn by 2.3° each cut a curve by 0.25 m.
  const corners = Array.from({ length: 21 }, (_, i) => place(50 * i, i % 2));
  const zigzag = measureLine(...[1, 0].map((axis) => corners.map((corner) => corner[axis])));
  test.each([
    ['is marked as coarse', { coarse: true }],
    ['has long chords with corners', zigzag],
  ])('on a map that %s', async (_, change) => {
    const edges = new Map([['A', { ...EDGES.get('A'), ...change }]]);
    const { evaluation } = await evaluatedOn(northwards(undefined, edges), HEADER, log());
    expect(evaluation.undecided).toMatchObject([{ cause: 'coarse_map', samples: 59 }]);
  });

  test('for the truth’s own recording, even if it is rounded, and not for a log 10 cm beside it', async () => {
    const recorded = (second, east = 0) => place(6 + 10 * second, 0.3 + east);
    const run = northwards((second) => ({ latitude: recorded(second)[0], longitude: recorded(second)[1] }));
    const causesAt = async (east) => {
      const rows = SECONDS.map((second) => [second, ...recorded(second, east).map((degrees) => degrees.toFixed(7))]);
      return (await evaluatedOn(run, 'latitude,longitude', rows)).evaluation.undecided.map(({ cause }) => cause);
    };
    expect([await causesAt(0), await causesAt(0.1)]).toEqual([['own_recording'], []]);
  });
});

test('track selectivity asks for the nearest track, and only where there is another', async () => {
  // Of the 30 samples beside P, ten lie 3 m towards it, ten 2.2 m towards it, and ten 3 m away from it.
  const eastAt = (second) => (second < 39 ? 3 : second < 49 ? 2.2 : -3);
  const { evaluation, samples } = await evaluatedOn(
    northwards(),
    HEADER,
    log((second) => [0.5, eastAt(second)]),
  );
  expect(evaluation).toMatchObject({
    rightTrackShare: 0,
    trackSelectivity: { count: 30, share: expect.closeTo(2 / 3, 6) },
  });
  expect([0, 30, 40].map((row) => samples[row].nearestTrack)).toEqual([null, false, true]);
});

test.each([false, true])('an antenna beside the centre line is allowed for (backwards %s)', async (backwards) => {
  const run = northwards(() => ({ backwards }));
  const { evaluation } = await evaluatedOn(
    run,
    HEADER,
    log(() => [0, backwards ? -2.8 : 2.8]),
    { antennaRight: 2.8 },
  );
  expect([evaluation.crossTrack.max, evaluation.trackSelectivity.share]).toEqual(near(0, 1));
});

test.each([
  // The refined method finds its place on the map. The report's is the INS's own, which has the offset too.
  ['with', { bound: 1 }, 2],
  ['without', { bound: NaN }, 0],
])('a known offset of the map is allowed for, %s a bound', async (_, truth, north) => {
  const options = { mapOffset: { east: 3, north: 2 } };
  const { evaluation, samples } = await evaluatedOn(
    northwards(() => truth),
    HEADER,
    log(() => [north, 3]),
    options,
  );
  expect([evaluation.alongTrack.max, evaluation.crossTrack.max, evaluation.trackSelectivity.share]).toEqual(
    near(0, 0, 1),
  );
  expect(samples[0].trackLongitude).toBeCloseTo(place(10, 3)[1], 8);
});
