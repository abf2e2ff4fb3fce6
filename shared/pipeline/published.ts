import pMap from 'p-map';
import { compareText } from '../base/text-order.ts';
import { type DayId, dayName } from '../lake/layout.ts';
import { listDaysWithState, listTables, type TableFile, totalSize } from '../lake/listing.ts';
import type { ObjectStore } from '../lake/object-store.ts';
import { type AggregateState, type IntegrityState, readAggregateState, readIntegrityState } from '../lake/state.ts';
import { type PublishedRun, runsInTables } from '../lake/table-files.ts';
import { TABLES } from '../model/tables.ts';

/** One vehicle's day, as the lake has it. */
export interface PublishedDay extends DayId {
  files: TableFile[];
  /** The runs in its tables. Undefined if those are missing or unreadable. */
  runs?: PublishedRun[];
  /** Each only if the stage's table files are there as it left them. */
  integrity?: IntegrityState;
  aggregate?: AggregateState;
  /** Some state shows that the stages have worked on this day. */
  isKnown: boolean;
}

/** Every day that has a table file or a state, in order of vehicle and day; and the files in `tables/` that are not ours. */
export async function readPublished(
  lake: ObjectStore,
  onDamage?: (key: string) => void,
): Promise<{ days: PublishedDay[]; foreignKeys: string[] }> {
  const { files, others } = await listTables(lake);
  const byName = new Map<string, DayId & { files: TableFile[] }>();
  for (const { vehicle, day } of [...files, ...(await listDaysWithState(lake))])
    byName.set(dayName({ vehicle, day }), { vehicle, day, files: [] });
  for (const file of files) byName.get(dayName(file))?.files.push(file);
  const days = await pMap(byName.values(), (day) => readDay(lake, day, onDamage), { concurrency: 32 });
  const isOurs = (day: PublishedDay): boolean => day.isKnown || day.runs !== undefined;
  return {
    days: days.filter(isOurs).sort((a, b) => compareText(a.vehicle, b.vehicle) || compareText(a.day, b.day)),
    foreignKeys: [...others, ...days.flatMap((day) => (isOurs(day) ? [] : day.files.map(({ key }) => key)))],
  };
}

async function readDay(
  lake: ObjectStore,
  day: DayId & { files: TableFile[] },
  onDamage?: (key: string) => void,
): Promise<PublishedDay> {
  const states = {
    integrity: await readIntegrityState(lake, day, onDamage),
    aggregate: await readAggregateState(lake, day, onDamage),
  };
  const isAsLeft = (stage: keyof typeof states): boolean => {
    const bytes = totalSize(day.files.filter(({ table }) => TABLES[table].stage === stage));
    return bytes > 0 && bytes === (states[stage]?.tableBytes ?? bytes);
  };
  const integrity = isAsLeft('integrity') ? states.integrity : undefined;
  const aggregate = isAsLeft('aggregate') ? states.aggregate : undefined;
  const runs = aggregate?.runs ?? (await runsInTables(lake, day));
  return { ...day, runs, integrity, aggregate, isKnown: Boolean(states.integrity ?? states.aggregate) };
}

export const pointsIn = (days: PublishedDay[]): number =>
  days.flatMap(({ runs }) => runs ?? []).reduce((sum, { points }) => sum + points, 0);
