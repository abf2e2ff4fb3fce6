// Does the bound hold when the calibration or the map is wrong? Prints the tables of docs/refined-method.md.
// Usage: node bench/wrong-setup.ts [--first-seed N] [--seeds N] [--sizes LEAST,MOST]
import { parseArgs } from 'node:util';
import { formatCount, formatPercent } from '../shared/base/wording.ts';
import { GRADES, SETUP_FAULTS } from '../shared/simulation/options.ts';
import { figuresOf, judgeDay, type JudgedRun } from '../trials/judge-day.ts';
import { simulatedDay } from '../trials/truth.ts';
import { type WrongSetup, wrongSetup } from '../trials/wrong-setup.ts';

/** The shares of the verified points that may lie beyond their bound: of all runs, and of any one. */
const ALLOWED = { inAll: 0.001, inOneRun: 0.02 };

const CLEAN_DAYS = 30;

const { values } = parseArgs({
  options: {
    'first-seed': { type: 'string', default: '10001' },
    seeds: { type: 'string', default: '200' },
    sizes: { type: 'string' },
  },
});
const [firstSeed, seeds] = [Number(values['first-seed']), Number(values.seeds)];
const sizes = values.sizes?.split(',').map(Number);
if (!Number.isInteger(firstSeed + seeds) || firstSeed < 0 || seeds < 1)
  throw new RangeError('--first-seed and --seeds take counts.');
if (sizes && !(sizes.length === 2 && sizes[0] <= sizes[1]))
  throw new RangeError('--sizes takes two sizes in m, as in 0.6,3.');

type Outcome = Omit<WrongSetup, 'day'> & { runs: JudgedRun[] };

const outcomes: Outcome[] = [];
for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
  const { day, ...setup } = await wrongSetup(seed, sizes as [number, number] | undefined);
  outcomes.push({ ...setup, runs: judgeDay(day) });
}

const rows: [string, (outcome: Outcome) => boolean][] = [
  ...SETUP_FAULTS.map((fault): (typeof rows)[number] => [`\`${fault}\``, ({ faults }) => faults.includes(fault)]),
  ['With faults of the INS', ({ hasInsFaults }) => hasInsFaults],
  ['With `calibratedTo`', ({ isCalibrated }) => isCalibrated],
  ['All', () => true],
];
const HEAD = '| runs | verified | median bound | beyond their bound | in the worst run |\n|---|--:|--:|--:|--:|--:|';

function printRow(name: string, runs: JudgedRun[]): void {
  const { kept, bound, beyond, verified, worstRun } = figuresOf(runs);
  const count = `${formatCount(beyond)} of ${formatCount(verified)}`;
  console.log(
    `| ${[name, runs.length, formatPercent(kept), `${bound.toFixed(2)} m`, count, formatPercent(worstRun)].join(' | ')} |`,
  );
}

console.log(`| days ${HEAD}`);
for (const [name, isAmong] of rows)
  printRow(
    name,
    outcomes.filter(isAmong).flatMap(({ runs }) => runs),
  );

console.log(`\n| clean days ${HEAD}`);
for (const grade of GRADES) {
  for (const balises of [true, false]) {
    const runs: JudgedRun[] = [];
    for (let seed = firstSeed; seed < firstSeed + Math.min(seeds, CLEAN_DAYS); seed++) {
      const options = { seed, grade, balises, networkLength: 40, runsPerDay: 2, runMinutes: 30 };
      runs.push(...judgeDay(await simulatedDay({ ...options, faults: 'none' })));
    }
    printRow(`\`${grade}\`, ${balises ? 'with' : 'without'} balises`, runs);
  }
}

const failing = outcomes.filter(({ runs }) => figuresOf(runs).worstRun > ALLOWED.inOneRun);
for (const { runs, ...setup } of failing)
  console.log(`${formatPercent(figuresOf(runs).worstRun)}: ${JSON.stringify(setup)}`);
const { beyond, verified } = figuresOf(outcomes.flatMap(({ runs }) => runs));
if (failing.length > 0 || beyond >= ALLOWED.inAll * verified) process.exitCode = 1;
