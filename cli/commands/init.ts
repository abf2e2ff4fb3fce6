import { type Command, InvalidArgumentError } from 'commander';
import { InputError, refusalOf, UsageError, UserError } from '../../shared/base/errors.ts';
import { isDay, operatingDayAt } from '../../shared/base/operating-day.ts';
import { readRecording } from '../../shared/formats/runs/recording.ts';
import { recordingFormatSchema } from '../../shared/model/format-settings.ts';
import { vehicleSettings } from '../../shared/model/settings.ts';
import { chooseSettings } from '../support/init-choices.ts';
import { settleEdges } from '../support/init-edges.ts';
import { Layout } from '../support/init-layout.ts';
import { placeMap } from '../support/init-map.ts';
import { SettingsDraft } from '../support/init-settings.ts';
import { tryRuns } from '../support/init-trial.ts';
import { note, print } from '../support/terminal.ts';

interface Options {
  map?: string[];
  recording?: string[];
  vehicle?: string;
  validFrom?: string;
  mapCrs?: string;
  gpsWeek?: number;
  settings?: string;
}

export function register(program: Command): void {
  program
    .command('init')
    .description('copy your files into a folder of uploads, and write the settings that fit them')
    .argument('<uploads>', 'the folder to make, or to add to')
    .option('--map <file...>', 'track, features and balises')
    .option('--recording <file...>', 'logs, one for each run')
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

/** Everything is read before anything is written, so a refused map leaves the folder as it was. */
async function init(folder: string, options: Options): Promise<void> {
  if (!options.map && !options.recording) throw new UsageError('Give --map <file>, --recording <file>, or both.');
  const layout = await Layout.open(folder);
  const draft = await SettingsDraft.open(folder, options.settings);
  if (options.mapCrs) draft.give({ mapCrs: options.mapCrs });
  const days = await addRecordings(layout, draft, options);
  const mapNotes = await placeMap(layout, { ...options, days });
  const edgeReasons = await settleEdges(layout, draft);
  const trial = await tryRuns(layout, draft.settings());
  const { chosen, reasons, unknowns } = chooseSettings(trial, draft);
  for (const warning of [...layout.warnings, ...trial.warnings]) note(`warning: ${warning}`);
  for (const refusal of trial.refusals) note(`run will refuse: ${refusal}`);
  if (trial.refusals.length > 0) process.exitCode = 1;

  const copies = await layout.copy();
  const saved = await draft.save(chosen);
  const section = (title: string, lines: string[]): void => {
    if (lines.length > 0) print([title, ...lines].join('\n  '));
  };
  section(`In ${folder}:`, [...copies, ...mapNotes]);
  section('What fits these files:', [...reasons, ...edgeReasons]);
  section('What the files do not tell:', unknowns);
  print(saved);
  if (trial.runs.some(({ placed }) => placed)) print(`Next: railtruth run ${folder} --lake lake`);
}

/** Returns the first operating days of the recordings that were there, and of those that are added. */
async function addRecordings(
  layout: Layout,
  draft: SettingsDraft,
  options: Options,
): Promise<Record<'earlier' | 'added', string[]>> {
  const days = { earlier: [] as string[], added: [] as string[] };
  const paths = layout.filesAt(options.recording ?? []);
  const vehicle = paths.length > 0 ? layout.vehicleNamed(options.vehicle) : '';
  for (const path of paths) {
    const run = await layout.addRecording(path, vehicle);
    if (run !== undefined && options.gpsWeek !== undefined)
      draft.give({ vehicles: { [vehicle]: { recording: { gpsWeek: { [run]: options.gpsWeek } } } } });
  }
  let refusals = 0;
  for (const { vehicle, recording: upload } of layout.runs()) {
    const own = vehicleSettings(draft.settings(), vehicle);
    const read = await readRecording(upload.file, { ...own, format: own.recording }).catch(refusalOf);
    if (!(read instanceof InputError)) {
      await draft.locate(read.recording.longitude[0], read.recording.latitude[0]);
      days[upload.isNew ? 'added' : 'earlier'].push(operatingDayAt(read.recording.epochUs[0], draft.settings()).day);
    } else if (upload.isNew) {
      note(`refused: ${read.message}`);
      layout.remove(upload);
      refusals++;
    }
  }
  if (refusals === 0) return days;
  const remedy = 'init takes settings from --settings <file>, and the week of an SBET file from --gps-week.';
  if (days.added.length === 0) throw new UserError(`No new recording can be read, so nothing was written. ${remedy}`);
  note(`What is refused is not copied. ${remedy}`);
  process.exitCode = 1;
  return days;
}
