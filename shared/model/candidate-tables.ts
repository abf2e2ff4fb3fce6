// The tables of the evaluate stage. Only a day with a log of a localisation system has them.
import { column, instant, vehicle } from './column.ts';

const system = column('system', 'string', 'Name of the localisation system');
const area = column('area', 'string', 'Kind of area; mainline if in none; null if the place is unknown');

/** When and where a system gave a sample, or failed to. */
const CANDIDATE_MOMENT = [
  vehicle,
  system,
  column('log', 'string', 'Name of the log’s file; null outside the time of any log'),
  ...instant,
  column('duration', 'double', 'Time that the row stands for (s)'),
  column('run_id', 'string', 'Run that covers the time'),
  column(
    'edge_id',
    'string',
    'Edge under the system’s reference point; with no truth, that of the unconfirmed track point',
  ),
  column('edge_position', 'double', 'That point, from the start of the edge (m)'),
  column('track_latitude', 'double', 'Latitude of that point (°)'),
  column('track_longitude', 'double', 'Longitude of that point (°)'),
  area,
  column('area_name', 'string', 'Name of the area, if it has one'),
  column('basis', 'string', 'What the truth rests on: verified, bridged, or why there is none'),
  column('speed', 'double', 'True speed (m/s), with no sign'),
];

/** A bin of errors ends at `least` (m or m/s) times a power of `ratio`. */
export const ERROR_BINS = { least: 0.001, ratio: 1.02 };

/** Unlike percentiles, these can be added up over any days and places. */
export const CANDIDATE_SUMS = [
  column('sample_count', 'bigint', 'Number of samples'),
  column('compared_count', 'bigint', 'Number of those that have errors, by a verified or a bridged truth'),
  column('bridged_count', 'bigint', 'Number of the compared samples whose truth is bridged'),
  column('undecided_count', 'bigint', 'Number of the compared samples whose error may be the truth’s'),
  column('sample_seconds', 'double', 'Time that the samples within runs stand for (s)'),
  column('outage_seconds', 'double', 'Time within runs that has no position (s)'),
  column('along_track_sum', 'double', 'Sum of the errors along the track (m)'),
  column('along_track_square_sum', 'double', 'Sum of their squares (m²)'),
  column('along_track_max', 'double', 'Largest absolute error along the track (m)'),
  column('cross_track_count', 'bigint', 'Number of samples with an error across the track'),
  column('cross_track_square_sum', 'double', 'Sum of the squares of those errors (m²)'),
  column('speed_count', 'bigint', 'Number of samples with an error of the speed'),
  column('speed_square_sum', 'double', 'Sum of the squares of those errors (m²/s²)'),
  column('interval_count', 'bigint', 'Number of the compared samples that state an interval for their position'),
  column('breach_count', 'bigint', 'Number of those whose interval surely does not hold the truth'),
  column('doubtful_breach_count', 'bigint', 'Number of further ones whose error exceeds it, but may be the truth’s'),
];

export const CANDIDATE_TABLES = {
  candidate_errors: {
    description:
      'A row per sample of a localisation system, with its clock offset removed. Errors are the system’s value less the truth, in the driving direction. They are null where it was not compared.',
    stage: 'evaluate' as const,
    columns: [
      ...CANDIDATE_MOMENT,
      column(
        'outcome',
        'string',
        'As in evaluate: compared, or why not. A sample with a bridged truth has errors, but keeps the latter',
      ),
      column(
        'undecided',
        'string',
        'Why the truth cannot decide it: own_recording, coarse_map, no_bound or map_offset',
      ),
      column('position_kind', 'string', 'coordinates, edges, position reports or odometer readings'),
      column('along_track_error', 'double', 'Error along the track (m), positive ahead'),
      column('cross_track_error', 'double', 'Error across the track (m), positive to the right'),
      column('speed_error', 'double', 'Error of the speed (m/s), positive if too fast'),
      column('acceleration_error', 'double', 'Error of the acceleration (m/s²), positive if too high'),
      column('right_track', 'boolean', 'It names the driven track, or lies within trackTolerance of it'),
      column('truth_bound', 'double', 'How far the truth may be wrong along the track (m)'),
      column('truth_speed_bound', 'double', 'How far the true speed may be wrong (m/s)'),
      column('truth_acceleration_bound', 'double', 'How far the true acceleration may be wrong (m/s²)'),
      column(
        'balise_distance',
        'double',
        'True way from the reference balise group, or from an odometer’s reference (m)',
      ),
      column('odometry_error', 'double', 'Reported less true way from there (m), positive if it over-reads'),
      column('interval_of', 'string', 'The error that the stated interval bounds: horizontal or along_track'),
      column('interval_over', 'double', 'Stated over-reading amount, or protection level (m)'),
      column('interval_under', 'double', 'Stated under-reading amount, or protection level (m)'),
      column('speed_interval', 'double', 'Stated interval of the speed, to each side (m/s)'),
      column('acceleration_interval', 'double', 'Stated interval of the acceleration, to each side (m/s²)'),
      column('speed_step', 'double', 'Step in which the speed is reported (m/s), if it comes in steps'),
      column('report_age', 'double', 'Stated age of the position when it was reported (s)'),
    ],
  },
  candidate_outages: {
    description:
      'A row per second, or less, in which a system gave no position during a run that its logs meet. A day with none has no file.',
    stage: 'evaluate' as const,
    columns: [
      ...CANDIDATE_MOMENT,
      column('outcome', 'string', 'outage within a log’s time, and not_logged before, between and after the logs'),
    ],
  },
  candidate_areas: {
    description: 'A row per system and kind of area.',
    stage: 'evaluate' as const,
    columns: [vehicle, system, area, ...CANDIDATE_SUMS],
  },
  candidate_histograms: {
    description: 'A row per system, kind of area, quantity and bin of absolute errors that holds a sample.',
    stage: 'evaluate' as const,
    columns: [
      vehicle,
      system,
      area,
      column('quantity', 'string', 'along_track, cross_track or speed'),
      column(
        'error_up_to',
        'double',
        `End of the bin (m or m/s): ${ERROR_BINS.least} times a power of ${ERROR_BINS.ratio}`,
      ),
      column('sample_count', 'bigint', 'Number of samples in the bin'),
    ],
  },
  candidate_segments: {
    description: 'A row per system and segmentLength of an edge.',
    stage: 'evaluate' as const,
    columns: [
      vehicle,
      system,
      column('map_version', 'string', 'First day of the map that names the edge'),
      column('edge_id', 'string', 'Name of the edge'),
      column('segment_index', 'int', 'Number of the segment on its edge, from 0'),
      column('from_position', 'double', 'Start, from the start of the edge (m)'),
      column('to_position', 'double', 'End, from the start of the edge (m)'),
      column('latitude', 'double', 'Latitude of a point on it (°)'),
      column('longitude', 'double', 'Longitude of that point (°)'),
      ...CANDIDATE_SUMS,
    ],
  },
  candidate_cells: {
    description: 'A row per system and H3 cell of the true place, at each resolution.',
    stage: 'evaluate' as const,
    columns: [
      vehicle,
      system,
      column('resolution', 'int', 'H3 resolution'),
      column('cell', 'string', 'H3 index, hexadecimal'),
      column('latitude', 'double', 'Latitude of the centre (°)'),
      column('longitude', 'double', 'Longitude of the centre (°)'),
      ...CANDIDATE_SUMS,
    ],
  },
};

export type CandidateTable = keyof typeof CANDIDATE_TABLES;
export type SmallCandidateTable = Exclude<CandidateTable, 'candidate_errors' | 'candidate_outages'>;
