import { type Command, InvalidArgumentError } from 'commander';
import { UsageError } from '../../shared/base/errors.ts';
import { isDay } from '../../shared/base/operating-day.ts';
import { type InitRequest, planInit } from '../../shared/init/plan.ts';
import { recordingFormatSchema } from '../../shared/model/format-settings.ts';
import { note, print } from '../support/terminal.ts';

export function register(program: Command): void {
  program
    .command('init')
    .description('copy your files into a folder of uploads, and write the settings that fit them')
    .argument('<uploads>', 'the folder to make, or to add to')
    .option('--map <file...>', 'track, features and balises (default: a line that is drawn from the recordings)')
    .option('--recording <file...>', 'logs, one for each run')
    .option('--candidate <file...>', 'logs of a localisation system that rode on the vehicle')
    .option('--system <name>', 'whose logs they are (default: "candidate")')
    .option('--vehicle <name>', 'whose recordings they are (default: the only one so far, or "train")')
    .option('--valid-from <day>', 'the first day of the map (default: that of the recordings)', dayOf)
    .option('--map-crs <code>', 'for a map that names no coordinate system, such as EPSG:2056')
    .option('--gps-week <week>', 'for SBET: the GPS week in which the recordings start', weekOf)
    .option('--settings <file>', 'settings that win over the chosen ones, such as the names of columns')
    .action(init);
}

function dayOf(text: string): string {
  if (!isDay(text)) throw new InvalidArgumentError('Expected a day such as 2025-01-13.');
  return text;
}

function weekOf(text: string): number {
  if (!recordingFormatSchema.safeParse({ gpsWeek: Number(text) }).success)
    throw new InvalidArgumentError('Expected a week counted from 1980, such as 2270.');
  return Number(text);
}

async function init(folder: string, request: InitRequest): Promise<void> {
  if (!request.map && !request.recording && !request.candidate)
    throw new UsageError(
      'Give --map <file>, --recording <file>, or both. --candidate <file> adds the log of a system.',
    );
  if (request.system !== undefined && !request.candidate) throw new UsageError('--system needs --candidate <file>.');
  const plan = await planInit(folder, request, note);
  for (const warning of plan.warnings) note(`warning: ${warning}`);
  for (const refusal of plan.refusals) note(`run will refuse: ${refusal}`);
  if (plan.hasRefusals) process.exitCode = 1;

  const { copies, settings } = await plan.write();
  printSection(`In ${folder}:`, [...copies, ...plan.mapNotes]);
  printSection('What fits these files:', plan.reasons);
  printSection('What the files do not tell:', plan.unknowns);
  print(settings);
  if (!plan.canRun) return;
  print(`Next: railtruth run ${folder} --lake lake`);
  if (plan.needsSurvey) {
    print('Then: railtruth survey --out <folder>, which makes a map from the passes over the drawn line.');
    print(`Then: railtruth init ${folder} --map <folder>, and run again.`);
  }
}

function printSection(title: string, lines: string[]): void {
  if (lines.length > 0) print([title, ...lines].join('\n  '));
}
