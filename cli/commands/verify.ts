import { type Command, Option } from 'commander';
import { UserError } from '../../shared/base/errors.ts';
import { countOf, formatCount, listSome } from '../../shared/base/wording.ts';
import { dayName } from '../../shared/lake/layout.ts';
import { readMarker } from '../../shared/lake/marker.ts';
import { isSelectedDay, type Selection } from '../../shared/lake/sql/selection.ts';
import { readPublished } from '../../shared/pipeline/published.ts';
import { presentFreeze } from '../../shared/pipeline/source.ts';
import { describeFaults } from '../../shared/pipeline/status/table-faults.ts';
import { dayOption, openResults, type ResultsOptions, withResultsOptions } from '../support/results.ts';
import { print } from '../support/terminal.ts';

interface Options extends ResultsOptions, Selection {
  format: 'text' | 'json';
}

export function register(program: Command): void {
  withResultsOptions(program.command('verify'))
    .description('check that the tables are as they were written; changes nothing')
    .option('--from <day>', 'first operating day', dayOption)
    .option('--to <day>', 'last operating day', dayOption)
    .option('--vehicle <name>', 'only this vehicle')
    .addOption(new Option('--format <format>', 'how to print it').choices(['text', 'json']).default('text'))
    .action(verify);
}

async function verify(options: Options): Promise<void> {
  const { lake, uploads } = await openResults(options);
  const { days, foreignKeys } = await readPublished(lake, { depth: 'all', isChosen: isSelectedDay(options) });
  const isNarrowed = (options.from ?? options.to ?? options.vehicle) !== undefined;
  // A mistyped folder or name must not pass for a whole lake.
  if (days.length + foreignKeys.length === 0 && (isNarrowed || (await readMarker(lake)) === 'absent'))
    throw new UserError('There are no tables to verify. Check the lake, the days and the vehicle.');
  const damagedTables = await describeFaults(lake, days, await presentFreeze(lake, uploads));
  const unfinishedDays = days.filter(({ isChanging }) => isChanging).map(dayName);
  const files = days.reduce((sum, day) => sum + day.files.length, 0);
  const withoutChecksum = days.reduce((sum, day) => sum + day.unchecked, 0);
  const isWhole = damagedTables.length + unfinishedDays.length + foreignKeys.length === 0;
  if (!isWhole) process.exitCode = 1;
  if (options.format === 'json') {
    const answer = { isWhole, files, withoutChecksum, damagedTables, unfinishedDays, foreignFiles: foreignKeys };
    return print(JSON.stringify(answer, null, 2));
  }

  const command = options.stack === undefined ? '"railtruth run"' : '"railtruth reprocess"';
  for (const { message } of damagedTables) print(`damaged: ${message}`);
  for (const key of foreignKeys)
    print(`foreign: ${key} is unreadable, or railtruth did not write it. Restore it, or move it out of tables/.`);
  if (unfinishedDays.length > 0)
    print(
      `unfinished: the tables of ${listSome(unfinishedDays)} are being replaced. If nothing is at work, use ${command}. If that does not finish a frozen day, lower frozenBefore.`,
    );
  const checked = `${countOf(files, 'table file')} of ${countOf(days.length, 'day')}`;
  print(
    isWhole ? `Read ${checked}, and found no damage.` : `Read ${checked}. The tables are not as they were written.`,
  );
  if (withoutChecksum > 0)
    print(
      `Without a checksum, and so only checked for being readable: ${formatCount(withoutChecksum)}. ${command} adds checksums.`,
    );
}
