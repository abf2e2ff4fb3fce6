import { CANDIDATE_TABLES } from './candidate-tables.ts';
import { type Column, column, type ColumnType, instant, vehicle } from './column.ts';
import { type Check, type CheckName, CHECKS } from './checks.ts';
import { CHECKED_QUANTITIES, QUANTITY_UNITS } from './edge-survey.ts';
import { FIX_KINDS } from './fix-kinds.ts';

export type { Column, ColumnType };

/** The stages that write the ground truth's tables, in order. Every published day has been through them. */
export const TRUTH_STAGES = ['integrity', 'aggregate'] as const;

/** The stages that write tables. The last one does so only for days with a candidate's log. */
export const TABLE_STAGES = [...TRUTH_STAGES, 'evaluate'] as const;
export type TableStage = (typeof TABLE_STAGES)[number];

export interface TableDefinition {
  /** What one row is. */
  description: string;
  /** The stage that writes it. */
  stage: TableStage;
  /** The columns in the file. `PARTITION_COLUMN` is in the key. */
  columns: Column[];
}

const added = (own: Column): Column => ({ ...own, isAdded: true });
const perCheckColumns = (suffix: string, type: ColumnType, comment: (check: Check) => string): Column[] =>
  CHECKS.map((check) => column(`${check.name}_${suffix}`, type, comment(check)));

export const PARTITION_COLUMN = column('operating_day', 'string', 'Operating day, YYYY-MM-DD');

const runId = column('run_id', 'string', 'Name of the run');
const integrity = column('integrity', 'int', 'Sum of the values of the violated checks, 0 to 63');
const flagCount = column('flag_count', 'int', 'Number of violated checks, 0 to 6');
const status = column('status', 'string', 'verified, incomplete or violated');
const pointCount = column('point_count', 'bigint', 'Number of points');

export const COUNT_COLUMNS: Column[] = [
  pointCount,
  column('verified_count', 'bigint', 'Number of verified points'),
  column('incomplete_count', 'bigint', 'Number of incomplete points'),
  ...perCheckColumns('violations', 'bigint', ({ name }) => `Number of points that violate the ${name} check`),
];

export type CountName = 'point_count' | 'verified_count' | 'incomplete_count' | `${CheckName}_violations`;

/** The verified points of a segment are counted by whether their along-track bound is under so many metres. */
export const BOUND_CLASSES = [1, 2, 5];

/** Null for a segment that no run of the refined method has driven. */
export const BOUND_COLUMNS: Column[] = [
  column(
    'bounded_count',
    'bigint',
    'Number of verified points with an along-track bound; null under the report’s method',
  ),
  column('bound_sum', 'double', 'Sum of their bounds (m)'),
  column('max_bound', 'double', 'Largest of their bounds (m)'),
  ...BOUND_CLASSES.map((metres) =>
    column(`under_${metres}m_count`, 'bigint', `Number of verified points with a bound under ${metres} m`),
  ),
];

const SEGMENT_COLUMNS = [
  vehicle,
  column('edge_id', 'string', 'Name of the edge'),
  column('segment_index', 'int', 'Number of the segment on its edge, from 0'),
  column('from_position', 'double', 'Start, from the start of the edge (m)'),
  column('to_position', 'double', 'End, from the start of the edge (m)'),
  column('wkt', 'string', 'Course, as a WKT line string in longitude and latitude'),
  ...COUNT_COLUMNS,
  column('pass_count', 'int', 'Number of runs that moved over the segment'),
  ...perCheckColumns(
    'failed_passes',
    'int',
    ({ name }) => `Passes on which a third or more of the points violate ${name}`,
  ),
  ...perCheckColumns(
    'error_sum',
    'double',
    ({ name, unit }) => `Mean absolute violating ${name} error, summed over its failed passes (${unit})`,
  ),
];

const deadReckonedPasses = added(
  column('dead_reckoned_passes', 'int', 'Passes on which a third or more of the points have no fix from satellites'),
);

const DIFFERENCE_COLUMNS = Object.entries(CHECKED_QUANTITIES).map(([check, quantity]) =>
  added(
    column(
      `${quantity}_difference_sum`,
      'double',
      `Mean measured less mapped ${quantity} of the points that violate ${check}, seen along the edge, summed over the failed passes (${QUANTITY_UNITS[quantity]})`,
    ),
  ),
);

export const TABLES = {
  points: {
    description: 'A row per sample. Angles, curvature and errors are in the driving frame.',
    stage: 'integrity',
    columns: [
      vehicle,
      runId,
      ...instant,
      column('latitude', 'double', 'INS latitude (°)'),
      column('longitude', 'double', 'INS longitude (°)'),
      column('height', 'double', 'INS height (m)'),
      column('speed', 'double', 'Odometer speed (m/s), negative when running backwards'),
      column('roll', 'double', 'INS roll (°), positive right side down'),
      column('pitch', 'double', 'INS pitch (°), positive nose up'),
      column('yaw', 'double', 'INS yaw (°), clockwise from true north, 0 to 360'),
      column('curvature', 'double', 'INS curvature (1/m), positive to the right'),
      column('edge_id', 'string', 'Edge of the track point'),
      column('edge_position', 'double', 'Track point, from the start of the edge (m)'),
      column('along_edge', 'boolean', 'The coach drives the way the edge points'),
      column('track_latitude', 'double', 'Latitude of the track point (°)'),
      column('track_longitude', 'double', 'Longitude of the track point (°)'),
      column(
        'kilometrage',
        'double',
        'Distance run since the first track point of the run (m), not a line’s kilometres',
      ),
      ...perCheckColumns('error', 'double', ({ error, unit }) => `${error} (${unit}); null if skipped`),
      integrity,
      column('skipped', 'int', 'Sum of the values of the checks that did not run'),
      flagCount,
      status,
      column('running_backwards', 'boolean', 'The coach drives against its own x-axis; held at a standstill'),
      column('missing', 'int', 'Sum of the values of the required checks that lacked data'),
      column('balise_failed', 'boolean', 'Near a failed balise passage, with baliseCheck set to enforce'),
      ...[
        column(
          'bound_failed',
          'boolean',
          'The bound is missing or above alongTrackLimit; null under the report’s method',
        ),
        column(
          'along_track_correction',
          'double',
          'From the projection of the INS position to the track point (m), positive ahead; null under the report’s method',
        ),
        column(
          'along_track_bound',
          'double',
          'How far the track point may be wrong along the track (m); null under the report’s method, and where nothing supports one',
        ),
        column('fix_refused', 'boolean', 'Its kind of fix is among refusedFixKinds'),
        column('fix_kind', 'string', `Kind of fix, if the recording tells it: ${FIX_KINDS.join(', ')}`),
      ].map(added),
    ],
  },
  thresholds: {
    description: 'A row per check. Values are in the unit of its error.',
    stage: 'integrity',
    columns: [
      vehicle,
      column('check_name', 'string', 'Name of the check'),
      column('samples', 'bigint', 'Number of moving samples left after the outlier filter'),
      column('mean', 'double', 'Mean error, in the unit of the check; 0 for geometry'),
      column('sigma', 'double', 'Standard deviation (RMS for geometry) before cap and floor, in the unit of the check'),
      column('threshold', 'double', 'An absolute error from here up is a violation, in the unit of the check'),
      column('capped', 'boolean', 'The cap stands in for sigma: sigma is above it, or fewer than 30 samples are left'),
      column('cap', 'double', 'The cap on sigma that applied, in the unit of the check'),
    ],
  },
  flags: {
    description: 'A row per integrity value and status.',
    stage: 'aggregate',
    columns: [vehicle, integrity, flagCount, status, pointCount],
  },
  cells: {
    description: 'A row per H3 cell of the INS position, at each resolution.',
    stage: 'aggregate',
    columns: [
      vehicle,
      column('resolution', 'int', 'H3 resolution'),
      column('cell', 'string', 'H3 index, hexadecimal'),
      column('latitude', 'double', 'Latitude of the centre (°)'),
      column('longitude', 'double', 'Longitude of the centre (°)'),
      column('wkt', 'string', 'Outline, as a WKT polygon in longitude and latitude; a multipolygon across 180°'),
      ...COUNT_COLUMNS,
    ],
  },
  segments: {
    description: 'A row per segmentLength of an edge that holds a track point.',
    stage: 'aggregate',
    columns: [
      ...SEGMENT_COLUMNS,
      added(
        column('superseded', 'boolean', 'A later map changed this edge, so the views count it from carried_segments'),
      ),
      ...BOUND_COLUMNS.map(added),
      deadReckonedPasses,
      ...DIFFERENCE_COLUMNS,
    ],
  },
  runs: {
    description: 'A row per run. A run across the start of a day has a row in each day, for its share.',
    stage: 'aggregate',
    columns: [
      vehicle,
      runId,
      column('started_at', 'timestamp', 'First sample, UTC'),
      column('ended_at', 'timestamp', 'Last sample, UTC'),
      column('distance', 'double', 'Distance travelled (m)'),
      column('map_version', 'string', 'First day of the map that was used'),
      column('route_source', 'string', 'given or inferred'),
      ...COUNT_COLUMNS,
      ...perCheckColumns('skipped', 'bigint', ({ name }) => `Number of points at which the ${name} check did not run`),
    ],
  },
  balise_passages: {
    description: 'A row per balise passage. A day with no passage has no file.',
    stage: 'aggregate',
    columns: [
      vehicle,
      runId,
      ...instant,
      column('balise_id', 'string', 'Name of the balise'),
      column('edge_id', 'string', 'Edge of the balise'),
      column('edge_position', 'double', 'The balise, from the start of the edge (m)'),
      column('along_track_error', 'double', 'Antenna position by the INS minus balise position (m), positive ahead'),
      column('outcome', 'string', 'passed, failed, off_route, unknown_balise or not_recorded'),
    ],
  },
  carried_segments: {
    description:
      'The superseded rows of segments, binned again on the newest map that has their track. Passes are judged by that map. A day with none has no file.',
    stage: 'aggregate',
    columns: [
      ...SEGMENT_COLUMNS,
      column('last_map_version', 'string', 'Null if the newest map has this track, or else the last map that does'),
      ...BOUND_COLUMNS,
      deadReckonedPasses,
      ...DIFFERENCE_COLUMNS,
    ],
  },
  ...CANDIDATE_TABLES,
} satisfies Record<string, TableDefinition>;

export type TableName = keyof typeof TABLES;

export const TABLE_NAMES = Object.keys(TABLES) as TableName[];

export function tablesOf(stage: TableStage): TableName[] {
  return TABLE_NAMES.filter((name) => TABLES[name].stage === stage);
}

/** The tables that a lake without candidates has. */
export const TRUTH_TABLES = TRUTH_STAGES.flatMap(tablesOf);

const SINCE_FORMAT_3 = [
  'fix_refused',
  'fix_kind',
  'dead_reckoned_passes',
  ...DIFFERENCE_COLUMNS.map(({ name }) => name),
];

/** The columns that a table's files had in lakes of format 2. */
export function format2Columns(table: TableName): Column[] {
  return TABLES[table].columns.filter(({ name }) => !SINCE_FORMAT_3.includes(name));
}

/** Released columns keep their places, so those added since follow the partition column. */
export function listedColumns(table: TableName): Column[] {
  const { columns }: TableDefinition = TABLES[table];
  return [...columns.filter(({ isAdded }) => !isAdded), PARTITION_COLUMN, ...columns.filter(({ isAdded }) => isAdded)];
}
