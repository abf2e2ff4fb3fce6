import { basename, extname } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  type Candidate,
  type LogFormat,
  logFormatSchema,
  readCandidate,
} from '../../shared/analysis/evaluation/candidate.ts';
import { evaluate, type EvaluationOptions } from '../../shared/analysis/evaluation/evaluate.ts';
import { FIGURES, judge, type Limit } from '../../shared/analysis/evaluation/limits.ts';
import { loadTruth } from '../../shared/analysis/evaluation/load-truth.ts';
import { chartsOf, type PageData, samplePages } from '../../shared/analysis/evaluation/outputs.ts';
import { type Section, summarise } from '../../shared/analysis/evaluation/summary.ts';
import { csvChunks } from '../../shared/analysis/export/csv.ts';
import { renderPage } from '../../shared/analysis/page/render.ts';
import { holdsSimulation } from '../../shared/analysis/report/quality.ts';
import { InputError, refusalOf, UsageError, UserError } from '../../shared/base/errors.ts';
import { parseJson } from '../../shared/formats/files/json.ts';
import { readText } from '../../shared/formats/files/text.ts';
import type { ObjectStore } from '../../shared/lake/object-store.ts';
import { vehicleSettings } from '../../shared/model/settings.ts';
import { validate } from '../../shared/model/validate.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { localFile } from '../../shared/runtime/local/local-file.ts';
import { finite, positive } from '../support/numbers.ts';
import { writeOutput } from '../../shared/runtime/local/output-file.ts';
import { requireFreeTarget } from '../../shared/runtime/local/output-guard.ts';
import { type ResultsOptions, withEngine, withResultsOptions } from '../support/results.ts';
import { note, print } from '../support/terminal.ts';
import { textTable } from '../support/text-table.ts';

interface Flags extends ResultsOptions, EvaluationOptions {
  vehicle: string;
  logFormat?: string;
  format: 'table' | 'json';
  out?: string;
  max?: Limit[];
  min?: Limit[];
}

const limitOption =
  (kind: Limit['kind']) =>
  (text: string, earlier: Limit[] = []): Limit[] => {
    const [, figure = '', value = ''] = /^(.*?)=(.*)$/.exec(text) ?? [];
    if (!FIGURES.includes(figure))
      throw new InvalidArgumentError(`Give figure=number, with one of: ${FIGURES.join(', ')}.`);
    return [...earlier, { figure, kind, limit: finite(value) }];
  };

async function logFormatIn(path: string | undefined): Promise<LogFormat> {
  if (path === undefined) return logFormatSchema.parse({});
  return validate(logFormatSchema, parseJson(await readText(await localFile(path), 1 << 20), path), path);
}

/** For the times in the log that name no zone. */
async function zoneOfVehicle(uploads: ObjectStore | undefined, vehicle: string): Promise<string> {
  const settings = uploads && (await loadSettings(uploads).catch(refusalOf));
  const isKnown = settings !== undefined && !(settings instanceof InputError);
  const zone = isKnown ? vehicleSettings(settings, vehicle).timestampZone : 'UTC';
  const why = isKnown ? "the vehicle's timestampZone" : "since the uploads' settings cannot be read";
  if (!isKnown || zone !== 'UTC')
    note(`Times that name no zone are read in ${zone}, ${why}. --log-format can give another.`);
  return zone;
}

async function readLog(log: string, format: LogFormat): Promise<Candidate> {
  try {
    const { candidate, warnings } = await readCandidate(await localFile(log), format);
    for (const warning of warnings) note(`warning: ${warning}`);
    return candidate;
  } catch (error) {
    // The readers' remedies name the settings of the uploads, which do not describe this log.
    throw error instanceof InputError
      ? new UserError(error.message.replaceAll('settings.json', 'a --log-format file'))
      : error;
  }
}

function sectionText({ title, lines, table }: Section): string {
  const isNumeric = (column: number): boolean => table?.rows.every((row) => /^-?[\d.,]+$/.test(row[column])) ?? false;
  return [
    title,
    ...lines.map((line) => `  ${line}`),
    ...(table?.rows.length ? [textTable(table.head, table.rows, isNumeric)] : []),
  ].join('\n');
}

async function run(log: string, flags: Flags): Promise<void> {
  const { out, removeClockOffset, alertLimit } = flags;
  const extension = extname(out ?? '').toLowerCase();
  if (out !== undefined && !['.html', '.csv'].includes(extension))
    throw new UsageError('--out must end in .html or .csv.');
  const format = await logFormatIn(flags.logFormat);
  const vehicle = flags.vehicle.normalize();
  const shiftUs = typeof removeClockOffset === 'number' ? removeClockOffset * 1e6 : 0;
  const { candidate, runs, isSimulated } = await withEngine(flags, async (engine, { lake, uploads }) => {
    if (out !== undefined) await requireFreeTarget(out, uploads, log);
    const timestampZone = format.timestampZone ?? (await zoneOfVehicle(uploads, vehicle));
    const candidate = await readLog(log, { ...format, timestampZone });
    const runs = await loadTruth(engine, lake, vehicle, candidate, shiftUs, flags.maxGap);
    return { candidate, runs, isSimulated: out !== undefined && (await holdsSimulation(uploads)) };
  });
  const { evaluation, samples } = evaluate(candidate, runs, flags);
  const limits = judge(evaluation, [...(flags.max ?? []), ...(flags.min ?? [])]);

  if (out !== undefined) {
    const title = `Evaluation of ${basename(log)} on ${vehicle}`;
    const page = (): PageData => ({
      title,
      sections: summarise(evaluation, limits, 20),
      charts: chartsOf(evaluation, samples),
      alertLimit,
      isSimulated,
    });
    await writeOutput(
      out,
      extension === '.csv'
        ? csvChunks(samplePages(samples))
        : await renderPage({ title, entry: 'evaluation', data: page() }),
    );
    note(`Wrote ${out}`);
  }
  print(
    flags.format === 'json'
      ? JSON.stringify({ vehicle, ...evaluation, limits }, null, 2)
      : summarise(evaluation, limits, 5).map(sectionText).join('\n\n'),
  );
  const failed = limits.filter(({ passed }) => !passed).map(({ figure }) => figure);
  if (failed.length > 0) throw new UserError(`Limits not met: ${failed.join(', ')}.`);
}

export function register(program: Command): void {
  withResultsOptions(program.command('evaluate'))
    .description('compare the log of a localisation system with the ground truth')
    .argument('<recording>', 'times with coordinates, with edges and positions, or with ETCS position reports')
    .requiredOption('--vehicle <name>', 'the vehicle that it rode on')
    .option('--log-format <file>', "JSON with the log's crs, timestampZone, dateOrder and columns")
    .option('--antenna-offset <m>', "the candidate's reference point, forward of the INS position", finite, 0)
    .option('--remove-clock-offset [s]', 'take the estimated offset, or this one, off its timestamps', finite)
    .option('--alert-limit <m>', 'classify the samples by their protection levels', positive)
    .option('--max-gap <s>', 'interpolate only between verified samples this close', positive, 2.5)
    .option('--track-tolerance <m>', 'coordinates this near the driven track are on it', positive, 2)
    .option('--outage <s>', 'a longer time with no position is an outage (default: 2.5 usual intervals)', positive)
    .option('--max <figure=value>', 'exit with 1 above this, as in alongTrack.p95=2; repeatable', limitOption('max'))
    .option(
      '--min <figure=value>',
      'exit with 1 below this, as in rightTrackShare=0.99; repeatable',
      limitOption('min'),
    )
    .addOption(new Option('--format <format>', 'of the summary').choices(['table', 'json']).default('table'))
    .option('--out <file>', 'a page (.html), or a row per sample (.csv)')
    .action(run);
}
