// The figures of docs/comparing.md. Usage: node bench/comparing.ts [first seed] [number of seeds]
import { print } from '../cli/support/terminal.ts';
import { textTable } from '../cli/support/text-table.ts';
import { formatCount } from '../shared/base/wording.ts';
import { compareSimulated, type ComparingTrial, isWrong, type RateFigures } from '../trials/comparing.ts';

const [firstSeed = 4001, seeds = 30] = process.argv.slice(2).map(Number);

const trials: ComparingTrial[] = [];
for (let seed = firstSeed; seed < firstSeed + seeds; seed++) trials.push(await compareSimulated(seed));
const verdicts = trials.flatMap((trial) => trial.verdicts);

const WORDS = ['met', 'undecided', 'not met'];
const rows = [...new Set(verdicts.map(({ requirement }) => requirement)), 'all'].map((id) => {
  const own = verdicts.filter(({ requirement }) => id === 'all' || id === requirement);
  const counts = (meets: boolean): string =>
    WORDS.map((word) => own.filter(({ verdict, trulyMeets }) => verdict === word && trulyMeets === meets).length).join(
      ' / ',
    );
  return [id, counts(true), counts(false)];
});
print(`Simulated, seeds ${firstSeed} to ${firstSeed + seeds - 1}. Verdicts: ${WORDS.join(' / ')}`);
print(textTable(['requirement', 'truly meets', 'truly misses'], rows, (column) => column > 0));

for (const rate of ['speed', 'acceleration'] as const) {
  const total = (name: keyof RateFigures): number => trials.reduce((sum, trial) => sum + trial[rate][name], 0);
  const mean = (total('boundSum') / total('samples')).toFixed(3);
  print(
    `The true ${rate} is beyond its bound in ${total('beyond')} of ${formatCount(total('samples'))} samples. Mean bound: ${mean}`,
  );
}
for (const { seed, system, requirement, area, verdict } of verdicts.filter(isWrong)) {
  print(`Wrong: seed ${seed}, ${system}, ${requirement}, ${area}: ${verdict}`);
  process.exitCode = 1;
}
