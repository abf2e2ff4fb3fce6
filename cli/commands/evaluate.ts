import { basename, extname } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { evaluateAgainst, type EvaluateOptions } from '../../shared/analysis/evaluation/against-truth.ts';
import { type Candidate, readCandidate } from '../../shared/truth/evaluation/candidate.ts';
import { FIGURES_IN_WORDS, isFigure, judge, type Limit } from '../../shared/analysis/evaluation/limits.ts';
import { type PageData, pageDataOf } from '../../shared/analysis/evaluation/outputs/page-data.ts';
import { sampleColumns } from '../../shared/analysis/evaluation/outputs/rows.ts';
import { DEFAULT_OPTIONS } from '../../shared/truth/evaluation/judge-samples.ts';
import { joinLogs } from '../../shared/truth/evaluation/select-rows.ts';
import { type Section, summarise } from '../../shared/analysis/evaluation/outputs/summary.ts';
import { ROW_WRITERS } from '../../shared/analysis/export/row-files.ts';
import { LakeTruth } from '../../shared/pipeline/status/lake-truth.ts';
import { renderPage } from '../../shared/analysis/page/render.ts';
import { holdsSimulation } from '../../shared/analysis/report/quality.ts';
import { UsageError, UserError } from '../../shared/base/errors.ts';
import { listSome } from '../../shared/base/wording.ts';
import type { MapOffset } from '../../shared/model/map-settings.ts';
import { writeOutput } from '../../shared/runtime/local/output-file.ts';
import { requireFreeTarget } from '../../shared/runtime/local/output-guard.ts';
import { finite, positive } from '../support/numbers.ts';
import { dayOption, openResults } from '../support/results.ts';
import { note, print } from '../support/terminal.ts';
import { textTable } from '../support/text-table.ts';
import { logFormatOf, type LogOptions, readUserLog, settingsIfKnown, withLogOptions } from '../support/user-logs.ts';

type Flags = LogOptions & EvaluateOptions & { format: 'table' | 'json'; max?: Limit[]; min?: Limit[] };

/** The terminal lists so many of the longest outages and gaps. */
const LISTED = 5;

const limitOption =
  (kind: Limit['kind']) =>
  (text: string, earlier: Limit[] = []): Limit[] => {
    const [, figure = '', value = ''] = /^(.*?)=(.*)$/.exec(text) ?? [];
    if (!isFigure(figure)) throw new InvalidArgumentError(`Give figure=number, with one of: ${FIGURES_IN_WORDS}`);
    return [...earlier, { figure, kind, limit: finite(value) }];
  };

function mapOffsetOption(text: string): MapOffset {
  const parts = text.split(',');
  if (parts.length !== 2) throw new InvalidArgumentError('Give metres east and north, as in 1.1,-0.4.');
  return { east: finite(parts[0]), north: finite(parts[1]) };
}

function sectionText({ title, lines, table }: Section): string {
  const isNumeric = (column: number): boolean => table?.rows.every((row) => /^-?[\d.,]+$/.test(row[column])) ?? false;
  return [
    title,
    ...lines.map((line) => `  ${line}`),
    ...(table?.rows.length ? [textTable(table.head, table.rows, isNumeric)] : []),
  ].join('\n');
}

async function run(logs: string[], flags: Flags): Promise<void> {
  const { out, from, to } = flags;
  const extension = extname(out ?? '').toLowerCase();
  const writer = ROW_WRITERS[extension];
  if (out !== undefined && extension !== '.html' && !writer)
    throw new UsageError(`Give --out one of the extensions .html, ${Object.keys(ROW_WRITERS).join(', ')}.`);
  if (from !== undefined && to !== undefined && from > to) throw new UsageError('--from is after --to. Swap them.');
  const vehicle = flags.vehicle.normalize();
  const { lake, uploads } = await openResults(flags);
  for (const log of logs) if (out !== undefined) await requireFreeTarget(out, uploads, log);
  const settings = await settingsIfKnown(uploads);
  const format = await logFormatOf(flags, settings);
  const read: Candidate[] = [];
  for (const log of logs) read.push((await readUserLog(log, (file) => readCandidate(file, format))).candidate);
  const { candidate, warnings } = joinLogs(read);
  for (const warning of warnings) note(`warning: ${warning}`);

  const { evaluation, samples } = await evaluateAgainst(new LakeTruth(lake, vehicle), candidate, flags, settings);
  const limits = judge(evaluation, [...(flags.max ?? []), ...(flags.min ?? [])]);
  // Whoever reads only the JSON's figures must still hear of it. Nothing else makes them all meaningless.
  for (const { cause, reason, remedy } of evaluation.undecided)
    if (flags.format === 'json' || cause === 'own_recording')
      note(`warning: the result is undecided. ${reason} ${remedy}`);

  if (out !== undefined) {
    const title = `Evaluation of ${listSome(
      logs.map((log) => basename(log)),
      3,
    )} on ${vehicle}`;
    const page = async (): Promise<string> => {
      const isSimulated = await holdsSimulation(uploads);
      const data: PageData = { title, isSimulated, ...pageDataOf(evaluation, samples, limits) };
      return renderPage({ title, entry: 'evaluation', data });
    };
    await writeOutput(out, writer?.(sampleColumns(evaluation, samples)) ?? (await page()));
    note(`Wrote ${out}`);
  }
  print(
    flags.format === 'json'
      ? JSON.stringify({ vehicle, ...evaluation, limits }, null, 2)
      : summarise(evaluation, limits, LISTED).map(sectionText).join('\n\n'),
  );
  const failed = limits.filter(({ passed }) => !passed).map(({ figure }) => figure);
  if (failed.length > 0) throw new UserError(`Limits not met: ${failed.join(', ')}.`);
}

export function register(program: Command): void {
  withLogOptions(program.command('evaluate'))
    .description('compare the logs of a localisation system with the ground truth')
    .argument('<log...>', "times with coordinates, edge positions, ETCS position reports or an odometer's distance")
    .option('--from <day>', 'first operating day; runs that the logs miss then count against coverage', dayOption)
    .option('--to <day>', 'last operating day, likewise', dayOption)
    .option('--antenna-right <m>', 'the antenna, to the right of the way the coach faces', finite)
    .option('--train-length <m>', 'between the two front ends, for reports with a change of cab', positive)
    .option('--map-offset <east,north>', "m to add to the map's coordinates", mapOffsetOption)
    .option('--remove-clock-offset [s]', 'take the estimated offset, or this one, off its timestamps', finite)
    .option('--alert-limit <m>', 'classify the samples by their protection levels', positive)
    .option(
      '--track-tolerance <m>',
      'coordinates this near the driven track are on it',
      positive,
      DEFAULT_OPTIONS.trackTolerance,
    )
    .option('--outage <s>', 'a longer time with no position is an outage (default: 2.5 usual intervals)', positive)
    .option('--max <figure=value>', 'exit with 1 above this, as in alongTrack.p95=2; repeatable', limitOption('max'))
    .option(
      '--min <figure=value>',
      'exit with 1 below this, as in trackSelectivity.share=0.99; repeatable',
      limitOption('min'),
    )
    .addOption(new Option('--format <format>', 'of the summary').choices(['table', 'json']).default('table'))
    .option('--out <file>', 'a page (.html), or a row per sample (.csv, .parquet, .geojson)')
    .action(run);
}
