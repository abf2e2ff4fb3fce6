// Which time belongs to an evaluated day. A frozen one keeps its own, whatever timeZone and dayStartsAt now say.
import { addDays, startOfDay } from '../../base/operating-day.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import { readEvaluationState } from '../../lake/logs.ts';
import { readManifest } from '../../lake/manifest.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { readOwnTable } from '../../lake/table-files.ts';
import type { Settings } from '../../model/settings.ts';
import type { TimeRange } from '../../truth/location/source.ts';
import { type Freeze, FURTHEST_MOVE, isBeforeFreeze } from '../frozen.ts';

/** As with the ground truth, only what is published is frozen, and a change that had begun is finished first. */
export async function isEvaluationFrozen(lake: ObjectStore, id: DayId, freeze: Freeze): Promise<boolean> {
  if (!isBeforeFreeze(id.day, freeze)) return false;
  const manifest = await readManifest(lake, id, 'evaluate');
  return manifest ? !manifest.changingTo : (await lake.head(lakeKeys.table('candidate_errors', id))) !== undefined;
}

const calendarSpan = (day: string, settings: Settings): TimeRange => [
  startOfDay(day, settings),
  startOfDay(addDays(day, 1), settings) - 1,
];

/** A day that has lost its state keeps at least the time of its rows. */
async function frozenSpan(lake: ObjectStore, id: DayId, settings: Settings): Promise<TimeRange> {
  const state = await readEvaluationState(lake, id);
  if (state) return state.span;
  let [from, to] = calendarSpan(id.day, settings);
  for (const time of (await readOwnTable(lake, 'candidate_errors', id, ['epoch_us']))?.epoch_us ?? [])
    [from, to] = [Math.min(from, Number(time)), Math.max(to, Number(time))];
  return [from, to];
}

/** The time of a day that is not frozen. It ends before it starts if frozen days have taken all of it. */
export async function openSpan(lake: ObjectStore, { vehicle, day }: DayId, settings: Settings): Promise<TimeRange> {
  let [from, to] = calendarSpan(day, settings);
  for (let distance = FURTHEST_MOVE; distance > 0; distance--) {
    const [before, after] = await Promise.all(
      [-distance, distance].map(async (step) => {
        const id = { vehicle, day: addDays(day, step) };
        return (await isEvaluationFrozen(lake, id, settings)) ? frozenSpan(lake, id, settings) : undefined;
      }),
    );
    // The next day also takes what a frozen one leaves of the time that the calendar gives it.
    if (before) from = distance === 1 ? before[1] + 1 : Math.max(from, before[1] + 1);
    if (after) to = distance === 1 ? after[0] - 1 : Math.min(to, after[0] - 1);
  }
  return [from, to];
}
