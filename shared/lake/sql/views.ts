import { type Check, CHECK_NAMES, CHECKS } from '../../model/checks.ts';
import {
  type Column,
  type ColumnType,
  COUNT_COLUMNS,
  PARTITION_COLUMN,
  type TableName,
  TABLES,
} from '../../model/tables.ts';
import { sqlText } from './engine.ts';

/** The same name in Athena and DuckDB. */
export const SQL_TYPES: Record<ColumnType, string> = {
  string: 'varchar',
  double: 'double',
  int: 'integer',
  bigint: 'bigint',
  boolean: 'boolean',
  timestamp: 'timestamp',
};

/** What to read in a table's place: its name, or a subquery in brackets that filters it. */
export type TableSource = (table: TableName) => string;

interface ViewColumn extends Column {
  expression: string;
}

export interface ViewDefinition {
  description: string;
  columns: ViewColumn[];
  from(source: TableSource): string;
  /** A view has no order of its own in Athena, so `railtruth query <view>` adds this one. */
  orderBy?: string;
}

const computed = (name: string, type: ColumnType, expression: string, comment: string): ViewColumn => ({
  name,
  type,
  expression,
  comment,
});

/** A table's column under its own name, type and comment. */
function columnOf(table: TableName, name: string, expression = name): ViewColumn {
  const column = [...TABLES[table].columns, PARTITION_COLUMN].find((candidate) => candidate.name === name);
  if (!column) throw new Error(`The table ${table} has no column ${name}.`);
  return { ...column, expression };
}

/** Athena divides integers as integers. */
const ratio = (part: string, whole: string): string => `CAST(${part} AS double) / NULLIF(${whole}, 0)`;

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
const segmentColumns = [
  columnOf('segments', 'edge_id'),
  columnOf('segments', 'segment_index'),
  ...['from_position', 'to_position', 'wkt'].map((name) => columnOf('segments', name, latest(name))),
];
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

const kmAboveHalf = 'coalesce(sum(CASE WHEN 2 * verified_count > point_count THEN length_m END), 0) / 1000';
const failedShare = ratio('sum(failed_passes)', 'sum(pass_count)');
const severity = 'sum(error_sum / threshold) / sum(failed_passes)';

export const VIEWS = {
  ground_truth: {
    description: 'The verified points.',
    columns: [
      ...['operating_day', 'vehicle', 'run_id', 'recorded_at', 'epoch_us', 'edge_id', 'edge_position', 'along_edge'],
      ...['track_latitude', 'track_longitude', 'kilometrage', 'speed', 'running_backwards'],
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
    ],
    from: (source) => `(
  SELECT sum(point_count) AS point_count, sum(verified_count) AS verified_count,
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
      ...segmentColumns,
      computed('day_count', 'bigint', 'count(DISTINCT operating_day)', 'Number of days with a point'),
      availability,
      ...summedCounts,
      lastMapVersion,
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
      computed('capped_threshold', 'double', '3 * max(cap)', 'The threshold that the cap gives'),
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
      'Segments of the newest map where one check fails on most passes, at least three times and on at least two days: there it is probably wrong.',
    columns: [
      computed(
        'fault_rank',
        'bigint',
        `row_number() OVER (ORDER BY ${failedShare} * ln(1 + ${severity}) DESC, edge_id, segment_index, check_name)`,
        'From 1, by failed_share times ln(1 + severity)',
      ),
      ...segmentColumns,
      checkName,
      computed('pass_count', 'bigint', 'sum(pass_count)', 'Number of runs that moved over the segment'),
      computed('failed_passes', 'bigint', 'sum(failed_passes)', 'Number of those that failed the check'),
      computed('failed_share', 'double', failedShare, 'failed_passes over pass_count'),
      computed('failed_days', 'bigint', 'count(DISTINCT failed_day)', 'Number of days with a failed pass'),
      computed('disagreement', 'double', 'sum(error_sum) / sum(failed_passes)', 'Mean absolute violating error'),
      checkUnit,
      computed('severity', 'double', severity, 'The disagreement, in thresholds'),
    ],
    from: (source) => `(
  SELECT s.operating_day, edge_id, segment_index, from_position, to_position, wkt, pass_count, check_name, threshold,
    ${byCheckName(({ name }) => `${name}_failed_passes`)} AS failed_passes,
    ${byCheckName(({ name }) => `CASE WHEN ${name}_failed_passes > 0 THEN s.operating_day END`)} AS failed_day,
    ${byCheckName(({ name }) => `${name}_error_sum`)} AS error_sum
  FROM ${trackSegments(source)} s
  JOIN ${source('thresholds')} t ON t.vehicle = s.vehicle AND t.operating_day = s.operating_day
  WHERE last_map_version IS NULL
) passes
GROUP BY edge_id, segment_index, check_name
HAVING 2 * sum(passes.failed_passes) > sum(passes.pass_count) AND sum(passes.failed_passes) >= 3 AND count(DISTINCT failed_day) >= 2`,
    orderBy: 'fault_rank',
  },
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
  if (Object.hasOwn(TABLES, name)) return `SELECT * FROM ${name}`;
  if (!Object.hasOwn(VIEWS, name)) return text;
  const { orderBy }: ViewDefinition = VIEWS[name as ViewName];
  return `SELECT * FROM ${name}${orderBy ? ` ORDER BY ${orderBy}` : ''}`;
}
