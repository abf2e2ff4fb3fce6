// Where a candidate's sample lies on the track that the train drove.
import { distanceBetween, LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { pointAt } from '../../../base/geometry/polyline.ts';
import type { Balise } from '../../../model/edge.ts';
import type { MapOffset } from '../../../model/map-settings.ts';
import { axisAt, type EdgePass, positionAt, type Side, type TrackFoot } from '../../location/track.ts';
import type { RunTruth, TrueState } from '../../location/truth.ts';
import type { Candidate } from '../candidate.ts';
import { asNidLrbg } from '../etcs.ts';

export interface PlacingOptions {
  /** m that the antenna lies to the right of the centre line, seen the way the coach faces. */
  antennaRight: number;
  /** m to add to the map's coordinates, to get those of the candidate. */
  mapOffset?: MapOffset;
  /** m. Coordinates this near the driven track are on it. */
  trackTolerance: number;
}

export interface AxisPlace {
  /** m along the track, and m to the right of it, as the coach faces. */
  axis: number;
  right: number;
  rightTrack?: boolean;
  /** The centre line's place by the candidate, in the map's coordinates, and its foot on the driven track. */
  beside?: { longitude: number; latitude: number; foot: Pick<TrackFoot, 'edge' | 'longitude' | 'latitude'> };
  /** The balise group's place, its nominal direction along the axis, and the side of it that was reported. */
  balise?: { axis: number; nominal: Side; side: Side };
}

export type PlacingFailure = 'unknown_edge' | 'unknown_balise' | 'balise_without_direction' | 'balise_off_route';

/**
 * A balise group is sought within this multiple of the reported distance, plus a margin (m), since the report may be
 * far off.
 */
const BALISE_REACH = { factor: 2, margin: 5000 };

/**
 * A position is sought on the track within this multiple of its straight distance from the truth, plus a margin (m).
 * The way round a half circle is 1.57 times its diameter. A longer reach would take in the other turns of a loop.
 */
const TRACK_REACH = { factor: 1.6, margin: 20 };

const scale = new LocalScale();
const byNidLrbg = new WeakMap<Map<string, Balise>, Map<string, Balise>>();

/** Map and log may each give a group's id as one number, or as country and group. */
function baliseOf(balises: Map<string, Balise>, id: string): Balise | undefined {
  if (balises.has(id)) return balises.get(id);
  if (!byNidLrbg.has(balises))
    byNidLrbg.set(balises, new Map([...balises].map(([own, balise]) => [asNidLrbg(own), balise])));
  return byNidLrbg.get(balises)?.get(asNidLrbg(id));
}

/** By the pass from which it started. */
const walks = new WeakMap<EdgePass, { axis: number; reach: number; edgeId: string; found: EdgePass[] }>();

/** At least the passes over an edge within `reach` (m). One longer walk serves the many reports of one balise group. */
function passesOver(run: RunTruth, pass: EdgePass, axis: number, reach: number, edgeId: string): EdgePass[] {
  const last = walks.get(pass);
  if (last?.edgeId === edgeId && Math.abs(axis - last.axis) + reach <= last.reach) return last.found;
  const found = run.track.around(pass, axis, 2 * reach).filter(({ edge }) => edge.id === edgeId);
  walks.set(pass, { axis, reach: 2 * reach, edgeId, found });
  return found;
}

export function placeReport(
  run: RunTruth,
  { pass, axis }: TrueState,
  id: string,
  distance: number,
): AxisPlace | PlacingFailure {
  const balise = baliseOf(run.map.balises, id);
  if (!balise) return 'unknown_balise';
  if (!balise.nominal) return 'balise_without_direction';
  const reach = BALISE_REACH.factor * Math.abs(distance) + BALISE_REACH.margin;
  let nearest: AxisPlace | undefined;
  for (const passed of passesOver(run, pass, axis, reach, balise.edgeId)) {
    if (Math.abs(axisAt(passed, positionAt(passed, axis)) - axis) >= reach) continue;
    const nominal = (balise.nominal === 'forward' ? passed.sign : -passed.sign) as Side;
    const start = axisAt(passed, balise.position);
    const place = start + nominal * distance;
    if (nearest && Math.abs(nearest.axis - axis) <= Math.abs(place - axis)) continue;
    const side = (distance < 0 ? -nominal : nominal) as Side;
    nearest = { axis: place, right: NaN, balise: { axis: start, nominal, side } };
  }
  return nearest ?? 'balise_off_route';
}

function reachTo(run: RunTruth, { pass, axis, velocity }: TrueState, longitude: number, latitude: number): number {
  const distance = distanceBetween(...pointAt(pass.edge, positionAt(pass, axis)), longitude, latitude);
  return TRACK_REACH.factor * distance + Math.abs(velocity || 0) * run.maxGap + TRACK_REACH.margin;
}

export function placeOnEdge(run: RunTruth, truth: TrueState, id: string, position: number): AxisPlace | PlacingFailure {
  const { pass, axis } = truth;
  const edge = run.map.edges.get(id);
  if (!edge) return 'unknown_edge';
  const [longitude, latitude] = pointAt(edge, position);
  const reach = reachTo(run, truth, longitude, latitude);
  const [passed] = run.track
    .around(pass, axis, reach)
    .filter((near) => near.edge.id === id)
    .map((near) => axisAt(near, position))
    .sort((a, b) => Math.abs(a - axis) - Math.abs(b - axis));
  if (passed !== undefined) {
    const foot = { edge, longitude, latitude };
    return { axis: passed, right: 0, rightTrack: true, beside: { longitude, latitude, foot } };
  }
  const foot = run.track.project(pass, axis, reach, longitude, latitude);
  return { axis: foot.axis, right: foot.right, rightTrack: false, beside: { longitude, latitude, foot } };
}

export function placeCoordinates(
  run: RunTruth,
  truth: TrueState,
  candidate: Candidate,
  i: number,
  { antennaRight, mapOffset: { east, north } = { east: 0, north: 0 }, trackTolerance }: PlacingOptions,
): AxisPlace {
  const { east: perLongitude, north: perLatitude } = scale.at(candidate.latitude[i]);
  const [longitude, latitude] = [
    candidate.longitude[i] - east / perLongitude,
    candidate.latitude[i] - north / perLatitude,
  ];
  const foot = run.track.project(truth.pass, truth.axis, reachTo(run, truth, longitude, latitude), longitude, latitude);
  const { ahead } = foot;
  // A truth with no bound is the INS's own position, which the offset has moved along the map just as the candidate's.
  const sharedOffset = Number.isNaN(truth.bound) ? east * ahead.east + north * ahead.north : 0;
  const right = foot.right - antennaRight;
  return {
    axis: foot.axis + sharedOffset,
    right,
    rightTrack: Math.abs(right) <= trackTolerance,
    beside: {
      longitude: longitude - (antennaRight * ahead.north) / perLongitude,
      latitude: latitude + (antennaRight * ahead.east) / perLatitude,
      foot,
    },
  };
}
