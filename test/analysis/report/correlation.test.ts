// All data here is simulated.
import { correlate } from '../../../shared/analysis/report/correlation.ts';
import { Random } from '../../../shared/simulation/random.ts';

const winding = (metres) => Math.sin(metres / 400) + Math.sin(metres / 170) + Math.sin(metres / 37) / 3;

/** One signal's result, for an INS position that is `ahead` metres ahead. `speedAt` is over the sample's number. */
function resultOf({
  track = winding,
  ins = track,
  ahead = 0,
  speedAt = () => 20,
  noise = 0,
  count = 2000,
  signal = 'roll',
}) {
  const random = new Random('correlation');
  let metres = 0;
  const points = Array.from({ length: count }, (_, i) => {
    metres += speedAt(i);
    const value = ins(metres) + noise * random.normal();
    const error = value - track(metres + ahead);
    const stored = signal === 'yaw' ? value % 360 : value;
    return { speed: speedAt(i), kilometrage: metres, geometry_error: 0, [signal]: stored, [`${signal}_error`]: error };
  });
  return correlate(points).find((result) => result.signal === signal);
}

test.each([60, -60])('a position that is %d m ahead is found', (ahead) => {
  expect(resultOf({ ahead })).toMatchObject({
    lagMetres: expect.closeTo(ahead, 0),
    lagSamples: ahead / 20,
    noAnswer: null,
  });
});

test('a shift of 5 m reads as 5 m when most of the way is driven much faster than most of the time', () => {
  const speedAt = (i) => (i % 500 < 300 ? 4 : 30);
  expect(resultOf({ ahead: 5, speedAt, noise: 0.02 }).lagMetres).toBeCloseTo(5, 0);
});

test.each([
  ['a short run', { count: 50 }, /too few/],
  ['level track', { track: () => 0.3, noise: 0.05 }, /does not vary/],
  ['unrelated signals', { ins: (metres) => Math.sin(metres / 91) }, /at no lag/],
  ['a track that repeats', { track: (metres) => Math.sin((Math.PI * metres) / 200), noise: 0.05 }, /several lags/],
  ['yaw in one long curve', { signal: 'yaw', track: (metres) => metres / 20, noise: 0.05 }, /no peak/],
  ['slow changes under noise', { track: (metres) => Math.sin(metres / 1500), noise: 0.3 }, /too broad/],
])('%s: no answer, and the reason', (_, options, reason) => {
  expect(resultOf(options)).toMatchObject({
    lagMetres: null,
    lagSamples: null,
    noAnswer: expect.stringMatching(reason),
  });
});
