import { groupMapFiles, groupRunFiles, noRunFiles, versionValidOn } from '../lake/find-uploads.ts';
import { runName } from '../lake/layout.ts';
import type { StoredObject } from '../lake/object-store.ts';
import type { Settings } from '../model/settings.ts';
import type { RunId } from '../model/uploads.ts';
import { isBeforeFreeze } from './frozen.ts';
import type { PublishedDay } from './published.ts';

/** A published run that the next update will take out of the tables. */
export interface Removal extends RunId {
  points: number;
  /** The start of the key of the upload that is gone. */
  missing: string;
}

/** Returns a function that tells, by names alone, which upload a published run lacks: the start of its key. */
export function missingUploadFinder(
  uploaded: StoredObject[],
  settings: Settings,
): (id: RunId, firstDay: string) => string | undefined {
  const [runs, versions] = [groupRunFiles(uploaded), [...groupMapFiles(uploaded).keys()]];
  return (id, firstDay) => {
    const name = runName(id);
    const { recording, route } = runs.get(name)?.files ?? noRunFiles();
    if (recording.length === 0) return `recordings/${name}`;
    if (route.length === 0 && settings.missingRoute === 'wait') return `routes/${name}`;
    // With frozen days, the lake keeps a map whose files are gone.
    return versionValidOn(firstDay, versions) === undefined && !settings.frozenBefore ? 'maps/' : undefined;
  };
}

/** The removals that the names of the uploads alone foretell. Reading the files may lead to more. */
export function foreseenRemovals(published: PublishedDay[], uploaded: StoredObject[], settings: Settings): Removal[] {
  const missingFor = missingUploadFinder(uploaded, settings);
  const open = published.filter(({ day }) => !isBeforeFreeze(day, settings));
  return [...runsOf(open).values()].flatMap(({ vehicle, run, points, firstDay }): Removal[] => {
    const missing = missingFor({ vehicle, run }, firstDay);
    return missing === undefined ? [] : [{ vehicle, run, points, missing }];
  });
}

/** A run that has fewer points in the tables than it had. */
export interface Loss extends RunId {
  before: number;
  after: number;
}

export function lossesBetween(before: PublishedDay[], after: PublishedDay[]): Loss[] {
  const remaining = runsOf(after);
  return [...runsOf(before)]
    .map(([name, { vehicle, run, points }]) => ({
      vehicle,
      run,
      before: points,
      after: remaining.get(name)?.points ?? 0,
    }))
    .filter((loss) => loss.after < loss.before);
}

function runsOf(days: PublishedDay[]): Map<string, RunId & { points: number; firstDay: string }> {
  const runs = new Map<string, RunId & { points: number; firstDay: string }>();
  for (const { vehicle, day, runs: ofDay } of days) {
    for (const { run, points } of ofDay ?? []) {
      const entry = runs.get(runName({ vehicle, run })) ?? { vehicle, run, points: 0, firstDay: day };
      runs.set(runName(entry), { ...entry, points: entry.points + points });
    }
  }
  return runs;
}
