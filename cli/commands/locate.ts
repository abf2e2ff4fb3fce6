import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import { csvRows, jsonRows, ROW_WRITERS } from '../../shared/analysis/export/row-files.ts';
import { keptColumns, locationColumns, withNumbers } from '../../shared/analysis/location/columns.ts';
import { LakeTruth } from '../../shared/pipeline/status/lake-truth.ts';
import { type Locations, locateTimes } from '../../shared/truth/location/locate.ts';
import { readTimes } from '../../shared/analysis/location/times-file.ts';
import { hasTruth } from '../../shared/truth/location/truth.ts';
import { UsageError } from '../../shared/base/errors.ts';
import { countOf, formatCount, formatPercent } from '../../shared/base/wording.ts';
import { writeOutput } from '../../shared/runtime/local/output-file.ts';
import { requireFreeTarget } from '../../shared/runtime/local/output-guard.ts';
import { openResults } from '../support/results.ts';
import { note, printAll } from '../support/terminal.ts';
import { logFormatOf, type LogOptions, readUserLog, settingsIfKnown, withLogOptions } from '../support/user-logs.ts';

const PRINTERS = { csv: csvRows, json: jsonRows };

interface Flags extends LogOptions {
  format?: keyof typeof PRINTERS;
}

export function register(program: Command): void {
  withLogOptions(program.command('locate'))
    .description('say where the train was at each time of a file')
    .argument('<times>', 'any log with a time in each row; its other columns are kept')
    .addOption(new Option('--format <format>', 'print the rows so (default: csv)').choices(Object.keys(PRINTERS)))
    .option('--out <file>', 'write the rows as .csv, .parquet or .geojson')
    .action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const { out, format = out === undefined ? 'csv' : undefined } = flags;
  const writer = ROW_WRITERS[extname(out ?? '').toLowerCase()];
  if (out !== undefined && !writer)
    throw new UsageError(`Give --out one of the extensions ${Object.keys(ROW_WRITERS).join(', ')}.`);
  const { lake, uploads } = await openResults(flags);
  if (out !== undefined) await requireFreeTarget(out, uploads, path);
  const logFormat = await logFormatOf(flags, await settingsIfKnown(uploads));
  const times = await readUserLog(path, (file) => readTimes(file, logFormat));
  const truth = new LakeTruth(lake, flags.vehicle);
  const locations = await locateTimes(truth, times.epochUs, flags);
  if (locations.runId.every((id) => id === null)) {
    const sorted = times.epochUs.filter(Number.isFinite).sort();
    const spans = await truth.describeMiss([sorted[0], sorted[sorted.length - 1]]);
    note(`warning: no time lies within a run of ${flags.vehicle}. Check the file's time zone and --vehicle.\n${spans}`);
  }

  const own = locationColumns(locations);
  const kept = keptColumns(own, times.columns);
  const columnsFor = (chosen: unknown): typeof own => [...own, ...(chosen === csvRows ? kept : kept.map(withNumbers))];
  if (out !== undefined && writer) {
    await writeOutput(out, writer(columnsFor(writer)));
    note(`Wrote ${out}.`);
  }
  if (format) await printAll(PRINTERS[format](columnsFor(PRINTERS[format])));
  for (const line of summaryOf(locations)) note(line);
}

function summaryOf(locations: Locations): string[] {
  const { basis, bound } = locations;
  const counts = locations.counts();
  const listed = (isLocated: boolean): string =>
    counts.flatMap(([name, count]) => (hasTruth(name) === isLocated ? `${formatCount(count)} ${name}` : [])).join(', ');
  const located = counts.reduce((sum, [name, count]) => sum + (hasTruth(name) ? count : 0), 0);
  const unbounded = basis.reduce((sum, name, row) => sum + Number(hasTruth(name) && Number.isNaN(bound[row])), 0);
  const share = formatPercent(located / basis.length);
  return [
    `Located ${formatCount(located)} of ${countOf(basis.length, 'time')} (${share})${located > 0 ? `: ${listed(true)}` : ''}.`,
    ...(located < basis.length ? [`No truth: ${listed(false)}.`] : []),
    ...(unbounded > 0
      ? [
          `warning: the truth has no bound at ${countOf(unbounded, 'time')}, and may be metres off along the track. Only "method": "refined" gives bounds, and bridges slides and drifts.`,
        ]
      : []),
  ];
}
