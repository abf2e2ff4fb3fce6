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

/** The removals that the names of the uploads alone foretell. Reading the files may lead to more. */
export function foreseenRemovals(published: PublishedDay[], uploaded: StoredObject[], settings: Settings): Removal[] {
  const [runs, versions] = [groupRunFiles(uploaded), [...groupMapFiles(uploaded).keys()]];
  const open = published.filter(({ day }) => !isBeforeFreeze(day, settings));
  return [...runsOf(open).values()].flatMap(({ vehicle, run, points, firstDay }): Removal[] => {
    const name = runName({ vehicle, run });
    const { recording, route } = runs.get(name)?.files ?? noRunFiles();
    const lacks = {
      [`recordings/${name}`]: recording.length === 0,
      [`routes/${name}`]: route.length === 0 && settings.missingRoute === 'wait',
      'maps/': versionValidOn(firstDay, versions) === undefined && settings.frozenBefore === undefined,
    };
    const missing = Object.keys(lacks).find((key) => lacks[key]);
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
