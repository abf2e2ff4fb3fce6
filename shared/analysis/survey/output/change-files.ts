// The changes as a file for the map's keepers.
import type { Polyline } from '../../../base/geometry/polyline.ts';
import { pointAt } from '../../../base/geometry/polyline.ts';
import { rounded } from '../../../base/rounding.ts';
import type { ResultPage } from '../../../lake/sql/engine.ts';
import type { Edge } from '../../../model/edge.ts';
import type { MapChange } from './changes.ts';

const COLUMNS = [
  ...['edge_id', 'from_position', 'to_position', 'quantity', 'difference', 'standard_error', 'passes', 'unit'],
] as const;

/** The longitudes and latitudes of a line between two positions, to about a centimetre. */
export function courseBetween(line: Polyline, from: number, to: number): number[][] {
  const positions = [from, ...line.position.filter((at) => at > from && at < to), to];
  return positions.map((at) => pointAt(line, at).map((degrees) => rounded(degrees, 7)));
}

/** Each with its course on the present map, as WKT. */
export async function* changePages(changes: MapChange[], edges: Map<string, Edge>): AsyncGenerator<ResultPage> {
  const rows = changes.map((change) => {
    const course = courseBetween(edges.get(change.edge_id) as Edge, change.from_position, change.to_position);
    return [
      ...COLUMNS.map((name) => change[name]),
      `LINESTRING (${course.map((point) => point.join(' ')).join(', ')})`,
    ];
  });
  yield { columns: [...COLUMNS, 'wkt'], rows };
}
