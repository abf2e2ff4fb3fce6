// Athena lists every projected day of a table on S3, empty or not, unless the query names its days.
import pMap from 'p-map';
import { addDays, isDay, isInPeriod } from '../../base/operating-day.ts';
import { TABLE_NAMES, type TableName } from '../../model/tables.ts';
import { LAKE_FOLDERS } from '../layout.ts';
import { runOfStateKey } from '../listing.ts';
import { foldersIn, type ObjectStore } from '../object-store.ts';
import { readRunState } from '../state.ts';
import { type ResultPage, type SqlEngine, sqlText } from './engine.ts';
import type { Selection } from './selection.ts';
import { VIEW_NAMES, type ViewName, viewSql } from './views.ts';

/** A condition that holds for exactly these days. Runs of days become ranges, to keep the statement short. */
export function daysSql(days: string[]): string {
  const ranges: [string, string][] = [];
  for (const day of days.toSorted()) {
    const last = ranges.at(-1);
    if (last && day <= addDays(last[1], 1)) last[1] = day;
    else ranges.push([day, day]);
  }
  const single = ranges.flatMap(([from, to]) => (from === to ? sqlText(from) : []));
  const terms = ranges.flatMap(([from, to]) =>
    from === to ? [] : `operating_day BETWEEN ${sqlText(from)} AND ${sqlText(to)}`,
  );
  return anyOf([...terms, ...(single.length > 0 ? [`operating_day IN (${single.join(', ')})`] : [])]);
}

/** A balanced tree, since Athena refuses deeply nested expressions. */
function anyOf(terms: string[]): string {
  if (terms.length <= 1) return terms[0] ?? 'false';
  const half = terms.length >> 1;
  return `(${anyOf(terms.slice(0, half))} OR ${anyOf(terms.slice(half))})`;
}

const namesIn = <Name extends string>(sql: string, names: Name[]): Name[] =>
  names.filter((name) => new RegExp(`\\b(FROM|JOIN)\\s+${name}\\b`).test(sql));

export const viewsReadBy = (sql: string): ViewName[] => namesIn(sql, VIEW_NAMES);

/** The tables that one of our own statements reads, directly or through views. */
export function tablesReadBy(sql: string): TableName[] {
  return namesIn([sql, ...viewsReadBy(sql).map((view) => viewSql(view))].join('\n'), TABLE_NAMES);
}

/** One of our own statements, with each table narrowed by a condition. A WITH clause hides the tables and views. */
export function withDays(sql: string, conditionFor: (table: TableName) => string): string {
  const definitions = [
    ...tablesReadBy(sql).map((table) => `${table} AS (SELECT * FROM ${table} WHERE ${conditionFor(table)})`),
    ...viewsReadBy(sql).map((view) => `${view} AS (${viewSql(view)})`),
  ];
  if (definitions.length === 0) return sql;
  return `WITH ${definitions.join(',\n')}${/^\s*WITH\s/.test(sql) ? sql.replace(/^\s*WITH\s/, ',\n') : `\n${sql}`}`;
}

/** The engine, with every statement narrowed to the days that the lake has and the selection may need. */
export function namingDays(engine: SqlEngine, lake: ObjectStore, selection: Selection): SqlEngine {
  const conditions = new Map<TableName, string>();
  let ofRun: Promise<Set<string> | undefined> | undefined;
  async function conditionFor(table: TableName): Promise<string> {
    const folders = await foldersIn(lake, `${LAKE_FOLDERS.tables}${table}/`);
    const days = folders.flatMap((folder) => /operating_day=([^/]+)\/$/.exec(folder)?.[1] ?? []).filter(isDay);
    const runDays = await (ofRun ??= daysOfRun(lake, selection));
    return daysSql(days.filter((day) => isInPeriod(day, selection) && (runDays?.has(day) ?? true)));
  }
  return {
    async *pages(sql: string): AsyncIterable<ResultPage> {
      for (const table of tablesReadBy(sql))
        if (!conditions.has(table)) conditions.set(table, await conditionFor(table));
      yield* engine.pages(withDays(sql, (table) => conditions.get(table) ?? 'true'));
    },
    close: () => engine.close(),
  };
}

/** Undefined if no run is selected, or if the states cannot vouch for all days on which it is published. */
async function daysOfRun(lake: ObjectStore, { vehicle, run }: Selection): Promise<Set<string> | undefined> {
  if (run === undefined) return undefined;
  const folders = vehicle === undefined ? await foldersIn(lake, LAKE_FOLDERS.runStates) : [];
  const vehicles =
    vehicle === undefined
      ? folders.flatMap((folder) => runOfStateKey(`${folder}any.json`)?.vehicle ?? [])
      : [vehicle.normalize()];
  const read = await pMap(vehicles, (own) => readRunState(lake, { vehicle: own, run: run.normalize() }), {
    concurrency: 32,
  });
  const states = read.filter((state) => state !== undefined);
  return states.length > 0 && states.every(({ status }) => status === 'done')
    ? new Set(states.flatMap(({ days }) => days))
    : undefined;
}
