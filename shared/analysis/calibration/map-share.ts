// An error of the map stays with the place. It passes for an offset on the coach unless the coach faces both ways there.
import pMap from 'p-map';
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { openMap } from '../../lake/compiled-map.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { queryRows, type SqlEngine } from '../../lake/sql/engine.ts';
import { type Selection, whereSql } from '../../lake/sql/selection.ts';
import { readRunState } from '../../lake/state.ts';
import { ignoreDamage } from '../../lake/work-files.ts';
import { TUNED } from '../../method/refinement/constants.ts';
import { pooledOffset } from '../../method/refinement/doubt/offset-findings.ts';
import type { Edge } from '../../model/edge.ts';
import { CURVED } from './estimator.ts';
import type { CalibrationPoint } from './points.ts';

interface RunRow {
  vehicle: string;
  run: string;
  map_version: string;
}

/** The metres (a standard error) that the map's errors may have put into the estimate of the coach's centre. */
export async function mapShare(
  engine: SqlEngine,
  lake: ObjectStore,
  selection: Selection,
  points: CalibrationPoint[],
): Promise<number> {
  const curved = points.filter(({ error, turnPerMetre }) => !Number.isNaN(error) && Math.abs(turnPerMetre) > CURVED);
  if (curved.length === 0) return 0;
  const used = new Set(curved.map(({ run }) => run));
  const sql = `SELECT DISTINCT vehicle, run_id AS run, map_version FROM runs WHERE ${whereSql(selection)} ORDER BY 2`;
  const runs = (await queryRows<RunRow>(engine, sql)).filter(({ run }) => used.has(run));
  const edges = await edgesByRun(lake, runs, new Set(curved.map(({ edgeId }) => edgeId)));

  // The fit weights a point by its squared curvature.
  const total = curved.reduce((sum, { turnPerMetre }) => sum + turnPerMetre ** 2, 0);
  const facingByEdge = new Map<string, number>();
  let [misplaced, east, north] = [0, 0, 0];
  for (const { turnPerMetre, run, edgeId, edgePosition, facingOnEdge, heading } of curved) {
    const weight = turnPerMetre ** 2 / total;
    const { position = [], metres = [] } = edges.get(run)?.get(edgeId)?.features.azimuth?.misplacement ?? {};
    facingByEdge.set(edgeId, (facingByEdge.get(edgeId) ?? 0) + weight * facingOnEdge);
    misplaced += weight * facingOnEdge * (metres[lastAtOrBefore(position, edgePosition)] ?? 0);
    east += weight * Math.sin(heading * RADIANS_PER_DEGREE) || 0;
    north += weight * Math.cos(heading * RADIANS_PER_DEGREE) || 0;
  }
  const oneSided = [...facingByEdge.values()].reduce((sum, facing) => sum + Math.abs(facing), 0);
  const ofOffset = await offsetAlong(lake, runs, east, north);
  return Math.hypot(oneSided * TUNED.bound.commonSigmaOnExactMap, misplaced, ofOffset);
}

async function edgesByRun(
  lake: ObjectStore,
  runs: RunRow[],
  ids: Set<string>,
): Promise<Map<string, Map<string, Edge> | undefined>> {
  const byVersion = new Map<string, Map<string, Edge> | undefined>();
  for (const version of new Set(runs.map((row) => row.map_version)))
    byVersion.set(version, await (await openMap(lake, version))?.edges(ids).catch(ignoreDamage));
  return new Map(runs.map(({ run, map_version: version }) => [run, byVersion.get(version)]));
}

/** The RMS of the runs' offset from the map, along the mean of the coach's x-axis. */
async function offsetAlong(lake: ObjectStore, runs: RunRow[], east: number, north: number): Promise<number> {
  const states = await pMap(runs, (id) => readRunState(lake, id), { concurrency: 32 });
  const offsets = states.flatMap((state) => state?.mapOffset ?? []);
  if (offsets.length === 0) return 0;
  const { variance, ...offset } = pooledOffset(offsets);
  const along = east * offset.east + north * offset.north;
  return Math.sqrt(
    along ** 2 + east ** 2 * variance.east + 2 * east * north * variance.both + north ** 2 * variance.north,
  );
}
