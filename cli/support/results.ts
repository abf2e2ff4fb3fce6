import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { UserError } from '../../shared/base/errors.ts';
import { isDay } from '../../shared/base/operating-day.ts';
import { LAKE_MARKER_KEY } from '../../shared/lake/layout.ts';
import { readMarker } from '../../shared/lake/marker.ts';
import type { ObjectStore } from '../../shared/lake/object-store.ts';
import type { SqlEngine } from '../../shared/lake/sql/engine.ts';
import { namingDays } from '../../shared/lake/sql/named-days.ts';
import type { Selection } from '../../shared/lake/sql/selection.ts';
import { damageMessage } from '../../shared/lake/work-files.ts';
import type { StageContext } from '../../shared/pipeline/jobs.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { uploadsFolderOf } from '../../shared/runtime/local/run.ts';
import { UploadsFolder } from '../../shared/runtime/local/uploads-folder.ts';
import { note } from './terminal.ts';

export interface ResultsOptions {
  lake: string;
  stack?: string;
}

/** A local lake or a deployment. */
export interface Results {
  lake: ObjectStore;
  uploads?: ObjectStore;
  engine(options: { isUsersSql?: boolean }): Promise<SqlEngine>;
  /** Only a deployment has these. */
  firstDay?: string;
  send?: StageContext['send'];
}

export function withResultsOptions(command: Command): Command {
  return command
    .option('--lake <dir>', 'a local lake', './lake')
    .addOption(new Option('--stack <name>', 'a deployment on AWS').conflicts('lake'));
}

export function dayOption(text: string): string {
  if (!isDay(text)) throw new InvalidArgumentError('Give a day as YYYY-MM-DD.');
  return text;
}

export async function openResults({ lake: folder, stack }: ResultsOptions): Promise<Results> {
  if (stack !== undefined) return (await import('../../shared/runtime/aws/deployment.ts')).openDeployment(stack, note);
  if (!existsSync(folder)) {
    throw new UserError(
      `There is no lake at ${folder}. Make one with "railtruth run <uploads> --lake ${folder}", or give --lake or --stack.`,
    );
  }
  const lake = new FolderStore(folder);
  const warnOfDamage = (key: string): void => note(`warning: ${damageMessage([key])}`);
  const marker = await readMarker(lake);
  if (marker === 'damaged') warnOfDamage(LAKE_MARKER_KEY);
  else if (marker !== 'present' && marker !== 'earlier')
    note(`warning: nothing has been processed into ${folder} yet.`);
  const uploads = await uploadsFolderOf(lake, warnOfDamage);
  return {
    lake,
    uploads: uploads !== undefined && existsSync(uploads) ? new UploadsFolder(uploads) : undefined,
    engine: async ({ isUsersSql }) =>
      (await import('../../shared/runtime/local/duckdb-engine.ts')).openDuckDb(lake, !isUsersSql),
  };
}

export async function withEngine<T>(
  options: ResultsOptions & Selection & { isUsersSql?: boolean },
  action: (engine: SqlEngine, results: Results) => Promise<T>,
): Promise<T> {
  const results = await openResults(options);
  const bare = await results.engine(options);
  // What a user typed runs as it is.
  const engine = options.stack === undefined || options.isUsersSql ? bare : namingDays(bare, results.lake, options);
  try {
    return await action(engine, results);
  } finally {
    await engine.close();
  }
}
