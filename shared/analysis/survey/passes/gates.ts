// A gate is a line across the track. Every pass is read where it crosses the same gates, so passes can be compared.
import { DEGREES_PER_RADIAN, wrap180, wrap360 } from '../../../base/geometry/angles.ts';
import { directionBetween, lengthOf, pointAt } from '../../../base/geometry/polyline.ts';
import type { Edge, EdgeEnd } from '../../../model/edge.ts';
import { GATES } from '../constants.ts';
import type { Joints } from './joints.ts';

/** Evenly spaced along an edge, with one at each end. */
export interface Gates {
  edge: Edge;
  count: number;
  /** m */
  spacing: number;
  longitude: Float64Array;
  latitude: Float64Array;
  /** The unit vector along the edge. The one to its right is (north, −east). */
  east: Float64Array;
  north: Float64Array;
  /** The same in °. It runs on beyond 360°. */
  azimuth: Float64Array;
}

/** Ends that meet at a larger angle than this cosine's form a corner, and keep their own directions. */
const COS_45 = Math.SQRT1_2;

export function gatesOf(edge: Edge, joints: Joints): Gates {
  const length = lengthOf(edge);
  const count = Math.ceil(length / spacingOf(edge)) + 1;
  const spacing = length / (count - 1);
  const [longitude, latitude, east, north, azimuth] = [0, 1, 2, 3, 4].map(() => new Float64Array(count));
  const reach = GATES.chordSpacings * spacing;
  for (let k = 0; k < count; k++) {
    const at = k * spacing;
    [longitude[k], latitude[k]] = pointAt(edge, at);
    [east[k], north[k]] =
      k === 0 || k === count - 1
        ? directionAtJoint(edge, k === 0 ? 0 : 1, joints)
        : directionBetween(edge, Math.max(0, at - reach), Math.min(length, at + reach));
    const degrees = Math.atan2(east[k], north[k]) * DEGREES_PER_RADIAN;
    azimuth[k] = k === 0 ? wrap360(degrees) : azimuth[k - 1] + wrap180(degrees - azimuth[k - 1]);
  }
  return { edge, count, spacing, longitude, latitude, east, north, azimuth };
}

/** From the sharpest curve. It is measured over two long chords, so that a traced line's corners do not count. */
function spacingOf(edge: Edge): number {
  const { widestSpacing, closestSpacing, sagitta } = GATES;
  const chord = 2 * widestSpacing;
  let sharpest = 0;
  for (let at = chord; at + chord <= lengthOf(edge); at += chord) {
    const [a, b] = [directionBetween(edge, at - chord, at), directionBetween(edge, at, at + chord)];
    sharpest = Math.max(
      sharpest,
      Math.abs(Math.atan2(a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1])) / chord || 0,
    );
  }
  return Math.min(widestSpacing, Math.max(closestSpacing, Math.sqrt((8 * sagitta) / sharpest)));
}

function directionAtEnd(edge: Edge, end: EdgeEnd): [number, number] {
  const length = lengthOf(edge);
  const chord = Math.min(length, GATES.widestSpacing);
  return end === 0 ? directionBetween(edge, 0, chord) : directionBetween(edge, length - chord, length);
}

/** The edges of a joint share one gate there, or else a pass would cross it twice. */
function directionAtJoint(edge: Edge, end: EdgeEnd, joints: Joints): [number, number] {
  const own = directionAtEnd(edge, end);
  let [east, north] = [0, 0];
  for (const other of joints.at(edge, end).ends) {
    const direction = directionAtEnd(other.edge, other.end);
    const cosine = own[0] * direction[0] + own[1] * direction[1];
    if (!(Math.abs(cosine) > COS_45)) continue;
    east += Math.sign(cosine) * direction[0];
    north += Math.sign(cosine) * direction[1];
  }
  const size = Math.hypot(east, north);
  return [east / size, north / size];
}
