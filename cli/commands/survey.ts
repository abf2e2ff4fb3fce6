import { extname } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { csvChunks } from '../../shared/analysis/export/csv.ts';
import { geoJsonChunks } from '../../shared/analysis/export/geo.ts';
import { renderPage } from '../../shared/analysis/page/render.ts';
import { holdsSimulation } from '../../shared/analysis/report/quality.ts';
import { changePages } from '../../shared/analysis/survey/output/change-files.ts';
import { mapFiles } from '../../shared/analysis/survey/output/map-files.ts';
import { surveyPage } from '../../shared/analysis/survey/output/page.ts';
import { summariseSurvey } from '../../shared/analysis/survey/output/summary.ts';
import { surveyTrack } from '../../shared/analysis/survey/survey.ts';
import { UsageError } from '../../shared/base/errors.ts';
import type { Selection } from '../../shared/lake/sql/selection.ts';
import { DEFAULT_SETTINGS } from '../../shared/model/settings.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { requireMapFolder, writeMapFolder } from '../../shared/runtime/local/map-output.ts';
import { writeOutput } from '../../shared/runtime/local/output-file.ts';
import { requireFreeTarget } from '../../shared/runtime/local/output-guard.ts';
import { withScratchFile } from '../../shared/runtime/local/scratch-file.ts';
import { ProgressBar } from '../support/progress.ts';
import { openResults, type ResultsOptions } from '../support/results.ts';
import { withSelectionOptions } from '../support/selection.ts';
import { surveyText } from '../support/survey-text.ts';
import { note, print } from '../support/terminal.ts';

interface Options extends ResultsOptions, Selection {
  out: string;
  minPasses: number;
  changes?: string;
  report?: string;
  format: 'text' | 'json';
}

const CHANGE_FORMATS = new Map([
  ['.csv', csvChunks],
  ['.geojson', geoJsonChunks],
]);

export function register(program: Command): void {
  withSelectionOptions(program.command('survey'))
    .description('make a map from many passes, and list where the present one is wrong')
    .requiredOption('--out <folder>', 'for the new map')
    .option('--min-passes <n>', 'a stretch with fewer keeps the present map', passCount, 3)
    .option('--changes <file>', 'also write the changes, as .csv or .geojson')
    .option('--report <file>', 'also write a page with the changes and the passes')
    .addOption(new Option('--format <name>', 'how to print the result').choices(['text', 'json']).default('text'))
    .action(survey);
}

function passCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1.');
  return Number(text);
}

async function survey(options: Options): Promise<void> {
  const { out, changes, report, minPasses } = options;
  const changeChunks = CHANGE_FORMATS.get(extname(changes ?? 'none.csv').toLowerCase());
  if (!changeChunks) throw new UsageError('Give --changes one of the extensions .csv, .geojson.');
  const { lake, uploads } = await openResults(options);
  const warn = (text: string): void => note(`warning: ${text}`);
  const others = [changes, report].filter((path) => path !== undefined);
  for (const path of others) await requireFreeTarget(path, uploads);
  for (const warning of await requireMapFolder(out, others, uploads)) warn(warning);
  if (!uploads) warn(`The uploads folder is gone, so a railDistance of ${DEFAULT_SETTINGS.railDistance} m is assumed.`);
  const settings = uploads ? await loadSettings(uploads) : DEFAULT_SETTINGS;

  const bar = new ProgressBar();
  const progress = (step: string, total: number): (() => void) => {
    let done = 0;
    return () => bar.show(step, ++done, total);
  };
  await withScratchFile(async (scratch) => {
    const result = await surveyTrack({ lake, settings, selection: options, minPasses, scratch, progress, warn });
    const summary = summariseSurvey(result);
    const written = await writeMapFolder(out, mapFiles(result));
    if (changes) await writeOutput(changes, changeChunks(changePages(summary.changes, result.map.edges)));
    if (report) {
      const data = surveyPage(result, summary, await holdsSimulation(uploads));
      await writeOutput(report, await renderPage({ title: 'Track survey', entry: 'survey', data }));
    }
    print(options.format === 'json' ? JSON.stringify(summary, null, 2) : surveyText(summary, out));
    note(`Wrote ${[...written, ...others].join(', ')}.`);
  }).finally(() => bar.stop());
}
