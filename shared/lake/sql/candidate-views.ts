// Accuracy, availability and integrity of the localisation systems, from the small tables of the evaluate stage.
import { CANDIDATE_SUMS, ERROR_BINS } from '../../model/candidate-tables.ts';
import { columnOf, computed, ratio, type TableSource, type ViewColumn, type ViewDefinition } from './view-parts.ts';

const SUMS = CANDIDATE_SUMS.map(({ name }) => `${name.endsWith('_max') ? 'max' : 'sum'}(${name}) AS ${name}`).join(
  ', ',
);

const kept = (...names: string[]): ViewColumn[] => names.map((name) => columnOf('candidate_areas', name));
const rms = (quantity: string, count: string, unit: string): ViewColumn =>
  computed(
    `${quantity}_rms`,
    'double',
    `sqrt(${ratio(`${quantity}_square_sum`, count)})`,
    `Root mean square of that error (${unit})`,
  );

const FIGURES: ViewColumn[] = [
  ...kept('sample_count', 'compared_count', 'bridged_count', 'undecided_count', 'sample_seconds', 'outage_seconds'),
  computed(
    'availability',
    'double',
    ratio('sample_seconds', 'sample_seconds + outage_seconds'),
    'Share of the time with a position',
  ),
  computed(
    'along_track_mean',
    'double',
    ratio('along_track_sum', 'compared_count'),
    'Mean error along the track (m), positive ahead',
  ),
  rms('along_track', 'compared_count', 'm'),
  ...kept('along_track_max'),
  rms('cross_track', 'cross_track_count', 'm'),
  rms('speed', 'speed_count', 'm/s'),
  ...kept('interval_count', 'breach_count', 'doubtful_breach_count'),
  computed('breach_share', 'double', ratio('breach_count', 'interval_count'), 'breach_count over interval_count'),
];

const TOLERANCE = `never too small, and at most ${Math.round(100 * (ERROR_BINS.ratio - 1))}% or ${ERROR_BINS.least} too large`;

const PERCENTILES = [
  ['along_track', 'm'],
  ['cross_track', 'm'],
  ['speed', 'm/s'],
].flatMap(([quantity, unit]) =>
  [50, 95, 99].map((percent) => ({ name: `${quantity}_p${percent}`, quantity, percent, unit })),
);

/** By nearest rank, in the histograms of all days together. */
const percentiles = (source: TableSource, keys: string): string => `(
  SELECT ${keys},
    ${PERCENTILES.map(({ name, quantity, percent }) => `min(CASE WHEN quantity = '${quantity}' AND 100 * up_to_here >= ${percent} * total THEN error_up_to END) AS ${name}`).join(',\n    ')}
  FROM (
    SELECT ${keys}, quantity, error_up_to,
      sum(sum(sample_count)) OVER (PARTITION BY ${keys}, quantity ORDER BY error_up_to) AS up_to_here,
      sum(sum(sample_count)) OVER (PARTITION BY ${keys}, quantity) AS total
    FROM ${source('candidate_histograms')} h GROUP BY ${keys}, quantity, error_up_to
  ) bins GROUP BY ${keys}
)`;

function withPercentiles(description: string, keys: string[]): ViewDefinition {
  const list = keys.join(', ');
  return {
    description,
    columns: [
      ...keys.map((key) => columnOf('candidate_areas', key, `sums.${key}`)),
      ...FIGURES,
      ...PERCENTILES.map(({ name, percent, unit }) =>
        computed(name, 'double', name, `${percent}% of these absolute errors are at most this (${unit}); ${TOLERANCE}`),
      ),
    ],
    from: (source) => `(SELECT ${list}, ${SUMS} FROM ${source('candidate_areas')} a GROUP BY ${list}) sums
LEFT JOIN ${percentiles(source, list)} ranks
ON ${keys.map((key) => `sums.${key} IS NOT DISTINCT FROM ranks.${key}`).join(' AND ')}`,
    orderBy: list,
  };
}

/** Latitude and longitude are taken from one row, so that they name a place that lies in the group. */
function byPlace(description: string, table: 'candidate_segments' | 'candidate_cells', keys: string[]): ViewDefinition {
  const list = keys.join(', ');
  return {
    description,
    columns: [...[...keys, 'latitude', 'longitude'].map((name) => columnOf(table, name)), ...FIGURES],
    from: (source) => `(
  SELECT ${list}, max_by(latitude, operating_day || vehicle) AS latitude, max_by(longitude, operating_day || vehicle) AS longitude, ${SUMS}
  FROM ${source(table)} p GROUP BY ${list}
) sums`,
    orderBy: list,
  };
}

export const CANDIDATE_VIEWS = {
  candidate_quality: withPercentiles('Accuracy, availability and integrity of each localisation system.', ['system']),
  candidate_daily_quality: withPercentiles('The same by operating day.', ['system', 'operating_day']),
  candidate_area_quality: withPercentiles('The same by kind of area.', ['system', 'area']),
  candidate_segment_quality: byPlace(
    'The same by track segment of each map, without percentiles.',
    'candidate_segments',
    ['system', 'map_version', 'edge_id', 'segment_index', 'from_position', 'to_position'],
  ),
  candidate_cell_quality: byPlace('The same by H3 cell, at each resolution, without percentiles.', 'candidate_cells', [
    'system',
    'resolution',
    'cell',
  ]),
};
