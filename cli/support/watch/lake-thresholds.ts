import { existsSync } from 'node:fs';
import { UserError } from '../../../shared/base/errors.ts';
import { LAKE_FOLDERS } from '../../../shared/lake/layout.ts';
import { tableOfKey } from '../../../shared/lake/listing.ts';
import { readOwnTable } from '../../../shared/lake/table-files.ts';
import { FEWEST_SAMPLES, THRESHOLD_SIGMAS } from '../../../shared/method/checks/thresholds.ts';
import type { BareThresholds } from '../../../shared/method/checks/integrity.ts';
import { perCheck } from '../../../shared/model/checks.ts';
import type { VehicleSettings } from '../../../shared/model/settings.ts';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';

/** The thresholds of the last day on which the vehicle moved, held to its present caps. */
export async function latestThresholds(
  folder: string,
  vehicle: string,
  { method, sigmaCaps }: VehicleSettings,
  warn: (warning: string) => void,
): Promise<{ day: string; thresholds: BareThresholds } | undefined> {
  if (!existsSync(folder))
    throw new UserError(`There is no lake at ${folder}. Check the path, or leave out --lake to learn the thresholds.`);
  if (method === 'refined') {
    warn(
      `the thresholds in ${folder} are not used, since the refined method has other errors than those checked here.`,
    );
    return undefined;
  }
  const lake = new FolderStore(folder);
  const files = await lake.list(`${LAKE_FOLDERS.tables}thresholds/`);
  const days = files.flatMap(({ key }) => tableOfKey(key) ?? []).filter((id) => id.vehicle === vehicle);
  for (const day of days
    .map((id) => id.day)
    .sort()
    .reverse()) {
    const table = await readOwnTable(lake, 'thresholds', { vehicle, day }, ['check_name', 'samples', 'threshold']);
    const thresholds = perCheck(({ name }) => {
      const published = Number(table?.threshold[table.check_name.indexOf(name)]);
      return { threshold: Math.min(published, THRESHOLD_SIGMAS * sigmaCaps[name]) };
    });
    if (!table || !Object.values(thresholds).every(({ threshold }) => threshold > 0))
      warn(`the thresholds of ${day} in ${folder} cannot be read. Check the lake with "railtruth verify".`);
    // The caps of a day in the depot would let through what any day of running rejects.
    else if (table.samples.some((count) => Number(count) >= FEWEST_SAMPLES)) return { day, thresholds };
  }
  warn(`${folder} has no thresholds from a day on which ${vehicle} ran.`);
  return undefined;
}
