import { DEGREES_PER_RADIAN, wrap360 } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { formatCount } from '../../base/wording.ts';
import { MOST_VERTICES_OF_EDGE } from '../files/map-budget.ts';
import type { PlanElement } from './plan.ts';
import { WIDEST_STEP } from './profile-pieces.ts';
import { displacement, type Point } from './shapes.ts';

/** Metres by which a chord may leave the curve. */
const SAGITTA = 0.0005;

/** So many steps follow the curvature of any transition to a thousandth of its change. */
const TRANSITION_STEPS = 32;

/** Shorter elements (m) are rounding left over from the design, and get no vertex. */
const SHORTEST_ELEMENT = 0.01;

/** Longitude and latitude of a point in the file's grid. */
export type ToWgs84 = (point: Point) => [number, number];

/** The plan on the ellipsoid. */
export interface Trace {
  /**
   * Per vertex.
   * A station is in metres from the alignment's start; `scale` is metres on the ellipsoid per metre of grid.
   */
  vertices: { station: number; longitude: number; latitude: number; scale: number }[];
  /** A vertex between two elements has two of these, since curvature may step there. */
  features: { vertex: number; azimuth: number; curvature: number }[];
}

export function tracePlan(plan: PlanElement[], toWgs84: ToWgs84): Trace {
  const { vertices, features }: Trace = { vertices: [], features: [] };
  const metres = new LocalScale();
  const placed: (PlanElement & { station: number })[] = [];
  let endStation = 0;
  for (const element of plan) {
    endStation += element.stationLength;
    if (element.shape.length >= SHORTEST_ELEMENT)
      placed.push({ ...element, station: endStation - element.stationLength });
  }

  placed.forEach(({ source, shape, heading, start, end, miss, station, stationLength, irregular }, index) => {
    const [atStart, atEnd] = [shape.curvatureAt(0), shape.curvatureAt(shape.length)];
    // The step stays 1% under the widest one, since a grid's metre may be a little longer on the ellipsoid.
    const step = Math.min(0.99 * WIDEST_STEP, Math.sqrt((8 * SAGITTA) / Math.max(Math.abs(atStart), Math.abs(atEnd))));
    const steps = Math.max(Math.ceil(shape.length / step), atStart === atEnd ? 1 : TRANSITION_STEPS);
    if (!(features.length + steps <= MOST_VERTICES_OF_EDGE))
      source.refuse(
        `Here its alignment passes ${formatCount(MOST_VERTICES_OF_EDGE)} vertices. Check the file's units, or split it.`,
      );
    // What rounding leaves between this element and the next is spread along it, so that the line has no notch.
    const next = placed.at(index + 1)?.start ?? end;
    const closing = [miss[0] + next[0] - end[0], miss[1] + next[1] - end[1]];
    let [east, north] = start;
    for (let i = 0; i <= steps; i++) {
      const s = (shape.length * i) / steps;
      if (i > 0) {
        const advance = displacement(shape, heading, s - shape.length / steps, s);
        east += advance[0] + closing[0] / steps;
        north += advance[1] + closing[1] / steps;
      }
      // A step along the tangent shows what the grid does to directions and lengths here.
      const direction = heading + shape.turnAt(s);
      const [longitude, latitude] = toWgs84([east, north]);
      const ahead = toWgs84([east + WIDEST_STEP * Math.sin(direction), north + WIDEST_STEP * Math.cos(direction)]);
      metres.at(latitude);
      const [trueEast, trueNorth] = [(ahead[0] - longitude) * metres.east, (ahead[1] - latitude) * metres.north];
      const scale = Math.hypot(trueEast, trueNorth) / WIDEST_STEP;

      const last = vertices.at(-1);
      if (!last || (i > 0 && (last.longitude !== longitude || last.latitude !== latitude))) {
        vertices.push({ station: station + (stationLength * i) / steps, longitude, latitude, scale });
      }
      features.push({
        vertex: vertices.length - 1,
        azimuth: irregular ? NaN : wrap360(Math.atan2(trueEast, trueNorth) * DEGREES_PER_RADIAN),
        curvature: irregular ? NaN : shape.curvatureAt(s) / scale,
      });
    }
  });
  return { vertices, features };
}
