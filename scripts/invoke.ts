import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { SQSEvent } from 'aws-lambda';
import { Command } from 'commander';
import { note, print } from '../cli/support/terminal.ts';
import { textTable } from '../cli/support/text-table.ts';
import { dispatchHandler, stageHandler } from '../lambdas/handlers.ts';
import { parseJob, parseNotification } from '../lambdas/messages.ts';
import { messageOf, UserError } from '../shared/base/errors.ts';
import { LAKE_FOLDERS } from '../shared/lake/layout.ts';
import type { ObjectStore } from '../shared/lake/object-store.ts';
import { dispatch, dispatchSweep } from '../shared/pipeline/dispatch/dispatch.ts';
import {
  isJob,
  type Job,
  type Message,
  STAGE_NAMES,
  type StageContext,
  type StageName,
  type Sweep,
} from '../shared/pipeline/jobs.ts';
import { anyStage, runJob } from '../shared/pipeline/stages/run-job.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';
import { writeSimulation } from '../shared/simulation/write.ts';

/** npm runs scripts in the project's folder, and tells where it was called. */
const fromCaller = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);

/** The messages in an SQS event, or the bare S3 notification as one message. */
function readMessages(file: string): { body: string; job?: Job }[] {
  try {
    const text = readFileSync(fromCaller(file), 'utf8');
    const { Records } = JSON.parse(text) as Partial<SQSEvent>;
    return (Records?.[0]?.body ? Records.map(({ body }) => body) : [text]).map((body) => {
      if ('stage' in (JSON.parse(body) as object)) return { body, job: parseJob(body) };
      parseNotification(body);
      return { body };
    });
  } catch (error) {
    throw new UserError(`${file}: ${messageOf(error)} Give an S3 or SQS event, like those in events/.`);
  }
}

/** The folder as if these files were not in it. */
function without(folder: string, keys: string[]): ObjectStore {
  return new (class extends FolderStore {
    override list: ObjectStore['list'] = async (prefix) =>
      (await super.list(prefix)).filter(({ key }) => !keys.includes(key));
    override head: ObjectStore['head'] = async (key) => (keys.includes(key) ? undefined : super.head(key));
  })(folder);
}

/** Does `start`, and then every job that follows from it. */
async function drain(
  stores: Omit<StageContext, 'send'>,
  start: (context: StageContext) => Promise<unknown>,
  work: (context: StageContext, job: Job) => Promise<unknown>,
): Promise<void> {
  const sent = new Map<string, Message>();
  const send = async (messages: Message[]): Promise<void> => {
    for (const message of messages.flatMap((own): Message[] => (own.stage === 'backfill' ? own.jobs : [own])))
      sent.set(JSON.stringify(message), message);
  };
  const context: StageContext = { ...stores, send };
  await start(context);
  // The earliest stage goes first, so that the later ones do their work once.
  const rank = ([, message]: [string, Message]): number => (isJob(message) ? STAGE_NAMES.indexOf(message.stage) : -1);
  while (sent.size > 0) {
    const [text, message] = [...sent].reduce((best, other) => (rank(other) < rank(best) ? other : best));
    sent.delete(text);
    await (isJob(message) ? work(context, message) : dispatchSweep(context, message as Sweep));
  }
}

async function deliver(context: StageContext, body: string, stage?: StageName): Promise<void> {
  process.env.POWERTOOLS_SERVICE_NAME = stage ?? 'dispatch';
  const handler = stage ? stageHandler(stage, anyStage, context) : dispatchHandler(context);
  const event = { Records: [{ body, messageId: randomUUID(), attributes: {} }] } as SQSEvent;
  const { batchItemFailures } = await handler(event);
  if (batchItemFailures.length > 0)
    throw new UserError('A job failed, and AWS would retry it. The log above says why.');
}

async function invoke(eventFile: string, uploadsFolder: string | undefined): Promise<void> {
  const messages = readMessages(eventFile);
  const changes = messages.flatMap(({ body, job }) => (job ? [] : parseNotification(body)));
  const keysOf = (isRemoval: boolean): string[] =>
    changes.filter((c) => c.isRemoval === isRemoval).map(({ key }) => key);
  if (uploadsFolder && !existsSync(fromCaller(uploadsFolder)))
    throw new UserError(`The uploads folder ${uploadsFolder} does not exist. Check the path.`);
  const scratch = mkdtempSync(join(tmpdir(), 'railtruth-invoke-'));
  const folder = uploadsFolder ? fromCaller(uploadsFolder) : await sampleUploads(join(scratch, 'uploads'));
  const lake = new FolderStore(join(scratch, 'lake'));
  const keys = (await new FolderStore(folder).list('')).map(({ key }) => key);
  const missing = keysOf(false).find((key) => !keys.includes(key));
  if (missing)
    throw new UserError(
      `The event names ${missing}, which is not in ${folder}. Give the folder that holds it after the event.`,
    );

  // The lake as it stood before the event.
  await drain({ uploads: without(folder, keysOf(false)), lake }, (context) => dispatch(context, { keys }), runJob);
  const before = new Map((await lake.list(LAKE_FOLDERS.tables)).map(({ key, version }) => [key, version]));
  await drain(
    { uploads: without(folder, keysOf(true)), lake },
    async (context) => {
      for (const { body, job } of messages) await deliver(context, body, job?.stage);
    },
    (context, job) => deliver(context, JSON.stringify(job), job.stage),
  );

  const rows: string[][] = [];
  for (const { key, size, version } of await lake.list(LAKE_FOLDERS.tables)) {
    if (before.get(key) !== version) rows.push([before.has(key) ? 'replaced' : 'written', key, String(size)]);
    before.delete(key);
  }
  for (const key of before.keys()) rows.push(['removed', key, '']);
  print(rows.length > 0 ? textTable(['change', 'file', 'bytes'], rows, (column) => column === 2) : 'No table changed.');
  print(`To look at the results: npx railtruth query "SELECT * FROM runs" --lake ${lake.root}`);
}

/** The files that the events in events/ name. */
async function sampleUploads(folder: string): Promise<string> {
  note('The uploads are simulated.');
  await writeSimulation(folder, { preset: 'tiny', vehicle: 'MEWA12', truth: false });
  const store = new FolderStore(folder);
  // The first ride's own recording stands in for the log of a receiver.
  for (const file of await store.list('recordings/MEWA12/2025-01-13-1.'))
    await store.write('candidates/gnss/MEWA12/2025-01-13-1.csv', store.stream(file));
  for (const file of await store.list('')) {
    if (!file.key.includes('/2025-01-13-2.')) continue;
    await store.write(file.key.replace('2025-01-13-2', 'Zürich HB + zurück'), store.stream(file));
    await store.delete(file.key);
  }
  return folder;
}

process.env.POWERTOOLS_METRICS_DISABLED ??= 'true';
try {
  await new Command('npm run invoke --')
    .description('Give an event to the Lambda handlers, with folders for buckets, and show which tables change.')
    .argument('<event>', 'an S3 or SQS event as JSON, such as events/recording-created.json')
    .argument('[uploads]', 'the folder that stands for the uploads bucket (default: simulated data)')
    .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
    .action(invoke)
    .parseAsync();
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  note(error.message);
  process.exitCode = 1;
}
