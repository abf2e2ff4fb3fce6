import { mean } from 'simple-statistics';
import { countOf } from '../../../base/wording.ts';
import { LAKE_FOLDERS } from '../../../lake/layout.ts';
import { foldersIn, type ObjectStore } from '../../../lake/object-store.ts';
import { queryRows, type SqlEngine } from '../../../lake/sql/engine.ts';
import { daysSql } from '../../../lake/sql/named-days.ts';
import { type Selection, whereSql } from '../../../lake/sql/selection.ts';
import { CHECK_NAMES, CHECK_VALUES, type CheckName } from '../../../model/checks.ts';
import type { Inquiry } from './inquiry.ts';
import { stepsIn, type StepSpan } from './spans.ts';
import { errorSize } from './words.ts';

interface Comparison {
  /**
   * `alike`: most other runs fail there by the same amount. `unlike`: they fail by other amounts. `passing`: they pass.
   * `none`: no other run went there.
   */
  verdict: 'alike' | 'unlike' | 'passing' | 'none';
  /** For the evidence, after a space. Empty if there is nothing to tell. */
  sentence: string;
}

/** The map's error is the same on every pass, to within this share. */
const LIKENESS = 0.3;

/**
 * Drifting positions agree here and there by chance.
 * A wrong map makes them agree on at least this share of the segments.
 */
const MOSTLY_ALIKE = 2 / 3;

/** A place passes if less than this share of the other runs fail there. */
const FAILING_SHARE = 0.5;

/** So many of the lake's days before and after the selected ones are looked at, however large it is. */
const NEIGHBOURING_DAYS = 15;

interface FailedSegment extends Record<`${CheckName}_${'failed' | 'sum'}`, number> {
  map_version: string;
  edge_id: string;
  from_position: number;
  to_position: number;
  passes: number;
}

/** How runs on the same map fared at a place. The lake is asked once, and only if a finding needs it. */
export class OtherRuns {
  private readonly load: () => Promise<Map<string, FailedSegment[]>>;
  private byEdge: Promise<Map<string, FailedSegment[]>> | undefined;

  constructor(engine: SqlEngine, lake: ObjectStore, selection: Selection) {
    this.load = async () => failedSegments(engine, await daysAround(engine, lake, selection));
  }

  /** Compares on each segment of the span, and gives the verdict of most. */
  async compare(inquiry: Inquiry, span: StepSpan, check: CheckName): Promise<Comparison> {
    const byEdge = await (this.byEdge ??= this.load());
    const { run, seconds } = inquiry;
    const errors = new Map<FailedSegment, number[]>();
    for (const step of stepsIn(span)) {
      const row = seconds.lastRow[step];
      if (!seconds.isMoving(step) || !(run.integrity[row] & CHECK_VALUES[check])) continue;
      const position = run.edgePosition[row];
      const segment = byEdge
        .get(`${run.mapVersion}/${inquiry.edgeAt(step)}`)
        ?.find((own) => own.from_position <= position && position <= own.to_position);
      if (!segment?.[`${check}_failed`]) continue;
      if (!errors.has(segment)) errors.set(segment, []);
      errors.get(segment)?.push(Math.abs(run.errors[check][row]));
    }
    const all = [...errors].flatMap(([segment, own]) =>
      segment.passes > 1 ? compareOn(segment, check, mean(own)) : [],
    );
    const giving = (verdict: Comparison['verdict']): Comparison[] => all.filter((own) => own.verdict === verdict);
    const [alike, unlike, passing] = [giving('alike'), giving('unlike'), giving('passing')];
    const isMostlyAlike = alike.length / all.length >= MOSTLY_ALIKE;
    const most = isMostlyAlike ? alike : unlike.length > passing.length ? unlike : passing;
    return most[most.length >> 1] ?? { verdict: 'none', sentence: '' };
  }
}

/** The segment's counts include the run in question, whose mean violating error is `own`. */
function compareOn(segment: FailedSegment, check: CheckName, own: number): Comparison {
  const [passes, failed] = [segment.passes - 1, segment[`${check}_failed`] - 1];
  const others = `Of ${countOf(passes, 'other run')} over this place`;
  if (failed < FAILING_SHARE * passes)
    return { verdict: 'passing', sentence: ` ${others}, ${passes - failed} passed ${check}.` };
  const theirs = (segment[`${check}_sum`] - own) / failed;
  const isAlike = Math.abs(theirs - own) <= LIKENESS * own;
  const size = isAlike
    ? 'by about as much'
    : `but by ${errorSize(check, theirs)} where this run has ${errorSize(check, own)}`;
  return { verdict: isAlike ? 'alike' : 'unlike', sentence: ` ${others}, ${failed} failed ${check} too, ${size}.` };
}

async function daysAround(engine: SqlEngine, lake: ObjectStore, selection: Selection): Promise<string[]> {
  const [{ first_day: first, last_day: last }] = await queryRows<{ first_day: string; last_day: string }>(
    engine,
    `SELECT min(operating_day) AS first_day, max(operating_day) AS last_day FROM runs WHERE ${whereSql(selection)}`,
  );
  const folders = await foldersIn(lake, `${LAKE_FOLDERS.tables}segments/`);
  const days = folders.flatMap((folder) => /=(\d{4}-\d\d-\d\d)\/$/.exec(folder)?.[1] ?? []).sort();
  return [
    ...days.filter((day) => day < first).slice(-NEIGHBOURING_DAYS),
    ...days.filter((day) => day >= first && day <= last),
    ...days.filter((day) => day > last).slice(0, NEIGHBOURING_DAYS),
  ];
}

async function failedSegments(engine: SqlEngine, days: string[]): Promise<Map<string, FailedSegment[]>> {
  const failures = CHECK_NAMES.map((name) => `sum(${name}_failed_passes)`);
  const rows = await queryRows<FailedSegment>(
    engine,
    `SELECT map_version, edge_id, from_position, to_position, sum(pass_count) AS passes,
  ${CHECK_NAMES.map((name, i) => `${failures[i]} AS ${name}_failed, sum(${name}_error_sum) AS ${name}_sum`).join(', ')}
FROM (SELECT * FROM segments WHERE ${daysSql(days)}) s
JOIN (SELECT DISTINCT vehicle, operating_day, map_version FROM runs WHERE ${daysSql(days)}) r
  ON r.vehicle = s.vehicle AND r.operating_day = s.operating_day
GROUP BY map_version, edge_id, from_position, to_position
HAVING ${failures.join(' + ')} > 0
ORDER BY passes DESC, from_position, to_position`,
  );
  const byEdge = new Map<string, FailedSegment[]>();
  for (const row of rows) {
    const key = `${row.map_version}/${row.edge_id}`;
    if (!byEdge.has(key)) byEdge.set(key, []);
    byEdge.get(key)?.push(row);
  }
  return byEdge;
}
