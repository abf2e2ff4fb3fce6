import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { AlignmentNode } from './alignment.ts';

/** A place on a track, seen one way along it. Reusable, so that hot loops allocate nothing. */
export class TrackPoint {
  longitude = NaN;
  latitude = NaN;
  height = NaN;
  /** Degrees per metre along the track. */
  longitudeRate = NaN;
  latitudeRate = NaN;
  /** m/m */
  gradient = NaN;
  curvature = NaN;
  /** m by which the left rail is higher. */
  cant = NaN;
}

/** Where a node's values lie. Longitude, latitude and height are each followed by their derivative. */
const [POSITION, LONGITUDE, LATITUDE, HEIGHT, GRADIENT, CURVATURE, CANT] = [0, 1, 3, 5, 6, 7, 8];
const STRIDE = 9;

/** The true shape of one edge: cubic between nodes. Positions count up the line, in metres on the ellipsoid. */
export class Track {
  readonly length: number;
  readonly nodeCount: number;
  private readonly nodes: Float64Array;

  constructor(nodes: AlignmentNode[]) {
    const scale = new LocalScale();
    this.nodeCount = nodes.length;
    this.nodes = new Float64Array(nodes.length * STRIDE);
    let position = 0;
    nodes.forEach(({ longitude, latitude, height, azimuth, gradient, curvature, cant }, i) => {
      const before = nodes[Math.max(0, i - 1)];
      scale.at(latitude);
      position += Math.hypot((longitude - before.longitude) * scale.east, (latitude - before.latitude) * scale.north);
      const eastward = Math.sin(azimuth) / scale.east;
      const northward = Math.cos(azimuth) / scale.north;
      this.nodes.set(
        [position, longitude, eastward, latitude, northward, height, gradient, curvature, cant],
        i * STRIDE,
      );
    });
    this.length = position;
  }

  nodePosition(node: number): number {
    return this.nodes[node * STRIDE + POSITION];
  }

  /** Fills `point` with the track at `position`, seen up the line (`sense` 1) or down it (-1). */
  locate(position: number, sense: number, point: TrackPoint): TrackPoint {
    const { nodes } = this;
    const last = this.nodeCount - 2;
    let node = Math.max(0, Math.min(last, Math.floor((position / this.length) * (last + 1))));
    while (node > 0 && this.nodePosition(node) > position) node--;
    while (node < last && this.nodePosition(node + 1) < position) node++;
    const at = node * STRIDE;
    const span = nodes[at + STRIDE + POSITION] - nodes[at + POSITION];
    const share = (position - nodes[at + POSITION]) / span;
    point.longitude = this.cubic(at + LONGITUDE, share, span);
    point.latitude = this.cubic(at + LATITUDE, share, span);
    point.height = this.cubic(at + HEIGHT, share, span);
    point.longitudeRate = sense * this.cubicSlope(at + LONGITUDE, share, span);
    point.latitudeRate = sense * this.cubicSlope(at + LATITUDE, share, span);
    point.gradient = sense * this.linear(at + GRADIENT, share);
    point.curvature = sense * this.linear(at + CURVATURE, share);
    point.cant = sense * this.linear(at + CANT, share);
    return point;
  }

  private linear(at: number, share: number): number {
    return this.nodes[at] + share * (this.nodes[at + STRIDE] - this.nodes[at]);
  }

  /** Hermite interpolation. */
  private cubic(at: number, share: number, span: number): number {
    const { nodes } = this;
    const rest = 1 - share;
    const bow = share * rest * span * (rest * nodes[at + 1] - share * nodes[at + STRIDE + 1]);
    return nodes[at] + share * share * (3 - 2 * share) * (nodes[at + STRIDE] - nodes[at]) + bow;
  }

  private cubicSlope(at: number, share: number, span: number): number {
    const { nodes } = this;
    const rest = 1 - share;
    const ends = rest * (1 - 3 * share) * nodes[at + 1] + share * (3 * share - 2) * nodes[at + STRIDE + 1];
    return (6 * share * rest * (nodes[at + STRIDE] - nodes[at])) / span + ends;
  }
}
