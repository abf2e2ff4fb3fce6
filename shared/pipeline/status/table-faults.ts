// Tells of table files that are not as they were written, and what to do about each.
import { UserError } from '../../base/errors.ts';
import { countOf } from '../../base/wording.ts';
import { PROBLEMS, type TableFault } from '../../lake/manifest.ts';
import { readMemory } from '../../lake/marker.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { readIntegrityState } from '../../lake/state.ts';
import { readChecked } from '../../lake/work-files.ts';
import { type TableName, TABLES } from '../../model/tables.ts';
import { type Freeze, isBeforeFreeze } from '../frozen.ts';
import { type PublishedDay, type ReadingOptions, readPublished } from '../published.ts';
import { publishedSlices } from '../published-runs.ts';

/** An error names at most so many files. */
const FAULTS_SHOWN = 5;

export interface DamagedTable extends TableFault {
  /** The file, what is wrong with it, and the remedy. */
  message: string;
}

export async function describeFaults(lake: ObjectStore, days: PublishedDay[], freeze: Freeze): Promise<DamagedTable[]> {
  const damagedDays = days.filter(({ faults }) => faults.length > 0);
  const described: DamagedTable[] = [];
  for (const day of damagedDays) {
    const isOpen = !isBeforeFreeze(day.day, freeze);
    const hasSamples = isOpen || (await hasItsSamples(lake, day));
    for (const fault of day.faults) {
      // The lake keeps no log whose upload is gone.
      const isMendable = fault.table && TABLES[fault.table].stage === 'evaluate' ? isOpen : hasSamples;
      const remedy = remedyFor(fault, isMendable, lake.bucket !== undefined);
      described.push({ ...fault, message: `${fault.key} ${PROBLEMS[fault.problem]}. ${remedy}` });
    }
  }
  return described;
}

function remedyFor({ day, problem }: TableFault, isMendable: boolean, isStack: boolean): string {
  if (!isMendable) {
    if (problem === 'unexpected') return 'Move it out of the lake.';
    const source = isStack ? "the bucket's old versions" : 'a backup';
    return `Its day is frozen, and the lake cannot make it again. Restore it from ${source}. Or, if you still have the day's uploads, lower frozenBefore to ${day}.`;
  }
  // A run notices a file that was deleted or written to. Only reprocess reads one that seems unchanged.
  const command = isStack || problem === 'content' ? `reprocess --from ${day} --to ${day}` : 'run';
  return `"railtruth ${command}" mends that.`;
}

/** Whether work/ has all that a frozen day's tables were made from. */
async function hasItsSamples(lake: ObjectStore, day: PublishedDay): Promise<boolean> {
  const state = await readIntegrityState(lake, day);
  const slices = state && (await publishedSlices(lake, day, state));
  for (const { parts, checksums } of slices ?? [])
    for (const key of parts) if (!(await readChecked(lake, key, checksums))) return false;
  return slices !== undefined;
}

/** The damaged files of some tables. */
export async function findDamage(
  lake: ObjectStore,
  tables: TableName[],
  options: ReadingOptions,
): Promise<DamagedTable[]> {
  const { days } = await readPublished(lake, { ...options, tables });
  return describeFaults(lake, days, (await readMemory(lake)) ?? {});
}

export function damageText(damage: DamagedTable[]): string {
  const rest = damage.length - FAULTS_SHOWN;
  const more = rest > 0 ? [`"railtruth verify" lists ${countOf(rest, 'more file')}.`] : [];
  return [...damage.slice(0, FAULTS_SHOWN).map(({ message }) => `In the lake, ${message}`), ...more].join('\n');
}

/** For whoever hands points on as the truth. A bucket's versions change with the content, but a disk's may not. */
export async function requireWholeTables(
  lake: ObjectStore,
  tables: TableName[],
  chosen: ReadingOptions['isChosen'] | ReadingOptions['days'],
): Promise<void> {
  const choice = Array.isArray(chosen) ? { days: chosen } : { isChosen: chosen };
  const damage = await findDamage(lake, tables, { ...choice, depth: lake.bucket === undefined ? 'all' : 'changed' });
  if (damage.length > 0) throw new UserError(damageText(damage));
}
