// The columns that `railtruth locate` writes.
import { unknownColumn } from '../../base/columns.ts';
import { decodeFlags, MASK_COUNT } from '../../model/checks.ts';
import type { OutputColumn } from '../export/row-files.ts';
import type { Locations, TrackPlaces } from '../../truth/location/locate.ts';

/** A micrometre, and about a hundredth of a millimetre. */
const DECIMALS = { metres: 6, degrees: 10 };

const VIOLATED_CHECKS = Array.from({ length: MASK_COUNT }, (_, mask) => decodeFlags(mask).join(' ') || null);

export const timeColumns = (epochUs: Float64Array): OutputColumn[] => [
  { name: 'timestamp', type: 'timestamp', values: epochUs.map((time) => Math.floor(time / 1000)) },
  { name: 'epoch_us', type: 'bigint', values: epochUs },
];

export const coordinateColumns = ({ latitude, longitude }: TrackPlaces): OutputColumn[] => [
  { name: 'track_latitude', type: 'double', decimals: DECIMALS.degrees, values: latitude },
  { name: 'track_longitude', type: 'double', decimals: DECIMALS.degrees, values: longitude },
];

export function locationColumns(locations: Locations): OutputColumn[] {
  const measure = (name: string, values: Float64Array): OutputColumn => ({
    name,
    type: 'double',
    decimals: DECIMALS.metres,
    values,
  });
  return [
    ...timeColumns(locations.epochUs),
    { name: 'basis', type: 'string', values: locations.basis },
    { name: 'run_id', type: 'string', values: locations.runId },
    { name: 'edge_id', type: 'string', values: locations.edgeId },
    measure('edge_position', locations.edgePosition),
    { name: 'along_edge', type: 'boolean', values: locations.alongEdge },
    ...coordinateColumns(locations),
    measure('speed', locations.speed),
    measure('acceleration', locations.acceleration),
    measure('along_track_bound', locations.bound),
    {
      name: 'violated_checks',
      type: 'string',
      values: Array.from(locations.integrity, (mask) => VIOLATED_CHECKS[mask]),
    },
  ];
}

/** The file's own columns, to stand after ours. One whose name is taken gets `input_` before it. */
export function keptColumns(own: OutputColumn[], kept: OutputColumn[]): OutputColumn[] {
  // SQL engines ignore the case of a name, and GeoParquet needs `geometry` for itself.
  const taken = new Set([...own.map(({ name }) => name), 'geometry']);
  return kept.map((column) => {
    let { name } = column;
    while (taken.has(name.toLowerCase())) name = `input_${name}`;
    taken.add(name.toLowerCase());
    return { ...column, name };
  });
}

/** With no leading zero, so that an id such as 007 stays text. */
const DECIMAL = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?$/;

/** For a format with types: a column of text that holds only numbers becomes one of numbers. An empty cell is null. */
export function withNumbers(column: OutputColumn): OutputColumn {
  if (column.type !== 'string') return column;
  const { name, values: texts } = column;
  const values = unknownColumn(texts.length);
  let isWhole = true;
  for (let i = 0; i < texts.length; i++) {
    const text = texts[i];
    if (!text) continue;
    values[i] = DECIMAL.test(text) ? Number(text) : NaN;
    // A double would lose the last digits of a longer number.
    if (!(Math.abs(values[i]) <= Number.MAX_SAFE_INTEGER))
      return { ...column, values: texts.map((own) => own || null) };
    isWhole &&= !/[.e]/.test(text);
  }
  return { name, type: isWhole ? 'bigint' : 'double', values };
}
