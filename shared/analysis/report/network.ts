// The network's layers, and the places on it that deserve a look.
import { wktCoordinates, wktRings } from '../../base/geometry/wkt.ts';
import type { Row } from '../../lake/sql/engine.ts';
import { CHECK_NAMES, type CheckName } from '../../model/checks.ts';
import { type Quantity, signedText } from '../../model/edge-survey.ts';
import {
  type Area,
  type LikelyMapFault,
  type NetworkPlace,
  type ReportData,
  SEGMENT_LAYER,
  type WeakPlace,
} from './data.ts';
import { pack } from './packing.ts';
import { isMostlyLost } from './verdict.ts';

/** From so many segments on, each is drawn as its chord. */
const LARGE_NETWORK = 20_000;
/** A layer with more areas is packed. */
const SMALL_LAYER = 200;
const WEAK_PLACES = 25;

/** Otherwise one vertex in so many is drawn. */
const VERTEX_STRIDE = 4;

/** To about a metre. */
const rounded = (course: number[][]): number[][] =>
  course.map((point) => point.map((degrees) => Number(degrees.toFixed(5))));

function courseOf({ wkt }: Row, isChord = false): number[][] {
  const course = wktCoordinates(String(wkt));
  return rounded(course.filter((_, i) => i === 0 || i === course.length - 1 || (!isChord && i % VERTEX_STRIDE === 0)));
}

const areaOf = (name: string, row: Row, course: number[][]): Area => [
  name,
  course,
  Number(row.point_count),
  Number(row.verified_count),
  ...CHECK_NAMES.map((check) => Number(row[`${check}_violations`])),
  ...(typeof row.max_bound === 'number' ? [Math.ceil(row.max_bound * 100) / 100] : []),
];

export function layersOf(segments: Row[], cells: Row[]): ReportData['layers'] {
  const isChord = segments.length >= LARGE_NETWORK;
  const layers: Record<string, Area[]> = {
    [SEGMENT_LAYER]: segments.map((row) =>
      areaOf(`${row.edge_id} from ${Math.round(Number(row.from_position))} m`, row, courseOf(row, isChord)),
    ),
  };
  for (const row of cells) {
    const layer = (layers[`H3 cells, resolution ${row.resolution}`] ??= []);
    // A cell across 180° is drawn as its two parts.
    for (const ring of wktRings(String(row.wkt))) layer.push(areaOf(String(row.cell), row, rounded(ring.slice(1))));
  }
  return Object.fromEntries(
    Object.entries(layers).map(([name, areas]) => [name, areas.length > SMALL_LAYER ? pack(areas) : areas]),
  );
}

const placeOf = (id: string, rows: Row[]): NetworkPlace => ({
  id,
  edge: String(rows[0].edge_id),
  from: Number(rows[0].from_position),
  to: Number(rows[rows.length - 1].to_position),
  course: rows.flatMap((row) => courseOf(row)),
});

const total = (rows: Row[], column: string): number => rows.reduce((sum, row) => sum + Number(row[column]), 0);
const isWeak = (row: Row): boolean => isMostlyLost(Number(row.verified_count), Number(row.point_count));

/**
 * Neighbouring segments with at most half their points verified make one place. The places that lack the most metres
 * of truth come first. Single segments with more points verified follow, the worst first.
 */
export function weakPlacesOf(segments: Row[]): WeakPlace[] {
  const joined: Row[][] = [];
  const open = new Map<string, Row[]>();
  for (const row of segments.filter(isWeak)) {
    const edge = JSON.stringify([row.edge_id, row.last_map_version]);
    const rows = open.get(edge);
    if (rows?.at(-1)?.segment_index === Number(row.segment_index) - 1) rows.push(row);
    else {
      const started = [row];
      joined.push(started);
      open.set(edge, started);
    }
  }
  const lacking = (rows: Row[]): number =>
    rows.reduce(
      (sum, row) => sum + (Number(row.to_position) - Number(row.from_position)) * (1 - Number(row.availability)),
      0,
    );
  const lesser = segments
    .filter((row) => !isWeak(row) && Number(row.availability) < 1)
    .sort((a, b) => Number(a.availability) - Number(b.availability));
  return [...joined.sort((a, b) => lacking(b) - lacking(a)), ...lesser.map((row) => [row])]
    .slice(0, WEAK_PLACES)
    .map((rows, i) => {
      const violations = CHECK_NAMES.map((check) => total(rows, `${check}_violations`));
      const most = Math.max(...violations);
      return {
        ...placeOf(`weak-${i + 1}`, rows),
        points: total(rows, 'point_count'),
        verified: total(rows, 'verified_count'),
        check: most > 0 ? CHECK_NAMES[violations.indexOf(most)] : undefined,
      };
    });
}

export const mapFaultOf = (row: Row): LikelyMapFault => ({
  ...placeOf(`fault-${row.fault_rank}`, [row]),
  check: row.check_name as CheckName,
  passes: Number(row.pass_count),
  failedPasses: Number(row.failed_passes),
  disagreement: Number(row.disagreement),
  unit: String(row.unit),
  ...(row.difference !== null && {
    difference: `${row.quantity} ${signedText(row.quantity as Quantity, Number(row.difference))}`,
  }),
});
