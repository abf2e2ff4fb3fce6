// How good is a survey? Prints the tables of simulated campaigns in docs/survey.md.
// Usage: node bench/survey.ts [faults] [traced] [--first-seed N] [--seeds N]
import { parseArgs } from 'node:util';
import { formatCount, formatPercent } from '../shared/base/wording.ts';
import { withScratchFolder } from '../shared/runtime/local/interruption.ts';
import { GRADES, type SimulationOptions } from '../shared/simulation/options.ts';
import { sizesOf, type TracedTrial, tracedTrial } from '../trials/survey-traced.ts';
import { faultTrial } from '../trials/survey.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { 'first-seed': { type: 'string', default: '10001' }, seeds: { type: 'string', default: '30' } },
});
const [firstSeed, seedCount] = [Number(values['first-seed']), Number(values.seeds)];
if (!Number.isInteger(firstSeed + seedCount) || firstSeed < 0 || seedCount < 1)
  throw new RangeError('--first-seed and --seeds take counts.');
const isAsked = (name: string): boolean => positionals.length === 0 || positionals.includes(name);
const printRow = (...cells: (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);

async function forEachSeed<T>(count: number, trial: (folder: string, seed: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let seed = firstSeed; seed < firstSeed + count; seed++)
    results.push(await withScratchFolder((folder) => trial(folder, seed)));
  return results;
}

if (isAsked('faults')) {
  console.log('| grade | surveyed | faults found | within 25% of their size | false changes |\n|---|--:|--:|--:|--:|');
  for (const grade of GRADES) {
    const options = { grade, days: 8, runsPerDay: 2, runMinutes: 20, networkLength: 40 };
    const trials = await forEachSeed(seedCount, (folder, seed) => faultTrial(folder, { ...options, seed }));
    const faults = trials.flatMap((trial) => trial.faults);
    const found = faults.flatMap((fault) => fault.found ?? []);
    const wrong = trials.flatMap(({ falseChanges }, i) =>
      falseChanges.map((change) => ({ seed: firstSeed + i, ...change })),
    );
    const km = trials.reduce((sum, { surveyedKm }) => sum + surveyedKm, 0);
    const near = found.filter((share) => Math.abs(share - 1) <= 0.25).length;
    printRow(
      `\`${grade}\``,
      `${formatCount(Math.round(km))} km`,
      `${found.length} of ${faults.length}`,
      near,
      wrong.length,
    );
    for (const own of [...wrong, ...faults.filter((fault) => !fault.found)]) console.error(JSON.stringify(own));
  }
}

const WRONG: SimulationOptions = {
  runsPerDay: 1,
  faults: ['lever-arm', 'attitude-lag'],
  mountingOffsets: { roll: 0.3, pitch: 0.1, yaw: 0.2 },
};
const INS_FAULTS: SimulationOptions = {
  faults: ['gnss-jump', 'multipath', 'tunnel-drift', 'wheel-slide', 'mounting-bias'],
};

const CAMPAIGNS: [name: string, options: SimulationOptions & { days: number }, isCalibrated: boolean][] = [
  ['12 days', { ...INS_FAULTS, days: 12 }, true],
  ['3 days', { faults: 'none', days: 3 }, true],
  ['6 days, one way, wrongly calibrated', { ...WRONG, days: 6 }, true],
  ['the same, and its settings not merged', { ...WRONG, days: 6 }, false],
];

if (isAsked('traced')) {
  console.log(
    '\n| survey | sideways | true over stated error | later: verified | error | beyond their bound |\n|---|--:|--:|--:|--:|--:|',
  );
  for (const [name, own, isCalibrated] of CAMPAIGNS) {
    const options = {
      grade: 'mewa12',
      layout: 'line',
      networkLength: 20,
      runsPerDay: 2,
      runMinutes: 15,
      ...own,
    } as const;
    const trials: TracedTrial[] = await forEachSeed(Math.ceil(seedCount / 2), (folder, seed) =>
      tracedTrial(folder, { ...options, seed }, { laterDays: 2, isCalibrated }),
    );
    const lateral = sizesOf(trials.flatMap(({ map }) => map.lateral));
    const verified = trials.flatMap(({ later }) => later.verified);
    const points = trials.reduce((sum, { later }) => sum + later.points, 0);
    const beyond = verified.filter(({ error, stated }) => error > stated).length;
    const error = verified.length > 0 ? `${sizesOf(verified).p95.toFixed(2)} m` : 'n/a';
    const counts = `${formatCount(beyond)} of ${formatCount(verified.length)}`;
    printRow(
      name,
      `${lateral.p95.toFixed(2)} m`,
      lateral.ratio.toFixed(2),
      formatPercent(verified.length / points),
      error,
      counts,
    );
  }
}
