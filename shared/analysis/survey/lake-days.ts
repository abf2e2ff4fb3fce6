// What a survey takes from the lake: the chosen days, the settings with which they were made, and the present map.
import { UserError } from '../../base/errors.ts';
import { compareText } from '../../base/text-order.ts';
import { countOf } from '../../base/wording.ts';
import { openMap } from '../../lake/compiled-map.ts';
import type { DayId } from '../../lake/layout.ts';
import type { ObjectStore, StoredObject } from '../../lake/object-store.ts';
import { isSelectedDay, type Selection } from '../../lake/sql/selection.ts';
import type { AppliedCalibration } from '../../lake/state.ts';
import { readOwnTable } from '../../lake/table-files.ts';
import type { Balise, Edge } from '../../model/edge.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import { type PublishedDay, readPublished } from '../../pipeline/published.ts';
import { requireWholeTables } from '../../pipeline/status/table-faults.ts';

export interface ChosenDay extends DayId {
  points: StoredObject;
  /** The chosen runs, by name. */
  runs: Map<string, { mapVersion: string; applied: AppliedCalibration }>;
}

export interface PresentMap {
  version: string;
  /** In order of their ids. */
  edges: Map<string, Edge>;
  balises: Balise[];
}

/** The latest day first. `settings` stand in for those that the first release did not record. */
export async function chosenDays(
  lake: ObjectStore,
  selection: Selection,
  settings: Settings,
  warn: (text: string) => void,
): Promise<ChosenDay[]> {
  const isChosen = isSelectedDay(selection);
  await requireWholeTables(lake, ['points'], isChosen);
  const days: ChosenDay[] = [];
  let assumed = 0;
  for (const day of (await readPublished(lake, { isChosen, tables: ['points'] })).days) {
    const points = day.files.find(({ table }) => table === 'points');
    const runs: ChosenDay['runs'] = new Map();
    for (const { run, mapVersion, calibration } of await runsOf(lake, day)) {
      if (run !== (selection.run?.normalize() ?? run)) continue;
      if (!calibration) assumed++;
      runs.set(run, { mapVersion, applied: calibration ?? vehicleSettings(settings, day.vehicle) });
    }
    if (points && runs.size > 0) days.push({ vehicle: day.vehicle, day: day.day, points, runs });
  }
  if (days.length === 0) throw new UserError('No run matches. See "railtruth status".');
  if (assumed > 0) {
    warn(
      `The lake does not record the settings with which ${countOf(assumed, 'run')} was made, so the present ones are assumed. If you have changed them since, use "railtruth run" first.`,
    );
  }
  return days.sort((a, b) => compareText(b.day, a.day) || compareText(a.vehicle, b.vehicle));
}

async function runsOf(
  lake: ObjectStore,
  day: PublishedDay,
): Promise<{ run: string; mapVersion: string; calibration?: AppliedCalibration }[]> {
  if (day.integrity?.runs) return day.integrity.runs;
  const rows = await readOwnTable(lake, 'runs', day, ['run_id', 'map_version']);
  if (!rows) {
    throw new UserError(
      `The day ${day.day} of ${day.vehicle} is still being processed. Let the lake catch up, or leave it out with --from and --to.`,
    );
  }
  return rows.run_id.map((run, i) => ({ run: String(run), mapVersion: String(rows.map_version[i]) }));
}

/** The latest map that the days use. */
export async function presentMap(
  lake: ObjectStore,
  days: ChosenDay[],
  warn: (text: string) => void,
): Promise<PresentMap> {
  const versions = days.flatMap(({ runs }) => [...runs.values()].map(({ mapVersion }) => mapVersion)).sort();
  const version = versions[versions.length - 1];
  const compiled = await openMap(lake, version);
  if (!compiled) throw new UserError(`The lake lacks the map of ${version}. Use "railtruth run" with that map first.`);
  if (versions[0] !== version) {
    warn(
      `Runs on earlier maps count too, on the edges that the map of ${version} still has. If track was rebuilt, give --from ${version}.`,
    );
  }
  const edges = (await compiled.allEdges()).sort((a, b) => compareText(a.id, b.id));
  const balises = [...(await compiled.balises()).values()];
  return { version, edges: new Map(edges.map((edge) => [edge.id, edge])), balises };
}
