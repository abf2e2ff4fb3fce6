import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import { compareSystems, type SystemComparison } from '../../shared/analysis/comparison/compare.ts';
import { comparisonPageOf } from '../../shared/analysis/comparison/page-data.ts';
import {
  readRequirementSet,
  type RequirementSet,
  requirementsOf,
  SHIPPED_SETS,
  shippedSet,
} from '../../shared/analysis/comparison/requirements.ts';
import type { ComparisonOptions } from '../../shared/analysis/comparison/scope.ts';
import { countedVerdicts, verdictRows } from '../../shared/analysis/comparison/verdict-table.ts';
import { wrapped } from '../../shared/analysis/findings/text.ts';
import { renderPage } from '../../shared/analysis/page/render.ts';
import { holdsSimulation } from '../../shared/analysis/report/quality.ts';
import { UsageError, UserError } from '../../shared/base/errors.ts';
import { countOf, listSome } from '../../shared/base/wording.ts';
import { readStatus } from '../../shared/pipeline/status/lake-status.ts';
import { localFile } from '../../shared/runtime/local/local-file.ts';
import { writeOutput } from '../../shared/runtime/local/output-file.ts';
import { requireFreeTarget } from '../../shared/runtime/local/output-guard.ts';
import { type ResultsOptions, withEngine } from '../support/results.ts';
import { withSelectionOptions } from '../support/selection.ts';
import { note, print } from '../support/terminal.ts';
import { textTable } from '../support/text-table.ts';

interface Flags extends ResultsOptions, Omit<ComparisonOptions, 'systems'> {
  requirements?: string[];
  system?: string[];
  format: 'table' | 'json';
  out?: string;
}

const repeatable = (text: string, earlier: string[] = []): string[] => [...new Set([...earlier, text])];

async function setNamed(name: string): Promise<RequirementSet> {
  if (SHIPPED_SETS.includes(name)) return shippedSet(name);
  if (!existsSync(name))
    throw new UsageError(`There is no file ${name}. Give --requirements a file, or ${SHIPPED_SETS.join(' or ')}.`);
  return readRequirementSet(await localFile(name));
}

function asText(comparison: SystemComparison): string {
  const { scope, verdicts, notMeasured, distributions } = comparison;
  const table = textTable(
    ['requirement', 'area', ...scope.systems],
    verdictRows(comparison).map(({ requirement, area, cells }) => [
      requirement,
      area,
      ...cells.map(({ word }) => word),
    ]),
    () => false,
  );
  const errors = textTable(
    ['error', 'system', 'median', '95%', '99%', 'largest'],
    distributions.map(({ quantity, unit, system, p50, p95, p99, max }) => [
      `${quantity} (${unit})`,
      system,
      ...[p50, p95, p99, max].map((size) => size.toFixed(2)),
    ]),
    (column) => column > 1,
  );
  const reasons = scope.systems.map((system) => {
    const own = verdicts.filter((verdict) => verdict.system === system);
    return [
      `${system}: ${countedVerdicts(own)}`,
      ...own
        .filter(({ verdict }) => verdict !== 'met')
        .map(({ requirement, area, verdict, explanation }) => `${requirement}, ${area}: ${verdict}. ${explanation}`)
        .map((line) => wrapped('- ', line)),
      ...notMeasured
        .filter((lack) => lack.system === system)
        .map(({ requirement, reason }) => wrapped('- ', `${requirement}: not measured. ${reason}`)),
    ].join('\n');
  });
  const shared =
    distributions.length > 0
      ? `Over the time that the systems share:\n${errors}`
      : 'The systems share no compared time.';
  return [...reasons, shared, table].join('\n\n');
}

function asJson({ scope, verdicts, notMeasured, distributions, unreadLogs }: SystemComparison): string {
  const { systems, runsLeftOut } = scope;
  const sharedErrors = distributions.map((distribution) => ({ ...distribution, curve: undefined }));
  return JSON.stringify({ systems, verdicts, notMeasured, sharedErrors, runsLeftOut, unreadLogs }, null, 2);
}

/** A mistyped kind of area would otherwise get the general limit without a word. */
function warnOfUnseenAreas(sets: RequirementSet[], { scope }: SystemComparison): void {
  for (const { name, requirements } of sets.filter((set) => !SHIPPED_SETS.includes(set.name))) {
    const named = new Set(requirements.flatMap(({ limitIn }) => Object.keys(limitIn)));
    for (const kind of [...named].filter((own) => !scope.areas.includes(own)))
      note(`warning: ${name} has a limit in "${kind}", but the samples lie only in ${listSome(scope.areas)}.`);
  }
}

async function run(flags: Flags): Promise<void> {
  const { out, from, to } = flags;
  if (out !== undefined && extname(out).toLowerCase() !== '.html')
    throw new UsageError('Give --out a name that ends in .html.');
  if (from !== undefined && to !== undefined && from > to) throw new UsageError('--from is after --to. Swap them.');
  const sets = await Promise.all((flags.requirements ?? SHIPPED_SETS).map(setNamed));
  const requirements = requirementsOf(sets);
  const comparison = await withEngine(flags, async (engine, { lake, uploads }) => {
    if (out !== undefined) await requireFreeTarget(out, uploads);
    const { logs } = await readStatus(lake, uploads);
    const found = await compareSystems(engine, requirements, { ...flags, systems: flags.system }, logs);
    if (out === undefined) return found;
    const data = await comparisonPageOf(engine, found, { sets, isSimulated: await holdsSimulation(uploads) });
    await writeOutput(
      out,
      await renderPage({ title: 'Comparison of localisation systems', entry: 'comparison', data }),
    );
    note(`Wrote ${out}.`);
    return found;
  });
  const { verdicts, scope, unreadLogs } = comparison;
  if (scope.runsLeftOut.length > 0) {
    note(
      `warning: the verdicts leave out ${countOf(scope.runsLeftOut.length, 'run')} before or after all logs: ${listSome(scope.runsLeftOut, 3)}. Give --from and --to to count every run of those days.`,
    );
  }
  warnOfUnseenAreas(sets, comparison);
  print(flags.format === 'json' ? asJson(comparison) : asText(comparison));
  if (unreadLogs.length > 0) {
    const names = unreadLogs.map(({ log, status }) => `${log} (${status})`);
    throw new UserError(`Some logs are not judged: ${listSome(names, 3)}. "railtruth status" tells why.`);
  }
  if (verdicts.some(({ verdict }) => verdict !== 'met'))
    throw new UserError(`Not all requirements are met: ${countedVerdicts(verdicts)}.`);
  if (verdicts.length === 0) throw new UserError(`No requirement could be measured for ${listSome(scope.systems)}.`);
}

export function register(program: Command): void {
  withSelectionOptions(program.command('compare'))
    .description('judge the uploaded localisation systems by requirements')
    .option(
      '--requirements <name>',
      `${SHIPPED_SETS.join(', ')} or a JSON file; repeatable (default: both)`,
      repeatable,
    )
    .option('--system <name>', 'only this system; repeatable', repeatable)
    .option('--within-runs', 'leave out the samples that no run covers')
    .addOption(new Option('--format <format>', 'of the verdicts').choices(['table', 'json']).default('table'))
    .option('--out <file>', 'a page (.html)')
    .action(run);
}
