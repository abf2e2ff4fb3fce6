import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { countOf, formatCount } from '../../shared/base/wording.ts';
import { withCleanup } from '../../shared/runtime/local/interruption.ts';
import { candidateFiles, type CandidateOptions } from '../../shared/simulation/candidate.ts';
import {
  FAULTS,
  GRADES,
  LASTING_FAULTS,
  LAYOUTS,
  PRESETS,
  SETUP_FAULTS,
  type SimulationOptions,
} from '../../shared/simulation/options.ts';
import { simulate, type Simulation } from '../../shared/simulation/simulate.ts';
import { systemFiles } from '../../shared/simulation/systems.ts';
import { PARTIAL_KEY, writeSimulatedFiles } from '../../shared/simulation/write.ts';
import { print } from '../support/terminal.ts';

type Flags = Omit<SimulationOptions, 'mountingOffsets'> & {
  rollOffset?: number;
  pitchOffset?: number;
  yawOffset?: number;
  candidate?: true | CandidateOptions;
  systems?: true;
};

function number(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('Expected a number.');
  return Number(text);
}

function faultList(text: string): string | string[] {
  return text === 'all' || text === 'none' ? text : text.split(',').map((name) => name.trim());
}

const CANDIDATE_ERRORS = [
  'antennaOffset',
  'antennaRight',
  'trainLength',
  'clockOffset',
  'alongOffset',
  'crossOffset',
  'noise',
  'drift',
  'jump',
];

function candidateErrors(text: string): CandidateOptions {
  const pairs = text.split(',').map((pair) => pair.trim().split('='));
  if (pairs.some((pair) => pair.length !== 2 || !CANDIDATE_ERRORS.includes(pair[0]))) {
    throw new InvalidArgumentError(`Expected name=number, with some of: ${CANDIDATE_ERRORS.join(', ')}.`);
  }
  return Object.fromEntries(pairs.map(([name, value]) => [name, number(value)]));
}

export function register(program: Command): void {
  const { demo } = PRESETS;
  program
    .command('simulate')
    .description('write a simulated network, runs and labelled faults')
    .argument('<uploads>', 'a new or empty folder, or one that holds an earlier simulation')
    .option('--seed <n>', 'the same seed gives the same files (default: 1)', number)
    .addOption(
      new Option('--preset <name>', 'tiny is two short runs with no faults (default: demo)').choices(
        Object.keys(PRESETS),
      ),
    )
    .addOption(
      new Option(
        '--grade <name>',
        'mewa12 has 1.6 m of position noise, uneven track and a survey error (default: ideal)',
      ).choices(GRADES),
    )
    .optionsGroup('Size:')
    .option('--first-day <YYYY-MM-DD>', 'the first operating day (default: 2025-01-13)')
    .option('--days <n>', `operating days (default: ${demo.days})`, number)
    .option('--hours <n>', 'hours of recording in all, in place of --days', number)
    .option('--runs-per-day <n>', `(default: ${demo.runsPerDay})`, number)
    .option('--run-minutes <n>', `length of each run (default: ${demo.runMinutes})`, number)
    .option('--sample-rate <Hz>', '(default: 1)', number)
    .option('--network-length <km>', `of track (default: ${demo.networkLength})`, number)
    .addOption(
      new Option('--layout <name>', 'line is one long line with no branches (default: network)').choices(LAYOUTS),
    )
    .optionsGroup('Faults:')
    .option(
      '--faults <names>',
      `all (default), none, or some of: ${FAULTS.join(', ')}; only if named: ${[...LASTING_FAULTS, ...SETUP_FAULTS].join(', ')}`,
      faultList,
    )
    .option('--fault-scale <factor>', 'makes the faults larger or smaller (default: 1)', number)
    .option('--shift <m>', 'size of along-track-shift and curve-shift, positive ahead (default: 5)', number)
    .option('--error-size <m>', `size of ${SETUP_FAULTS.join(', ')} (default: drawn, from 0.2 to 20)`, number)
    .optionsGroup('The true vehicle:')
    .option('--vehicle <name>', '(default: SIM1)')
    .option('--bogie-distance <m>', 'negative: position at the front bogie; 0: at the centre (default: 19)', number)
    .option('--roll-offset <degrees>', 'mounting offset, added to the recorded roll', number)
    .option('--pitch-offset <degrees>', 'the same for pitch', number)
    .option('--yaw-offset <degrees>', 'the same for yaw', number)
    .option('--odometer-scale <factor>', 'recorded speed over true speed (default: 1)', number)
    .option('--balise-antenna-offset <m>', 'forward of the INS position (default: 0)', number)
    .optionsGroup('Systems under test:')
    .option(
      '--candidate [errors]',
      `also write its logs, with name=number,... of: ${CANDIDATE_ERRORS.join(', ')}`,
      candidateErrors,
    )
    .option('--systems', 'also upload areas, and the logs of three systems to compare')
    .optionsGroup('Files to leave out:')
    .option('--no-routes', 'the route files')
    .option('--no-balises', 'the balises and their passages')
    .option('--no-settings', 'settings.json')
    .option('--no-truth', "each sample's truth and label")
    .action(async (uploads: string, { rollOffset, pitchOffset, yawOffset, candidate, systems, ...options }: Flags) => {
      const simulation = simulate({
        ...options,
        mountingOffsets: { roll: rollOffset, pitch: pitchOffset, yaw: yawOffset },
      });
      function* files(): ReturnType<Simulation['files']> {
        yield* simulation.files();
        if (candidate) yield* candidateFiles(simulation, candidate === true ? {} : candidate);
        if (systems) yield* systemFiles(simulation);
      }
      const partial = join(uploads, PARTIAL_KEY);
      await withCleanup(() => writeSimulatedFiles(uploads, files()), {
        remove: () => existsSync(partial) && rmSync(partial),
      });
      print(summary(simulation, uploads));
    });
}

function summary({ options, network, runs }: Simulation, uploads: string): string {
  const { runCount, runsPerDay, faults } = options;
  const [{ sampleCount }] = runs();
  const days = countOf(Math.ceil(runCount / runsPerDay), 'day');
  return [
    `Simulated ${countOf(runCount, 'run')} of ${options.vehicle} on ${days} from ${options.firstDay} into ${uploads}`,
    `${countOf(runCount * sampleCount, 'sample')}, on ${formatCount(Math.round(network.length / 1000))} km of track in ${countOf(network.edges.length, 'edge')}`,
    `Faults: ${faults.join(', ') || 'none'}`,
  ].join('\n');
}
