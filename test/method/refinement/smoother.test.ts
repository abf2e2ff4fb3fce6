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

describe('the equations of docs/refined-model.md, with whole matrices', () => {
  const chain = {
    length: 5,
    change: Float64Array.of(0, 0.3, -1, 0.5, 0.2),
    advance: Float64Array.of(0, 400, 900, -300, 1500),
    travel: Float64Array.of(0, 400, 900, 300, 1500),
    extraVariance: Float64Array.of(0, 0, 2, 0, 0.1),
  };
  const drift = Float64Array.of(0, 1e-3, 1e-3, 1e-2, 1e-3);
  const measured = { value: Float64Array.of(5, 0, 7, 4, 9), variance: Float64Array.of(0.2, Infinity, 0.5, 0.1, 1) };

  const times = (...matrices) =>
    matrices.reduce((a, b) => a.map((row) => b[0].map((_, j) => row.reduce((sum, v, k) => sum + v * b[k][j], 0))));
  const plus = (a, b, sign = 1) => a.map((row, i) => row.map((v, j) => v + sign * b[i][j]));
  const transposed = (a) => a[0].map((_, j) => a.map((row) => row[j]));
  const square = (a, b, c, d) => [
    [a, b],
    [c, d],
  ];
  const inverse = ([[a, b], [c, d]]) => square(...[d, -b, -c, a].map((v) => v / (a * d - b * c)));

  /** Equations 1, 2 and 4, and the sum of the squared innovations over their variances. */
  function filtered(change) {
    let [x, P, chiSquare] = [[[0], [0]], square(100 ** 2, 0, 0, 0.01 ** 2), 0];
    const nodes = Array.from(chain.advance, (d, k) => {
      const F = square(1, d, 0, 1);
      const q22 = (drift[k] * chain.travel[k]) / 3000 ** 2;
      const Q = square(drift[k] * chain.travel[k] + chain.extraVariance[k] + (q22 * d * d) / 3, 0, 0, q22);
      const predicted = plus(times(F, x), [[change[k]], [0]]);
      const N = plus(times(F, P, transposed(F)), Q);
      const [y, S] = [measured.value[k] - predicted[0][0], N[0][0] + measured.variance[k]];
      const K = N.map(([first]) => [first / S]);
      x = plus(predicted, times(K, [[y]]));
      P = plus(N, times(K, [[1, 0]], N), -1);
      chiSquare += (y * y) / S;
      return { F, predicted, N, x, P };
    });
    return { nodes, chiSquare };
  }

  test('give the same corrections and variances', () => {
    const solution = smooth(chain, drift, measured);
    const { nodes } = filtered(chain.change);
    let { x, P: V } = nodes.at(-1);
    for (let k = chain.length - 2; k >= 0; k--) {
      const { F, N, predicted } = nodes[k + 1];
      const G = times(nodes[k].P, transposed(F), inverse(N));
      x = plus(nodes[k].x, times(G, plus(x, predicted, -1)));
      V = plus(nodes[k].P, times(G, plus(V, N, -1), transposed(G)));
      expect(solution.correction[k]).toBeCloseTo(x[0][0], 8);
      expect(solution.variance[k]).toBeCloseTo(V[0][0], 8);
    }
  });

  test.each([1, 2, 3, 4])('the jump on link %i is the one that makes the innovations smallest', (link) => {
    // χ² is a parabola in the jump, so three points give its lowest point and its width.
    const [low, middle, high] = [-1, 0, 1].map(
      (metres) => filtered(chain.change.map((u, k) => (k === link ? u + metres : u))).chiSquare,
    );
    const information = (low + high) / 2 - middle;
    const { jump, jumpVariance } = smooth(chain, drift, measured);
    expect(jump[link]).toBeCloseTo((low - high) / 4 / information, 6);
    expect(jumpVariance[link]).toBeCloseTo(1 / information, 6);
  });
});
