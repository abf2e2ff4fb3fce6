// Is a located instant where the train was, and is a bridged one as good as its bound? Prints the tables of
// docs/locating.md.
// Usage: node bench/locating.ts [--first-seed N] [--seeds N] [reference] [faults] [setups] [inferred]
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Basis } from '../shared/truth/location/truth.ts';
import { formatCount, formatPercent } from '../shared/base/wording.ts';
import { EVERY_FAULT } from '../shared/simulation/options.ts';
import {
  type Answer,
  faultyDay,
  inferredDay,
  locateReference,
  locateSimulated,
  locatingFigures,
} from '../trials/locating.ts';
import { DATA, hasReferenceData } from '../trials/truth.ts';
import { drawWrongSetup } from '../trials/wrong-setup.ts';

/** The share of the bridged instants that may lie beyond their bound. */
const ALLOWED = 0.001;
/** m. The point of the train that is asked for beside the INS position. */
const FAR_OFFSET = 150;
/** m. These errors of calibration and map are too small to be withheld, and so the hardest. */
const SETUP_SIZES: [number, number] = [0.6, 3];

const { values, positionals } = parseArgs({
  options: { 'first-seed': { type: 'string', default: '3001' }, seeds: { type: 'string', default: '30' } },
  allowPositionals: true,
});
const [firstSeed, count] = [Number(values['first-seed']), Number(values.seeds)];
if (!Number.isInteger(firstSeed + count) || firstSeed < 0 || count < 1)
  throw new RangeError('--first-seed and --seeds take counts.');
const seeds = Array.from({ length: count }, (_, i) => firstSeed + i);
const isChosen = (part: string): boolean => positionals.length === 0 || positionals.includes(part);

function printHead(name: string): void {
  const columns =
    'instants|located|bridged|error, 95%|median bound|beyond their bound|on a wrong track|speed error, 95%|largest';
  console.log(`\n| ${[name, ...columns.split('|')].join(' | ')} |\n|---|${'--:|'.repeat(9)}`);
}

/** The errors are of the instants with one of these bases. */
function printRow(name: string, answers: Answer[], bases?: Basis[]): void {
  const [all, bridged] = [locatingFigures(answers), locatingFigures(answers, ['bridged'])];
  const { located, error, bound, beyond, onWrongTrack, speedError, worstSpeedError } = locatingFigures(answers, bases);
  const sized = (value: number, unit: string): string => (Number.isNaN(value) ? '' : `${value.toFixed(2)} ${unit}`);
  const cells = [
    ...[formatCount(all.asked), formatPercent(all.located / all.asked), formatPercent(bridged.located / all.asked)],
    ...[sized(error, 'm'), sized(bound, 'm'), `${formatCount(beyond)} of ${formatCount(located)}`, onWrongTrack],
    ...[sized(speedError, 'm/s'), sized(worstSpeedError, 'm/s')],
  ];
  console.log(`| ${[name, ...cells].join(' | ')} |`);
  if (bridged.onWrongTrack > 0 || (bridged.located > 1 / ALLOWED && bridged.beyond > ALLOWED * bridged.located))
    process.exitCode = 1;
}

const during = (answers: Answer[], name: string): Answer[] => answers.filter(({ fault }) => fault === name);

if (isChosen('reference') && hasReferenceData) {
  printHead('data');
  for (const name of ['along-track-sbb', 'along-track-plain']) {
    const answers = await locateReference(name, true);
    printRow(name, answers);
    printRow('its slides', during(answers, 'wheel-slide'));
  }
  const misleading: Answer[][] = [];
  for (const name of readdirSync(join(DATA, 'misleading')))
    misleading.push(await locateReference(join('misleading', name), false));
  printRow('misleading', misleading.flat());
}

if (isChosen('faults')) {
  const [near, far, onGiven, onInferred]: Answer[][][] = [[], [], [], []];
  for (const seed of seeds) {
    const [options, trial] = faultyDay(seed);
    const answers = await locateSimulated(options, {
      ...trial,
      antennaOffsets: [0, seed % 2 ? FAR_OFFSET : -FAR_OFFSET],
    });
    near.push(answers.slice(0, answers.length / 2));
    (options.routes ? onGiven : onInferred).push(answers.slice(0, answers.length / 2));
    far.push(answers.slice(answers.length / 2));
  }
  const answers = near.flat();
  printHead('bridged during');
  for (const fault of ['none', ...EVERY_FAULT]) printRow(`\`${fault}\``, during(answers, fault), ['bridged']);
  printRow('All', answers, ['bridged']);
  printRow(`All, ${FAR_OFFSET} m from the INS`, far.flat(), ['bridged']);
  printRow('Verified, with given routes', onGiven.flat(), ['verified']);
  printRow('Verified, with inferred routes', onInferred.flat(), ['verified']);
  const [{ accelerationError }, { withoutSpeed }] = [locatingFigures(answers), locatingFigures(answers, ['bridged'])];
  console.log(
    `\nAcceleration error, 95%: ${accelerationError.toFixed(3)} m/s². Bridged with no speed: ${withoutSpeed}.`,
  );
}

const SET_UPS: [part: string, name: string, dayOf: (seed: number) => Promise<Answer[]>][] = [
  [
    'setups',
    'wrong calibration or map',
    (seed) => {
      const { options, isCalibrated } = drawWrongSetup(seed, SETUP_SIZES);
      return locateSimulated(options, { isCalibrated });
    },
  ],
  ['inferred', 'short runs with inferred routes', (seed) => locateSimulated(inferredDay(seed))],
];
for (const [, name, dayOf] of SET_UPS.filter(([part]) => isChosen(part))) {
  const days: Answer[][] = [];
  for (const seed of seeds) days.push(await dayOf(seed));
  printHead(name);
  printRow('Bridged', days.flat(), ['bridged']);
  printRow('Verified', days.flat(), ['verified']);
}
