import { loadOf, solveChain } from '../../../shared/analysis/survey/fit/chain.ts';
import { solveLines } from '../../../shared/analysis/survey/fit/solve-lines.ts';
import { Cubic } from '../../../shared/analysis/survey/passes/cubic.ts';

const column = (...values) => Float64Array.from(values);
const nearly = (...values) => values.map((value) => expect.closeTo(value, 6));

test('two levels and the step between them share their disagreement', () => {
  // Minimising a² + b² + (b − a − 3)² gives −1 and 1.
  const chain = { levelWeight: column(1, 1), stepWeight: column(1, 0) };
  const load = loadOf(chain, column(0, 0), column(3, NaN));
  solveChain(chain, [load]);
  expect([...load]).toEqual(nearly(-1, 1));
});

test('three edges that meet at a switch are solved as one line', () => {
  // Each edge has a level of weight 1 at its far end, and asks for no change along it. The joint then takes the mean
  // of 0, 3 and 6. With steps of weight 2, each spring of two steps is as stiff as its level, so the ends move halfway.
  const joint = {};
  const lines = [0, 3, 6].map((level) => {
    const chain = { levelWeight: column(0, 0, 1), stepWeight: column(2, 2, 0) };
    const load = loadOf(chain, column(0, 0, level), column(0, 0, 0));
    return { ...chain, gates: { edge: { far: {} } }, loads: [load, load.map((own) => -own)] };
  });
  const moves = solveLines(lines, { at: (edge, end) => (end === 0 ? joint : edge.far) });
  expect(moves.map(([east]) => [...east])).toEqual([nearly(3, 2.25, 1.5), nearly(3, 3, 3), nearly(3, 3.75, 4.5)]);
  expect([...moves[0][1]]).toEqual(nearly(-3, -2.25, -1.5));
});

test('a cubic through uneven samples is exact for a cubic, and unknown beyond them', () => {
  const knots = column(0, 1, 4, 5, 9);
  const values = knots.map((x) => x ** 3 - 2 * x);
  const at = (x) => new Cubic(knots).locate(x).of(values);
  expect([at(0.5), at(3), at(7)]).toEqual(nearly(-0.875, 21, 329));
  expect([at(-0.1), at(9.1)]).toEqual([NaN, NaN]);
});
