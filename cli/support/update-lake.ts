import { extname } from 'node:path';
import { SingleBar } from 'cli-progress';
import type { StageName } from '../../shared/pipeline/jobs.ts';
import { readStatus } from '../../shared/pipeline/status.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { type LocalRunOptions, runLocally } from '../../shared/runtime/local/run.ts';
import { printSummary } from './summary.ts';
import { note } from './terminal.ts';

const LABELS: Partial<Record<StageName, string>> = {
  map: 'Compiling maps',
  preprocess: 'Preprocessing runs',
  integrity: 'Scoring days',
};

export async function updateLake(
  uploads: string,
  lake: string,
  reprocess?: LocalRunOptions['reprocess'],
): Promise<void> {
  const bar = new SingleBar({ format: '{label} {bar} {value}/{total}', clearOnComplete: true, linewrap: true });
  const reports = await runLocally(uploads, lake, {
    reprocess,
    workerFile: new URL(`./worker${extname(import.meta.url)}`, import.meta.url),
    onWait: () => note(`Waiting for another run on ${lake} to end.`),
    onProgress(stage, done, total) {
      if (done === 1) bar.start(total, 0, { label: LABELS[stage] });
      bar.update(done);
      if (done < total) return;
      bar.stop();
      note(`${LABELS[stage]}: ${done}/${total}`);
    },
  }).finally(() => bar.stop());
  const store = new FolderStore(lake);
  const isClean = await printSummary(
    store,
    await readStatus(store, new FolderStore(uploads, { listOnce: true })),
    reports,
  );
  if (!isClean) process.exitCode = 1;
}
