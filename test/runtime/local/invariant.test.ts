import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { readPublished } from '../../../shared/pipeline/published.ts';
import { lossesBetween } from '../../../shared/pipeline/removals.ts';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../../shared/runtime/local/run.ts';
import { damageAtRandom, randomChanges, REFUSED } from '../../pipeline/chaos-changes.ts';
import { picker } from '../../pipeline/chaos-schedule.ts';
import { playFrozenHistory } from '../../pipeline/frozen-schedule.ts';
import { SCHEDULES } from '../../support/damage.ts';
import { scratchFolder, writeFiles } from '../../support/files.ts';
import { lakeFrom, statusOf, tableFiles } from '../../support/lake.ts';
import { runFiles, straightLineMap } from '../../support/straight-line.ts';

/** After so many writes and deletions, no more get through, as if the process had died. */
function dieAfter(count) {
  for (const method of ['write', 'delete']) {
    const original = FolderStore.prototype[method];
    jest.spyOn(FolderStore.prototype, method).mockImplementation(function (...args) {
      return count-- > 0 ? original.apply(this, args) : Promise.reject(new Error('died'));
    });
  }
}

async function runAndPerhapsDie(uploads, lake, pick) {
  if (pick(3) === 0) dieAfter(pick(30));
  const reports = await runLocally(uploads, lake).catch((error) => {
    expect(error.message).toMatch(/^died$|^settings.json|has no files in/);
    return [{ result: 'failed' }];
  });
  jest.restoreAllMocks();
  return reports;
}

function changeFile(uploads, key, text) {
  if (text === undefined) rmSync(join(uploads, key), { force: true });
  else writeFiles(uploads, { [key]: text });
}

const publishedIn = async (lake) => (await readPublished(new FolderStore(lake))).days;

/** The runs that must keep their rows: their files are those with which they were published, and so are the maps. */
const isUntouchedBy = (changes) => (run) =>
  changes.every(([key, text]) =>
    key.startsWith('maps/') ? text === REFUSED : key !== 'settings.json' && !key.includes(run.vehicle),
  );

async function playLocally(seed) {
  const pick = picker(seed);
  const changes = randomChanges(pick);
  const [uploads, lake] = [scratchFolder(), scratchFolder()];
  // What has changed since the lake was last up to date.
  let unsettled = [];
  for (let count = 8; changes.length > 0; count = 1 + pick(4)) {
    for (const [key, text] of changes.splice(0, count)) {
      changeFile(uploads, key, text);
      unsettled.push([key, text]);
    }
    const before = await publishedIn(lake);
    if (pick(2) === 0) await damageAtRandom(new FolderStore(lake), pick);
    const reports = await runAndPerhapsDie(uploads, lake, pick);
    expect(lossesBetween(before, await publishedIn(lake)).filter(isUntouchedBy(unsettled))).toEqual([]);
    if (reports.every(({ result }) => result !== 'failed') && (await statusOf(lake)).refusals.length === 0)
      unsettled = [];
  }
  await runLocally(uploads, lake);
  const clean = await lakeFrom(uploads);
  expect(tableFiles(lake)).toEqual(tableFiles(clean));
  const { runs, outOfDate } = await statusOf(lake, uploads);
  expect([outOfDate, runs.filter(({ status }) => status === 'pending')]).toEqual([[], []]);
  for (const folder of [uploads, lake, clean]) rmSync(folder, { recursive: true });
}

// Folders are slower than memory, so they get a quarter as many schedules as the queues.
test.each(Array.from({ length: Math.ceil(SCHEDULES / 4) }, (_, seed) => seed))(
  'whatever is changed, damaged or interrupted, no row goes without cause, and the tables end as those of one clean run: seed %i',
  playLocally,
);

function folderSite(pick) {
  const [uploads, lake] = [scratchFolder(), scratchFolder()];
  return {
    lake: new FolderStore(lake),
    async change(changes, afterChange) {
      for (const [i, [key, text]] of changes.entries()) {
        changeFile(uploads, key, text);
        await afterChange?.();
        if (pick(4) === 0 && i < changes.length - 1) await runAndPerhapsDie(uploads, lake, pick);
      }
      await runLocally(uploads, lake);
    },
    /** Another folder takes the place of the open days, until the lake's own comes back. */
    async swapUploads() {
      await runAndPerhapsDie(
        scratchFolder({ ...straightLineMap(), ...runFiles('X/x', { start: '2019-06-01T06:00:00Z' }) }),
        lake,
        pick,
      );
      await runLocally(uploads, lake);
    },
    reprocess: () => runLocally(uploads, lake, { reprocess: {} }),
  };
}

test.each(Array.from({ length: Math.ceil(SCHEDULES / 10) }, (_, seed) => seed))(
  'a frozen lake keeps each sample once: seed %i',
  async (seed) => {
    const pick = picker(seed);
    await playFrozenHistory(folderSite(pick), pick);
  },
);
