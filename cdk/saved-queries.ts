import { withDays } from '../shared/lake/sql/named-days.ts';
import { expandQuery } from '../shared/lake/sql/views.ts';

const QUERIES: Record<string, string> = {
  'Availability of the network': expandQuery('network_availability'),
  'Availability by day': expandQuery('daily_availability'),
  'Violations by check': expandQuery('check_violations'),
  'Likely map faults': expandQuery('map_faults'),
  'Candidates by area': expandQuery('candidate_area_quality'),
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
WHERE operating_day = '2019-05-02'
ORDER BY vehicle, epoch_us`,
};

const HINT =
  '-- Change the days to yours. A query that names none lists every day since the first, which is slow and costs more.';

/** Examples for the Athena console, by name. They run on DuckDB too. */
export const SAVED_QUERIES: Record<string, string> = Object.fromEntries(
  Object.entries(QUERIES).map(([title, sql]) => [
    title,
    `${HINT}\n${sql.includes('WHERE operating_day') ? sql : withDays(sql, () => "operating_day BETWEEN '2019-05-01' AND '2019-05-31'")}`,
  ]),
);
