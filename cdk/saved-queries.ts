import { expandQuery } from '../shared/lake/sql/views.ts';

/** Examples for the Athena console, by name. They run on DuckDB too. */
export const SAVED_QUERIES: Record<string, string> = {
  'Availability of the network': expandQuery('network_availability'),
  'Availability by day': expandQuery('daily_availability'),
  'Violations by check': expandQuery('check_violations'),
  'Likely map faults': expandQuery('map_faults'),
  'Worst segments': `SELECT edge_id, from_position, to_position, point_count, availability
FROM segment_availability
ORDER BY availability, point_count DESC
LIMIT 100`,
  'Worst runs': `SELECT operating_day, vehicle, run_id, CAST(verified_count AS double) / point_count AS availability
FROM runs
WHERE point_count > 0
ORDER BY availability
LIMIT 100`,
  'Ground truth of one day': `SELECT *
FROM ground_truth
WHERE operating_day = '2019-05-02' -- Name a day, so that Athena reads only its files.
ORDER BY vehicle, epoch_us`,
};
