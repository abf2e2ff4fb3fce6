import { wrap180 } from '../../../base/geometry/angles.ts';
import type { FeatureName } from '../../../model/edge.ts';
import type { Trajectory } from '../../matching/trajectory.ts';
import { knownPoints } from './known-points.ts';
import { RouteGrid } from './route-grid.ts';

/** All features along a trajectory. Most have the same stations, and then share one of the `grids`. */
export interface RouteProfiles extends Record<FeatureName, RouteProfile> {
  grids: RouteGrid[];
}

export function routeProfiles(trajectory: Trajectory): RouteProfiles {
  const grids: RouteGrid[] = [];
  const profileOf = (name: FeatureName): RouteProfile => {
    const { station, value, holesBefore } = knownPoints(trajectory, name);
    if (name === 'azimuth') unwrap(value, station.length);
    let grid = grids.find((known) => known.isSameAs(station, holesBefore));
    if (!grid) grids.push((grid = new RouteGrid(station, holesBefore)));
    return new RouteProfile(grid, value, integralOf(station, value));
  };
  return {
    cant: profileOf('cant'),
    gradient: profileOf('gradient'),
    azimuth: profileOf('azimuth'),
    curvature: profileOf('curvature'),
    grids,
  };
}

/** One feature along a whole trajectory, across its edges. It is linear between its points. */
export class RouteProfile {
  /** What `read` found: the mean over the range, and the mean of its two ends. Each slope is the change per metre. */
  mean = NaN;
  meanSlope = NaN;
  ends = NaN;
  endsSlope = NaN;

  readonly grid: RouteGrid;
  private readonly value: Float64Array;
  private readonly integral: Float64Array;

  constructor(grid: RouteGrid, value: Float64Array, integral: Float64Array) {
    this.grid = grid;
    this.value = value;
    this.integral = integral;
  }

  /** Reads the range that the grid has located. Everything is NaN if a part of it is unknown. */
  read(): this {
    const { value, integral } = this;
    const { low, high, intoLow, intoHigh, length, lowLength, highLength } = this.grid;
    const lowSlope = (value[low + 1] - value[low]) / lowLength;
    const highSlope = (value[high + 1] - value[high]) / highLength;
    const atFrom = value[low] + lowSlope * intoLow;
    const atTo = value[high] + highSlope * intoHigh;
    const partialIntervals = ((value[high] + atTo) * intoHigh - (value[low] + atFrom) * intoLow) / 2;
    this.mean = (integral[high] - integral[low] + partialIntervals) / length;
    this.meanSlope = (atTo - atFrom) / length;
    this.ends = (atFrom + atTo) / 2;
    this.endsSlope = (lowSlope + highSlope) / 2;
    return this;
  }
}

/** Lets the angles run on beyond 360°, in place, so that they can be averaged. */
function unwrap(degrees: Float64Array, count: number): void {
  for (let i = 1; i < count; i++) degrees[i] = degrees[i - 1] + wrap180(degrees[i] - degrees[i - 1]);
}

function integralOf(station: Float64Array, value: Float64Array): Float64Array {
  const integral = new Float64Array(value.length);
  for (let i = 1; i < station.length; i++)
    integral[i] = integral[i - 1] + ((value[i] + value[i - 1]) / 2) * (station[i] - station[i - 1]);
  return integral;
}
