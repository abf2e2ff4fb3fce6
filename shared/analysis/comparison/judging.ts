// Judges each sample by one requirement, in SQL that runs on Athena and DuckDB alike.
import { sqlText } from '../../lake/sql/engine.ts';
import { JUDGED_QUANTITIES } from './quantities.ts';
import type { LimitCurve, RequiredLimit, Requirement } from './requirements.ts';

/** The ways in which a sample surely misses. A too wide interval is unavailable time. One that errs is unsafe. */
export const MISSES = ['beyond_limit', 'too_wide', 'outside_interval'] as const;
export type Miss = (typeof MISSES)[number];

export const IS_MISS = `judgement IN (${MISSES.map(sqlText).join(', ')})`;

const KMH = 3.6;

/** Without an exponent, both engines would take it for a decimal number, and round what is made of it. */
export const sqlDouble = (value: number): string => value.toExponential();

/** Level before its first point, straight between its points, and straight on after the last. */
function curveSql(points: LimitCurve, argument: string): string {
  const ramps = points.slice(1).map(([to, toLimit], i) => {
    const [from, fromLimit] = points[i];
    const reached = i === points.length - 2 ? argument : `least(${argument}, ${sqlDouble(to)})`;
    const run = `greatest(${reached} - ${sqlDouble(from)}, 0)`;
    return `${run} * ${sqlDouble(toLimit - fromLimit)} / ${sqlDouble(to - from)}`;
  });
  // Of a null and a number, DuckDB's greatest gives the number, and Athena's gives null.
  return `CASE WHEN ${argument} IS NOT NULL THEN ${[sqlDouble(points[0][1]), ...ramps].join(' + ')} END`;
}

/** The limit depends on the true distance or speed, which are known only to their bounds. `side` picks an end of those. */
function limitSql({ limit, limitIn, quantity }: Requirement, side: '-' | '+'): string {
  const sqlOf = (own: RequiredLimit): string => {
    if (typeof own === 'number') return sqlDouble(own);
    return 'byDistance' in own
      ? curveSql(own.byDistance, `(abs(balise_distance) ${side} truth_bound)`)
      : curveSql(own.bySpeed, `(speed ${side} truth_speed_bound) * ${sqlDouble(KMH)}`);
  };
  const elsewhere = limit === undefined ? 'CAST(NULL AS double)' : sqlOf(limit);
  const named = Object.entries(limitIn).map(([kind, own]) => `WHEN area = ${sqlText(kind)} THEN ${sqlOf(own)}`);
  const byArea = named.length > 0 ? `CASE ${named.join(' ')} WHEN area IS NOT NULL THEN ${elsewhere} END` : elsewhere;
  return `(${byArea}) / ${sqlDouble(JUDGED_QUANTITIES[quantity].factor)}`;
}

/**
 * The samples that `where` selects, each with these further columns, in m and s:
 * - `judgement`: `meets`, one of `MISSES`, or why it is neither.
 * - `slack`: how much larger the measured error could be. It is negative if that is already too large.
 * - `excess`: for a sample that surely misses, by how much at least.
 * - `sample_error`, `stated_width`, `least_limit`, `most_limit` and `is_given`.
 */
export function judgedSql(requirement: Requirement, where: string): string {
  const { isGiven, error, truthBound, step, aside, interval, missesByErrorAlone, isLimitExcluded } =
    JUDGED_QUANTITIES[requirement.quantity];
  const [over, under] = interval ?? [];
  const [within, beyond] = isLimitExcluded ? ['<', '>='] : ['<=', '>'];
  const [most, least] = ['abs(sample_error) + doubt', 'abs(sample_error) - doubt'];
  const when = (applies: unknown, ...rules: [string, string][]): [string, string][] => (applies ? rules : []);
  // The first rule that holds decides. A null never satisfies one, so it cannot lead to `meets`.
  const rules: [condition: string, judgement: string][] = [
    ['run_id IS NULL', "'not_recorded'"],
    ...when(
      truthBound,
      ["basis NOT IN ('verified', 'bridged')", "'no_truth'"],
      ['along_track_error IS NULL', "'not_placed'"],
      ['undecided IS NOT NULL', 'undecided'],
    ),
    ...when(missesByErrorAlone, [`NOT is_given AND ${least} > most_limit`, "'beyond_limit'"]),
    ['NOT is_given OR sample_error IS NULL', "'no_value'"],
    ...when(interval, ['slack + doubt < 0', "'outside_interval'"], ['stated_width > most_limit', "'too_wide'"]),
    ...when(!interval, [`${least} ${beyond} most_limit`, "'beyond_limit'"]),
    ['least_limit IS NULL', "'no_limit'"],
    ['doubt IS NULL', "'no_bound'"],
    ...when(aside, [`abs(${aside}) > most_limit`, "'aside'"]),
    [interval ? 'slack >= doubt AND stated_width <= least_limit' : `${most} ${within} least_limit`, "'meets'"],
    ...when(step, [`${step} > 0`, "'stepped'"]),
  ];
  const slack = interval ? `least(${over} - sample_error, ${under} + sample_error)` : 'least_limit - abs(sample_error)';
  return `(SELECT *, CASE judgement
      WHEN 'beyond_limit' THEN ${least} - most_limit
      WHEN 'too_wide' THEN stated_width - most_limit
      WHEN 'outside_interval' THEN -slack - doubt END AS excess
    FROM (SELECT *, CASE
      ${rules.map(([condition, judgement]) => `WHEN ${condition} THEN ${judgement}`).join('\n      ')}
      ELSE 'near_limit' END AS judgement
    FROM (SELECT *, ${slack} AS slack
    FROM (SELECT *, coalesce(${isGiven}, false) AS is_given, ${error} AS sample_error,
      ${truthBound ?? 0} + ${step ? `coalesce(${step}, 0)` : 0} AS doubt,
      ${interval ? `greatest(${over}, ${under})` : 'CAST(NULL AS double)'} AS stated_width,
      ${limitSql(requirement, '-')} AS least_limit,
      ${limitSql(requirement, '+')} AS most_limit
    FROM candidate_errors WHERE ${where}))))`;
}
