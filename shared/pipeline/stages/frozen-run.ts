import { lakeKeys } from '../../lake/layout.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { type RunState, sliceSchema } from '../../lake/state.ts';
import { runsInTables } from '../../lake/table-files.ts';
import { readState } from '../../lake/work-files.ts';
import type { Settings } from '../../model/settings.ts';
import type { RunId } from '../../model/uploads.ts';
import { frozenAmong } from '../frozen.ts';

/** What frozen days mean for a run that is being redone. */
export interface FrozenPart {
  /** The frozen ones among its earlier and its present days. */
  days: string[];
  /** Those of them that have it, and keep it. */
  kept: string[];
  /** Where the samples of those days lie. */
  dataPrefixes: string[];
}

export async function frozenPartOf(
  lake: ObjectStore,
  id: RunId,
  earlierDays: string[],
  presentDays: string[],
  settings: Settings,
): Promise<FrozenPart> {
  const days = await frozenAmong(lake, id.vehicle, [...new Set([...earlierDays, ...presentDays])], settings);
  const part: FrozenPart = { days, kept: [], dataPrefixes: [] };
  for (const day of days) {
    const slice = await readState(lake, lakeKeys.slice({ ...id, day }), sliceSchema);
    if (slice) part.dataPrefixes.push(slice.track.replace(/[^/]*$/, ''));
    if (slice || (await runsInTables(lake, { ...id, day }))?.some(({ run }) => run === id.run)) part.kept.push(day);
  }
  return part;
}

/** Says in a run's state what its frozen days did not take. `days` are all that it is published in. */
export function noteFrozenDays(state: Omit<RunState, 'days'>, frozen: FrozenPart, days: string[]): void {
  if (frozen.days.length === 0) return;
  state.frozenDays = frozen.days;
  const closed = frozen.days.filter((day) => !frozen.kept.includes(day)).join(', ');
  if (state.status !== 'done' || closed === '') return;
  if (days.length > 0)
    state.warnings.push(
      `Its samples of ${closed} are left out, since that day is frozen. Lower frozenBefore to add them.`,
    );
  else
    Object.assign(state, { status: 'waiting', reason: `a lower frozenBefore in settings.json: ${closed} is frozen` });
}
