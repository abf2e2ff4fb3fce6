import pMap from 'p-map';
import { compareText } from '../base/text-order.ts';
import { type DayId, dayName } from '../lake/layout.ts';
import { findTableFiles, listDaysWithState, listTables, type TableFile } from '../lake/listing.ts';
import { type Depth, inspectTables, readManifest, type TableFault } from '../lake/manifest.ts';
import { ObjectChangedError, type ObjectStore } from '../lake/object-store.ts';
import { type AggregateState, type IntegrityState, readAggregateState, readIntegrityState } from '../lake/state.ts';
import { type PublishedRun, runsInTables } from '../lake/table-files.ts';
import { TABLE_NAMES, TRUTH_STAGES, type TableName, TABLES } from '../model/tables.ts';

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
  faults: TableFault[];
  /** A stage has begun to replace its tables, and has not finished. */
  isChanging: boolean;
  /** How many of its files have no checksum. */
  unchecked: number;
}

export interface ReadingOptions {
  /** Hears of states that cannot be read. */
  onDamage?: (key: string) => void;
  depth?: Depth;
  /** Chooses the days, and the tables whose files are inspected. */
  tables?: TableName[];
  isChosen?: (id: DayId) => boolean;
  /** Only these are looked for, and the lake is not listed. */
  days?: DayId[];
}

/** Every day that has a table file or a state, in order of vehicle and day; and the files in `tables/` that are not ours. */
export async function readPublished(
  lake: ObjectStore,
  options: ReadingOptions = {},
): Promise<{ days: PublishedDay[]; foreignKeys: string[] }> {
  const { files, others } = options.days ? await findTables(lake, options.days, options) : await listTables(lake);
  const byName = new Map<string, DayId & { files: TableFile[] }>();
  for (const { vehicle, day } of [...files, ...(options.days ?? (await listDaysWithState(lake)))])
    if (options.isChosen?.({ vehicle, day }) ?? true)
      byName.set(dayName({ vehicle, day }), { vehicle, day, files: [] });
  for (const file of files) byName.get(dayName(file))?.files.push(file);
  // A file without a checksum is held in memory while it is decoded.
  const concurrency = (options.depth ?? 'sizes') === 'sizes' ? 32 : 4;
  const days = await pMap(byName.values(), (day) => readDayAtRest(lake, day, options), { concurrency });
  const isOurs = (day: PublishedDay): boolean => day.isKnown || day.runs !== undefined;
  return {
    days: days.filter(isOurs).sort((a, b) => compareText(a.vehicle, b.vehicle) || compareText(a.day, b.day)),
    foreignKeys: [...others, ...days.flatMap((day) => (isOurs(day) ? [] : day.files.map(({ key }) => key)))],
  };
}

/** The table of runs shows that a day is published. */
const tablesToFind = ({ tables = TABLE_NAMES }: ReadingOptions): TableName[] => [
  ...new Set([...tables, 'runs' as const]),
];

async function findTables(lake: ObjectStore, days: DayId[], options: ReadingOptions): ReturnType<typeof listTables> {
  const files = await pMap(days, (id) => findTableFiles(lake, id, tablesToFind(options)), { concurrency: 8 });
  return { files: files.flat(), others: [] };
}

/** The pipeline may have replaced a day's files since they were listed. So what looks like damage gets a second look. */
async function readDayAtRest(
  lake: ObjectStore,
  id: DayId & { files: TableFile[] },
  options: ReadingOptions,
): Promise<PublishedDay> {
  try {
    const day = await readDay(lake, id, options);
    if (day.faults.length === 0) return day;
  } catch (error) {
    if (!(error instanceof ObjectChangedError)) throw error;
  }
  return readDay(
    lake,
    { ...id, files: await findTableFiles(lake, id, tablesToFind(options)) },
    { ...options, onDamage: undefined },
  );
}

async function readDay(
  lake: ObjectStore,
  id: DayId & { files: TableFile[] },
  { onDamage, depth = 'sizes', tables }: ReadingOptions,
): Promise<PublishedDay> {
  const states = {
    integrity: await readIntegrityState(lake, id, onDamage),
    aggregate: await readAggregateState(lake, id, onDamage),
  };
  const day: PublishedDay = { ...id, ...states, isKnown: false, faults: [], isChanging: false, unchecked: 0 };
  for (const stage of TRUTH_STAGES) {
    const manifest = await readManifest(lake, id, stage, onDamage);
    const own = id.files.filter(({ table }) => TABLES[table].stage === stage);
    day.isKnown ||= Boolean(manifest ?? states[stage]);
    day.unchecked += own.filter(({ table }) => manifest?.files[table]?.checksum === undefined).length;
    if (manifest?.changingTo) {
      day.isChanging = true;
      day[stage] = undefined;
    } else if (manifest || states[stage] || id.files.some(({ table }) => table === 'runs') || own.length > 0) {
      const expected = { stage, files: manifest?.files, totalBytes: states[stage]?.tableBytes, tables };
      const { faults } = await inspectTables(lake, id, expected, own, depth);
      day.faults.push(...faults);
      if (faults.length > 0) day[stage] = undefined;
    }
  }
  if ((tables ?? TABLE_NAMES).some(isOfCandidates)) await inspectEvaluation(lake, day, { onDamage, depth, tables });
  day.runs = day.aggregate?.runs ?? (await runsInTables(lake, id));
  return day;
}

const isOfCandidates = (table: TableName): boolean => TABLES[table].stage === 'evaluate';

/** Adds what is known of the evaluate stage's tables, which most days do not have. */
async function inspectEvaluation(
  lake: ObjectStore,
  day: PublishedDay,
  { onDamage, depth = 'sizes', tables }: ReadingOptions,
): Promise<void> {
  const manifest = await readManifest(lake, day, 'evaluate', onDamage);
  const own = day.files.filter(({ table }) => isOfCandidates(table));
  day.isKnown ||= manifest !== undefined;
  day.unchecked += own.filter(({ table }) => manifest?.files[table]?.checksum === undefined).length;
  if (manifest?.changingTo) day.isChanging = true;
  else
    day.faults.push(
      ...(await inspectTables(lake, day, { stage: 'evaluate', files: manifest?.files, tables }, own, depth)).faults,
    );
}

export const pointsIn = (days: PublishedDay[]): number =>
  days.flatMap(({ runs }) => runs ?? []).reduce((sum, { points }) => sum + points, 0);
