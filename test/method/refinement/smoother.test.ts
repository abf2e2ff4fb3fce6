import { smooth } from '../../../shared/method/refinement/estimation/smoother.ts';

/** Nodes 1,000 m apart. With no advance the scale plays no part, so the chain is a random walk of 1 m² a link. */
function solved(values, variances, { change = [0, 0, 0], advance = 0, drift = 1e-3 } = {}) {
  const perLink = (value) => Float64Array.of(0, value, value);
  const chain = {
    length: 3,
    change: Float64Array.from(change),
    advance: perLink(advance),
    travel: perLink(1000),
    extraVariance: perLink(0),
  };
  return smooth(chain, perLink(drift), { value: Float64Array.from(values), variance: Float64Array.from(variances) });
}
const near = (values) => values.map((value) => expect.closeTo(value, 2));

test('two fixes of 1 m² with 2 m² of drift between them', () => {
  // Each end hears itself with 1 m² and the other with 3 m². The middle hears both with 2 m².
  const { correction, variance, jump, jumpVariance } = solved([0, 0, 4], [1, Infinity, 1]);
  expect([...correction]).toEqual(near([1, 2, 3]));
  expect([...variance]).toEqual(near([0.75, 1, 0.75]));
  expect([jump[1], jumpVariance[1]]).toEqual(near([4, 4]));
});

test('what the odometer and the INS differ by is carried along', () => {
  expect([...solved([1, 0, 0], [1, Infinity, Infinity], { change: [0, 2, -5] }).correction]).toEqual(near([1, 3, -2]));
});

test('two exact fixes give the scale, which carries on beyond them', () => {
  const { correction, variance } = solved([0, 2, 0], [0.01, 0.01, Infinity], { advance: 1000, drift: 0 });
  expect([...correction]).toEqual(near([0, 2, 4]));
  // Twice the second fix, less the first.
  expect(variance[2]).toBeCloseTo(5 * 0.01, 3);
});
