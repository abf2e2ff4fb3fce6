import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { appendFile, mkdir, readdir, readFile, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, UserError } from '../base/errors.ts';
import { listSome } from '../base/wording.ts';
import type { SimulationOptions } from './options.ts';
import { simulate, type SimulatedFile, type Simulation } from './simulate.ts';

/** Names each file before it is begun, and again with its digest when it is whole. */
const JOURNAL_KEY = 'simulation/written.jsonl';

/** Each file is written here first, so that no half of a recording is ever taken for a run. */
export const PARTIAL_KEY = 'simulation/.railtruth-partial';

/** What a file manager leaves in any folder it shows, and what a killed simulation does. */
const CLUTTER = [basename(PARTIAL_KEY), '.DS_Store', 'Thumbs.db', 'desktop.ini'];

const CHARACTERS_PER_WRITE = 1 << 18;

interface JournalEntry {
  key: string;
  sha1?: string;
}

/** Simulates into `folder`, which must be new, empty, or hold only an unchanged earlier simulation. */
export async function writeSimulation(folder: string, options: SimulationOptions = {}): Promise<Simulation> {
  const simulation = simulate(options);
  await writeSimulatedFiles(folder, simulation.files());
  return simulation;
}

/** Replaces an earlier simulation in `folder` by `files`, and refuses a folder that holds anything else. */
export async function writeSimulatedFiles(folder: string, files: Iterable<SimulatedFile>): Promise<void> {
  await removeEarlierSimulation(folder);
  const journal = join(folder, JOURNAL_KEY);
  const log = (entry: JournalEntry): Promise<void> => appendFile(journal, `${JSON.stringify(entry)}\n`);
  await mkdir(dirname(journal), { recursive: true });
  await writeFile(journal, '');
  for (const file of files) {
    const path = join(folder, file.key);
    const hash = createHash('sha1');
    await log({ key: file.key });
    await mkdir(dirname(path), { recursive: true });
    await writeFile(
      join(folder, PARTIAL_KEY),
      batches(file.chunks(), (bytes) => hash.update(bytes)),
    );
    await rename(join(folder, PARTIAL_KEY), path);
    await log({ key: file.key, sha1: hash.digest('hex') });
  }
}

function* batches(chunks: Iterable<string>, observe: (bytes: Buffer) => void): Generator<Buffer> {
  let text = '';
  const flush = (): Buffer => {
    const bytes = Buffer.from(text);
    observe(bytes);
    text = '';
    return bytes;
  };
  for (const chunk of chunks) {
    text += chunk;
    if (text.length >= CHARACTERS_PER_WRITE) yield flush();
  }
  yield flush();
}

async function removeEarlierSimulation(folder: string): Promise<void> {
  const refuse = (problem: string): never => {
    throw new UserError(`${folder} ${problem}. Nothing was written. Simulate into a new or empty folder.`);
  };
  const written = await readJournal(folder);
  const found: string[] = [];
  const folders: string[] = [];
  const visit = async (prefix: string): Promise<void> => {
    const entries = await readdir(join(folder, prefix), { withFileTypes: true }).catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT') return [];
      if (codeOf(error) === 'ENOTDIR') refuse('is not a folder');
      throw error;
    });
    const isOurs = (key: string): boolean => written.has(key.normalize());
    const files = entries.filter((entry) => !entry.isDirectory() && !CLUTTER.includes(entry.name));
    const foreign = files
      .filter((entry) => !entry.isFile() || !isOurs(prefix + entry.name))
      .map(({ name }) => prefix + name);
    if (foreign.length > 0) refuse(`holds files that no simulation wrote: ${listSome(foreign, 3)}`);
    found.push(...files.map(({ name }) => prefix + name));
    for (const { name } of entries.filter((entry) => entry.isDirectory())) {
      await visit(`${prefix}${name}/`);
      folders.push(prefix + name);
    }
  };
  await visit('');

  for (const key of found) {
    const expected = written.get(key.normalize());
    if (expected && expected !== (await digestOf(join(folder, key))))
      refuse(`holds ${key}, which was changed after it was simulated`);
  }
  // The journal stays until last, so that an interrupted removal can be taken up again.
  for (const key of found) if (key !== JOURNAL_KEY) await rm(join(folder, key));
  const keys = [...written.keys()];
  for (const name of folders.filter((name) => keys.some((key) => key.startsWith(`${name.normalize()}/`)))) {
    await rmdir(join(folder, name)).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOTEMPTY') throw error;
    });
  }
}

/** Each written key with its digest, which an unfinished file lacks. Without a readable journal, nothing is ours. */
async function readJournal(folder: string): Promise<Map<string, string | undefined>> {
  try {
    const lines = (await readFile(join(folder, JOURNAL_KEY), 'utf8')).split('\n').filter(Boolean);
    const entries = [...lines.map((line) => JSON.parse(line) as JournalEntry), { key: JOURNAL_KEY }];
    return new Map(entries.map(({ key, sha1 }: JournalEntry) => [key.normalize(), sha1]));
  } catch {
    return new Map();
  }
}

async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha1');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex');
}
