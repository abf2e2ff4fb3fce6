import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { explained } from '../../base/system-errors.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

interface Cleanup {
  /** Ends whatever else may still write, such as other threads. */
  stop?(): Promise<void>;
  remove(): void;
}

const cleanups = new Set<Cleanup>();

async function interrupt(signal: NodeJS.Signals): Promise<void> {
  // Another listener, such as the one that stops an Athena query, ends the work with an error instead.
  if (process.listenerCount(signal) > 1) return;
  await Promise.all([...cleanups].map(async (cleanup) => cleanup.stop?.()));
  for (const cleanup of cleanups) cleanup.remove();
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
}

const onSignal = (signal: NodeJS.Signals): void => void interrupt(signal);

/** Does the work, and cleans up after it, also if it fails or the user interrupts it. */
export async function withCleanup<T>(work: () => Promise<T>, cleanup: Cleanup): Promise<T> {
  if (cleanups.size === 0) for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  cleanups.add(cleanup);
  try {
    return await work();
  } finally {
    await cleanup.stop?.();
    cleanups.delete(cleanup);
    if (cleanups.size === 0) for (const signal of SIGNALS) process.off(signal, onSignal);
    cleanup.remove();
  }
}

/** Gives the work a new temporary folder, and removes it afterwards. */
export async function withScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  let folder: string;
  try {
    folder = mkdtempSync(join(tmpdir(), 'railtruth-'));
  } catch (error) {
    throw explained(error, `The temporary folder ${tmpdir()} cannot be written`);
  }
  return withCleanup(() => work(folder), { remove: () => rmSync(folder, { recursive: true, force: true }) });
}
