import { extname } from 'node:path';
import { UserError } from '../../shared/base/errors.ts';
import { countOf, formatCount, listSome } from '../../shared/base/wording.ts';
import { runName } from '../../shared/lake/layout.ts';
import type { StageName } from '../../shared/pipeline/jobs.ts';
import { pointsIn, type PublishedDay } from '../../shared/pipeline/published.ts';
import type { Removal } from '../../shared/pipeline/removals.ts';
import { readStatus } from '../../shared/pipeline/status/lake-status.ts';
import { localContext } from '../../shared/runtime/local/batch.ts';
import { withScratchFolder } from '../../shared/runtime/local/interruption.ts';
import { type LocalRunOptions, runLocally } from '../../shared/runtime/local/run.ts';
import { ProgressBar } from './progress.ts';
import { printSummary } from './summary.ts';
import { canAsk, isConfirmed, note, print } from './terminal.ts';

const LABELS: Partial<Record<StageName, string>> = {
  map: 'Compiling maps',
  preprocess: 'Preprocessing runs',
  integrity: 'Scoring days',
  log: 'Reading logs',
  evaluate: 'Evaluating days',
};

export interface UpdateOptions extends Pick<LocalRunOptions, 'reprocess'> {
  lake: string;
  dryRun?: boolean;
  /** Ask nothing. */
  yes?: boolean;
}

export function updateLake(uploads: string, options: UpdateOptions): Promise<void> {
  return options.dryRun ? withScratchFolder((scratch) => update(uploads, options, scratch)) : update(uploads, options);
}

async function update(uploads: string, { lake, reprocess, yes }: UpdateOptions, scratch?: string): Promise<void> {
  const bar = new ProgressBar();
  let before: PublishedDay[] = [];
  const reports = await runLocally(uploads, lake, {
    reprocess,
    scratch,
    workerFile: new URL(`./worker${extname(import.meta.url)}`, import.meta.url),
    onWait: () => note(`Waiting for another run on ${lake} to end.`),
    async onStart(published, removals) {
      before = published;
      if (!yes && scratch === undefined) await confirmRemovals(lake, pointsIn(published), removals);
    },
    onProgress: (stage, done, total) => bar.show(LABELS[stage] ?? stage, done, total),
  }).finally(() => bar.stop());
  const stores = localContext({ uploads, lake, scratch });
  if (scratch !== undefined) print(`This is a dry run: ${lake} is unchanged. A real run would end like this.`);
  if (!printSummary(await readStatus(stores.lake, stores.uploads), before, reports)) process.exitCode = 1;
}

/** Scripts are not asked. They learn of removals from the summary. */
async function confirmRemovals(lake: string, points: number, removals: Removal[]): Promise<void> {
  const going = removals.reduce((sum, removal) => sum + removal.points, 0);
  if (2 * going <= points || !canAsk()) return;
  note(
    `This removes ${formatCount(going)} of the ${countOf(points, 'point')} in ${lake}, since the uploads lack the files of ${countOf(removals.length, 'run')}: ${listSome(removals.map(runName))}.`,
  );
  if (!(await isConfirmed('Remove them?')))
    throw new UserError('The lake is unchanged. Give other uploads their own --lake.');
}
