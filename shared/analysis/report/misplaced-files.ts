import { placementDoubtOf } from '../../formats/coordinates/placement-warning.ts';
import { isSelectedDay, type Selection } from '../../lake/sql/selection.ts';
import type { LakeStatus } from '../../pipeline/status/lake-status.ts';
import { chosenRuns } from './quality.ts';

/** Files whose coordinate system is in doubt for one and the same reason. */
export interface MisplacedFiles {
  fileNames: string[];
  doubt: string;
}

/** Among the selection's recordings, and the maps that its results were made with. */
export function misplacedFiles(status: LakeStatus, selection: Selection): MisplacedFiles[] {
  const days = status.days.filter(isSelectedDay(selection));
  const versions = days.flatMap(({ integrity }) => integrity?.runs?.map(({ mapVersion }) => mapVersion) ?? []);
  const folders = [...new Set(versions)].map((version) => `maps/${version}/`);
  const warnings = [
    // A map that is far off has no results, and may be the reason for that.
    ...status.warnings.filter((text) => days.length === 0 || folders.some((folder) => text.startsWith(folder))),
    ...chosenRuns(status, selection).flatMap((run) => run.warnings),
  ];
  const byDoubt = new Map<string, Set<string>>();
  for (const { fileName, doubt } of warnings.flatMap((text) => placementDoubtOf(text) ?? []))
    byDoubt.set(doubt, (byDoubt.get(doubt) ?? new Set<string>()).add(fileName));
  return [...byDoubt].map(([doubt, names]) => ({ fileNames: [...names], doubt }));
}
