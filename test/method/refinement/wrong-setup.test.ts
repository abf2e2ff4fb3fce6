// A part of bench/wrong-setup.ts, on simulated days.
import { figuresOf, judgeDay } from '../../../trials/judge-day.ts';
import { simulatedDay } from '../../../trials/truth.ts';
import { wrongSetup } from '../../../trials/wrong-setup.ts';

test.each([
  ['all sizes', undefined],
  ['sizes that are too small to be withheld', [1, 2.5]],
])('the bound holds when calibration or map is wrong by %s', async (_, sizes) => {
  const runs = [];
  for (let seed = 1; seed <= 15; seed++) runs.push(...judgeDay((await wrongSetup(seed, sizes)).day));
  const { beyond, verified, worstRun, kept } = figuresOf(runs);
  expect(kept).toBeGreaterThan(0.25);
  expect(beyond).toBeLessThan(verified / 1000);
  expect(worstRun).toBeLessThanOrEqual(0.02);
});

const dayWith = (options) =>
  simulatedDay({ networkLength: 40, runsPerDay: 1, runMinutes: 30, faults: 'none', ...options });

test('a clean run keeps its points and a narrow bound, with no balises and no setting', async () => {
  const { kept, bound } = figuresOf(judgeDay(await dayWith({ balises: false })));
  expect(kept).toBeGreaterThan(0.95);
  expect(bound).toBeLessThan(1.8);
});

test('balises decide that a long shift is the INS’s', async () => {
  const keptWith = async (balises) =>
    figuresOf(judgeDay(await dayWith({ faults: ['curve-shift'], shift: 12, balises }))).kept;
  expect(await keptWith(true)).toBeGreaterThan(0.9);
  expect(await keptWith(false)).toBe(0);
});
