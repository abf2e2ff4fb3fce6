import { THRESHOLD_SIGMAS } from '../../method/checks/thresholds.ts';
import { type Check, CHECK_NAMES, CHECKS } from '../../model/checks.ts';
import { CHECKED_QUANTITIES, isMeasuring } from '../../model/edge-survey.ts';
import {
  BOUND_CLASSES,
  type ColumnType,
  COUNT_COLUMNS,
  listedColumns,
  type TableName,
  TABLES,
} from '../../model/tables.ts';
import { CANDIDATE_VIEWS } from './candidate-views.ts';
import { sqlText } from './engine.ts';
import { columnOf, computed, ratio, type TableSource, type ViewDefinition } from './view-parts.ts';

/** The same name in Athena and DuckDB. */
export const SQL_TYPES: Record<ColumnType, string> = {
  string: 'varchar',
  double: 'double',
  int: 'integer',
  bigint: 'bigint',
  boolean: 'boolean',
  timestamp: 'timestamp',
};

export type { TableSource, ViewDefinition };

const availability = computed(
  'availability',
  'double',
  ratio('sum(verified_count)', 'sum(point_count)'),
  'Verified points over all points',
);
const summedCounts = COUNT_COLUMNS.map((column) => ({ ...column, expression: `sum(${column.name})` }));
const pointsAndShare = [
  columnOf('flags', 'point_count', 'sum(point_count)'),
  computed('share', 'double', ratio('sum(point_count)', 'sum(sum(point_count)) OVER ()'), 'Share of all points'),
];

const segmentFields = TABLES.segments.columns.flatMap(({ name }) => (name === 'superseded' ? [] : name)).join(', ');

/** Every point once, on the newest map that has its track. */
const trackSegments = (source: TableSource): string => `(
  SELECT operating_day, ${segmentFields}, CAST(NULL AS varchar) AS last_map_version
  FROM ${source('segments')} own WHERE NOT coalesce(superseded, false)
  UNION ALL
  SELECT operating_day, ${segmentFields}, last_map_version FROM ${source('carried_segments')} moved
)`;

/** A later map may give the id of a lifted track to another. */
const SEGMENT_KEY = 'edge_id, segment_index, last_map_version';

/** Days that have not yet been carried over to a later map may give a segment several shapes. */
const latest = (name: string): string => `max_by(${name}, operating_day)`;
const SHAPE = ['from_position', 'to_position', 'wkt'];
const lastMapVersion = columnOf('carried_segments', 'last_map_version');

const byCheckName = (expression: (check: Check) => string): string =>
  `CASE check_name ${CHECKS.map((check) => `WHEN '${check.name}' THEN ${expression(check)}`).join(' ')} END`;
const checkName = columnOf('thresholds', 'check_name');
const checkValue = computed(
  'check_value',
  'int',
  byCheckName(({ value }) => String(value)),
  'Its value in integrity',
);
const checkUnit = computed(
  'unit',
  'string',
  byCheckName(({ unit }) => sqlText(unit)),
  'Unit of its error',
);

const quantity = computed(
  'quantity',
  'string',
  byCheckName(({ name }) => (isMeasuring(name) ? sqlText(CHECKED_QUANTITIES[name]) : 'NULL')),
  'What of the map the check measures: lateral, cant, gradient, azimuth or curvature. Null for longitudinal',
);
const DIFFERENCE_UNITS = 'lateral m to the right, cant mm, gradient ‰, azimuth °, curvature 1/m';

const kmWhere = (isMost: string): string =>
  `coalesce(sum(CASE WHEN 2 * ${isMost} > point_count THEN length_m END), 0) / 1000`;
const kmAboveHalf = kmWhere('verified_count');

const classCounts = BOUND_CLASSES.map((metres) => `under_${metres}m_count`);
const meanBound = computed(
  'mean_bound',
  'double',
  'sum(bound_sum) / NULLIF(sum(bounded_count), 0)',
  'Mean along-track bound of the verified points that have one (m)',
);

/** Of a map fault's segments, that with most failed passes, and of those the first. */
const ofWorstSegment = (name: string): string => `max_by(${name}, failed_passes - segment_index / 1e9)`;
const failedShare = ratio('max(failed_passes)', ofWorstSegment('pass_count'));
const severity = 'sum(threshold_sum) / sum(failed_passes)';
const scatter = 'avg(day_scatter)';

/** A map is wrong by the same amount every day. A drift of the INS that recurs in a tunnel is not. */
const SCATTER_PENALTY = 10;

/** Athena joins the array's texts. DuckDB writes it out with brackets and quotes, which are then deleted. */
const joinedLine = `'LINESTRING (' || translate(concat_ws(', ', array_agg(replace(wkt, 'LINESTRING (', '') ORDER BY segment_index)), ')[]''', '') || ')'`;

/**
 * The passes that say nothing about the map, for a check. Dead reckoning drifts, so its positions cannot show that a
 * line is misplaced. Its attitude can still show a wrong cant or gradient.
 */
const blindPasses = `CASE WHEN check_name IN ('longitudinal', 'geometry') THEN coalesce(dead_reckoned_passes, 0) ELSE 0 END`;

/** Any blind pass may be among the failed ones, so only those beyond their number are sure to count. */
const tellingFailures = 'greatest(failures - blind_passes, 0)';

/** A day with a blind pass cannot tell its share from the others'. The files of earlier releases lack these columns. */
const differences = `CASE WHEN ${blindPasses} = 0 THEN ${byCheckName(({ name }) => (isMeasuring(name) ? `${CHECKED_QUANTITIES[name]}_difference_sum` : 'NULL'))} END`;

/**
 * A row for each segment of the newest map, and each check that keeps failing on it. Along a row of neighbours,
 * segment_index and its rank rise together, so their difference, `stretch`, names that row.
 */
const failingSegments = (source: TableSource): string => `(
  SELECT edge_id, segment_index, check_name,
    segment_index - row_number() OVER (PARTITION BY edge_id, check_name ORDER BY segment_index) AS stretch,
    ${SHAPE.map((name) => `${latest(name)} AS ${name}`).join(', ')},
    sum(passes) AS pass_count, sum(failures) AS failed_passes, count(DISTINCT failed_day) AS failed_days,
    sum(dead_reckoned_passes) AS dead_reckoned_passes,
    sum(errors) AS error_sum, sum(errors / threshold) AS threshold_sum,
    sum(differences) / NULLIF(sum(CASE WHEN differences IS NOT NULL THEN failures END), 0) AS difference,
    stddev_pop(errors / NULLIF(failures, 0)) / avg(errors / NULLIF(failures, 0)) AS day_scatter
  FROM (
    SELECT s.operating_day, edge_id, segment_index, from_position, to_position, wkt, pass_count AS passes, check_name, threshold,
      dead_reckoned_passes, ${blindPasses} AS blind_passes,
      ${differences} AS differences,
      ${byCheckName(({ name }) => `${name}_failed_passes`)} AS failures,
      ${byCheckName(({ name }) => `CASE WHEN ${name}_failed_passes > 0 THEN s.operating_day END`)} AS failed_day,
      ${byCheckName(({ name }) => `${name}_error_sum`)} AS errors
    FROM ${trackSegments(source)} s
    JOIN ${source('thresholds')} t ON t.vehicle = s.vehicle AND t.operating_day = s.operating_day
    WHERE last_map_version IS NULL
  ) by_day
  GROUP BY edge_id, segment_index, check_name
  HAVING 2 * sum(${tellingFailures}) > sum(passes - blind_passes) AND sum(${tellingFailures}) >= 3
    AND count(DISTINCT CASE WHEN failures > blind_passes THEN failed_day END) >= 2
) failing`;

const segmentFailedShare = ratio('failed_passes', 'pass_count');
const segmentSeverity = 'threshold_sum / failed_passes';

export const VIEWS = {
  ground_truth: {
    description: 'The verified points.',
    columns: [
      ...['operating_day', 'vehicle', 'run_id', 'recorded_at', 'epoch_us', 'edge_id', 'edge_position', 'along_edge'],
      ...['track_latitude', 'track_longitude', 'kilometrage', 'speed', 'running_backwards', 'along_track_bound'],
    ].map((name) => columnOf('points', name)),
    from: (source) => `${source('points')} p WHERE status = 'verified'`,
    orderBy: 'vehicle, epoch_us, run_id, kilometrage',
  },
  network_availability: {
    description:
      'One row for the whole network. A piece of track counts once, however often it was driven and in however many maps it is.',
    columns: [
      columnOf('segments', 'point_count', 'coalesce(sum(point_count), 0)'),
      columnOf('segments', 'verified_count', 'coalesce(sum(verified_count), 0)'),
      availability,
      computed('covered_km', 'double', 'coalesce(sum(length_m), 0) / 1000', 'Length of the segments with a point (km)'),
      computed(
        'km_above_half',
        'double',
        kmAboveHalf,
        'Length of those with more than half their points verified (km)',
      ),
      computed(
        'share_above_half',
        'double',
        ratio(kmAboveHalf, 'sum(length_m) / 1000'),
        'km_above_half over covered_km',
      ),
      meanBound,
      ...BOUND_CLASSES.map((metres, i) =>
        computed(
          `km_under_${metres}m`,
          'double',
          `CASE WHEN count(bounded_count) > 0 THEN ${kmWhere(classCounts[i])} END`,
          `Length of the segments with more than half their points verified with a bound under ${metres} m (km); null under the report’s method`,
        ),
      ),
    ],
    from: (source) => `(
  SELECT ${['point_count', 'verified_count', 'bounded_count', 'bound_sum', ...classCounts].map((name) => `sum(${name}) AS ${name}`).join(', ')},
    ${latest('to_position - from_position')} AS length_m
  FROM ${trackSegments(source)} s GROUP BY ${SEGMENT_KEY}
) covered`,
  },
  daily_availability: {
    description: 'Availability by operating day, over all vehicles.',
    columns: [
      columnOf('runs', 'operating_day'),
      computed('run_count', 'bigint', 'count(*)', 'Number of runs'),
      columnOf('runs', 'distance', 'sum(distance)'),
      availability,
      ...summedCounts,
    ],
    from: (source) => `${source('runs')} r GROUP BY operating_day`,
    orderBy: 'operating_day',
  },
  segment_availability: {
    description:
      'Availability by track segment, over all days and vehicles, named as in the newest map that has the track.',
    columns: [
      columnOf('segments', 'edge_id'),
      columnOf('segments', 'segment_index'),
      ...SHAPE.map((name) => columnOf('segments', name, latest(name))),
      computed('day_count', 'bigint', 'count(DISTINCT operating_day)', 'Number of days with a point'),
      availability,
      ...summedCounts,
      lastMapVersion,
      meanBound,
      columnOf('segments', 'max_bound', 'max(max_bound)'),
      ...['bounded_count', ...classCounts].map((name) => columnOf('segments', name, `sum(${name})`)),
    ],
    from: (source) => `${trackSegments(source)} s GROUP BY ${SEGMENT_KEY}`,
    orderBy: SEGMENT_KEY,
  },
  cell_availability: {
    description: 'Availability by H3 cell, over all days and vehicles. Each resolution holds every point.',
    columns: [
      columnOf('cells', 'resolution'),
      columnOf('cells', 'cell'),
      ...['latitude', 'longitude', 'wkt'].map((name) => columnOf('cells', name, `min(${name})`)),
      availability,
      ...summedCounts,
    ],
    from: (source) => `${source('cells')} c GROUP BY resolution, cell`,
    orderBy: 'resolution, cell',
  },
  flag_count_distribution: {
    description: 'Points by their number of violated checks.',
    columns: [columnOf('flags', 'flag_count'), ...pointsAndShare],
    from: (source) => `${source('flags')} f GROUP BY flag_count`,
    orderBy: 'flag_count',
  },
  integrity_distribution: {
    description: 'Points by integrity value.',
    columns: [columnOf('flags', 'integrity'), columnOf('flags', 'flag_count'), ...pointsAndShare],
    from: (source) => `${source('flags')} f GROUP BY integrity, flag_count`,
    orderBy: 'integrity',
  },
  check_violations: {
    description: 'How often each check ran and failed.',
    columns: [
      checkName,
      checkValue,
      computed('violation_count', 'bigint', 'sum(violations)', 'Number of points that violate it'),
      computed('checked_count', 'bigint', 'sum(point_count - skipped)', 'Number of points at which it ran'),
      columnOf('runs', 'point_count', 'sum(point_count)'),
      computed('share', 'double', ratio('sum(violations)', 'sum(point_count)'), 'Violations over all points'),
    ],
    from: (source) => `(
  SELECT check_name, point_count,
    ${byCheckName(({ name }) => `${name}_violations`)} AS violations,
    ${byCheckName(({ name }) => `${name}_skipped`)} AS skipped
  FROM ${source('runs')} r
  CROSS JOIN (${CHECK_NAMES.map((name) => `SELECT '${name}' AS check_name`).join(' UNION ALL ')}) names
) checks GROUP BY check_name`,
    orderBy: 'check_value',
  },
  threshold_distribution: {
    description: 'The spread of each check’s daily thresholds, over the vehicle days on which it had samples.',
    columns: [
      checkName,
      checkValue,
      checkUnit,
      computed('day_count', 'bigint', 'count(*)', 'Number of vehicle days'),
      computed('min_threshold', 'double', 'min(threshold)', 'Smallest threshold'),
      computed(
        'median_threshold',
        'double',
        'avg(CASE WHEN 2 * place BETWEEN total AND total + 2 THEN threshold END)',
        'Median threshold',
      ),
      computed('mean_threshold', 'double', 'avg(threshold)', 'Mean threshold'),
      computed('max_threshold', 'double', 'max(threshold)', 'Largest threshold'),
      computed('capped_threshold', 'double', `${THRESHOLD_SIGMAS} * max(cap)`, 'The threshold that the cap gives'),
      computed(
        'capped_count',
        'bigint',
        'sum(CASE WHEN capped THEN 1 ELSE 0 END)',
        'Number of vehicle days at the cap',
      ),
    ],
    from: (source) => `(
  SELECT check_name, threshold, cap, capped,
    row_number() OVER (PARTITION BY check_name ORDER BY threshold) AS place,
    count(*) OVER (PARTITION BY check_name) AS total
  FROM ${source('thresholds')} t WHERE samples > 0
) ranked GROUP BY check_name`,
    orderBy: 'check_value',
  },
  map_faults: {
    description:
      'Stretches of the newest map where one check fails on most passes, at least three times and on at least two days: there it is probably wrong. For the longitudinal and geometry checks, dead-reckoned passes are no evidence. Neighbouring segments of an edge are one fault.',
    columns: [
      computed(
        'fault_rank',
        'bigint',
        `row_number() OVER (ORDER BY ${failedShare} * ln(1 + ${severity}) / (1 + ${SCATTER_PENALTY} * ${scatter}) DESC, edge_id, min(segment_index), check_name)`,
        `From 1, by failed_share times ln(1 + severity), over 1 + ${SCATTER_PENALTY} times scatter`,
      ),
      columnOf('segments', 'edge_id'),
      computed('segment_index', 'int', 'min(segment_index)', 'Number of its first segment on the edge, from 0'),
      columnOf('segments', 'from_position', 'min(from_position)'),
      columnOf('segments', 'to_position', 'max(to_position)'),
      columnOf('segments', 'wkt', joinedLine),
      checkName,
      computed(
        'pass_count',
        'bigint',
        ofWorstSegment('pass_count'),
        'Number of runs that moved over its most failed segment',
      ),
      computed('failed_passes', 'bigint', 'max(failed_passes)', 'Number of those that failed the check'),
      computed('failed_share', 'double', failedShare, 'failed_passes over pass_count'),
      computed('failed_days', 'bigint', 'max(failed_days)', 'Number of days with a failed pass'),
      computed('disagreement', 'double', 'sum(error_sum) / sum(failed_passes)', 'Mean absolute violating error'),
      checkUnit,
      computed('severity', 'double', severity, 'The disagreement, in thresholds'),
      computed('segment_count', 'int', 'count(*)', 'Number of its segments'),
      computed('scatter', 'double', scatter, 'Standard deviation of the disagreement from day to day, over its mean'),
      computed(
        'dead_reckoned_passes',
        'bigint',
        ofWorstSegment('dead_reckoned_passes'),
        'Number of the passes of pass_count that were dead-reckoned',
      ),
      quantity,
      computed(
        'difference',
        'double',
        'max_by(difference, abs(difference))',
        `Measured less mapped, seen along the edge, on the segment where that is largest: ${DIFFERENCE_UNITS}`,
      ),
    ],
    from: (source) => `${failingSegments(source)}
GROUP BY edge_id, check_name, stretch`,
    orderBy: 'fault_rank',
  },
  map_fault_segments: {
    description: 'The segments of map_faults, one by one: a row for each segment and check.',
    columns: [
      computed(
        'fault_rank',
        'bigint',
        `row_number() OVER (ORDER BY ${segmentFailedShare} * ln(1 + ${segmentSeverity}) DESC, edge_id, segment_index, check_name)`,
        'From 1, by failed_share times ln(1 + severity)',
      ),
      ...['edge_id', 'segment_index', ...SHAPE].map((name) => columnOf('segments', name)),
      checkName,
      computed('pass_count', 'bigint', 'pass_count', 'Number of runs that moved over the segment'),
      computed('failed_passes', 'bigint', 'failed_passes', 'Number of those that failed the check'),
      computed('failed_share', 'double', segmentFailedShare, 'failed_passes over pass_count'),
      computed('failed_days', 'bigint', 'failed_days', 'Number of days with a failed pass'),
      computed('disagreement', 'double', 'error_sum / failed_passes', 'Mean absolute violating error'),
      checkUnit,
      computed('severity', 'double', segmentSeverity, 'The disagreement, in thresholds'),
      quantity,
      computed('difference', 'double', 'difference', `Measured less mapped, seen along the edge: ${DIFFERENCE_UNITS}`),
    ],
    from: failingSegments,
    orderBy: 'fault_rank',
  },
  ...CANDIDATE_VIEWS,
} satisfies Record<string, ViewDefinition>;

export type ViewName = keyof typeof VIEWS;

export const VIEW_NAMES = Object.keys(VIEWS) as ViewName[];

/** One text for Athena and DuckDB. Every column is cast, since Athena calls a view stale if a type differs. */
export function viewSql(name: ViewName, source: TableSource = (table) => table): string {
  const { columns, from }: ViewDefinition = VIEWS[name];
  const list = columns.map(({ name, type, expression }) => `  CAST(${expression} AS ${SQL_TYPES[type]}) AS ${name}`);
  return `SELECT\n${list.join(',\n')}\nFROM ${from(source)}`;
}

/** SQL for what a user typed: the name of a view or table, or SQL already. */
export function expandQuery(text: string): string {
  const name = text.trim().toLowerCase();
  if (Object.hasOwn(TABLES, name)) {
    // With a star, Athena would move the partition column behind the added ones.
    const columns = listedColumns(name as TableName).map((column) => `"${column.name}"`);
    return `SELECT ${columns.join(', ')} FROM ${name}`;
  }
  if (!Object.hasOwn(VIEWS, name)) return text;
  const { orderBy }: ViewDefinition = VIEWS[name as ViewName];
  return `SELECT * FROM ${name}${orderBy ? ` ORDER BY ${orderBy}` : ''}`;
}
