import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';

/** m between nodes. Every element is a whole number of steps, so curvature and gradient are linear between nodes. */
export const STEP = 10;

const VERTICAL_RADIUS = 10_000; // m
const HIGHEST_CANT = 0.15; // m
export const GRAVITY = 9.81; // m/s²

/** m between the centres of the two rails. */
export const RAIL_DISTANCE = 1.5;

/** A point of a centre line. Coordinates in degrees, azimuth in rad, gradient in m/m, the rest in m and 1/m. */
export interface AlignmentNode {
  longitude: number;
  latitude: number;
  height: number;
  azimuth: number;
  gradient: number;
  curvature: number;
  cant: number;
  /** From the start of the network. */
  chainage: number;
}

/** Curvature and cant at the end of each step. */
export type Shape = Pick<AlignmentNode, 'curvature' | 'cant'>[];

/** The sideways offset (m, to the right) of a track from the centre line, and its first two derivatives. */
export type Offset = [number, number, number];

const stepsIn = (length: number): number => Math.max(1, Math.round(length / STEP));

export function straight(length: number): Shape {
  return Array.from({ length: stepsIn(length) }, () => ({ curvature: 0, cant: 0 }));
}

/** Clothoid, arc and clothoid, turning by about `angle` (rad, to the right), canted for `speed` (m/s; 0 for none). */
export function curve(radius: number, angle: number, speed: number): Shape {
  // Common practice: 60% of the cant that balances the speed, built up at no more than 28 mm/s.
  const cant = Math.min(HIGHEST_CANT, (0.6 * RAIL_DISTANCE * speed ** 2) / (GRAVITY * radius));
  const ramp = stepsIn((cant / 0.028) * speed);
  const steps = 2 * ramp + Math.max(4, stepsIn(Math.abs(angle) * radius) - ramp);
  return Array.from({ length: steps }, (_, i) => {
    const share = Math.sign(angle) * Math.min(1, (i + 1) / ramp, (steps - i - 1) / ramp);
    return { curvature: share / radius, cant: share * cant };
  });
}

/** Lays `shape` on the ellipsoid from `start`, which is the first node returned, easing into `gradient`. */
export function lay(start: AlignmentNode, shape: Shape, gradient: number): AlignmentNode[] {
  const scale = new LocalScale();
  const nodes = [start];
  let from = start;
  for (const { curvature, cant } of shape) {
    const turn = ((from.curvature + curvature) / 2) * STEP;
    const chord = STEP * (1 - turn ** 2 / 24);
    const chordAzimuth = from.azimuth + ((2 * from.curvature + curvature) / 6) * STEP;
    scale.at(from.latitude);
    const eastward = (chord * Math.sin(chordAzimuth)) / scale.east;
    const convergence = eastward * RADIANS_PER_DEGREE * Math.sin(from.latitude * RADIANS_PER_DEGREE);
    const most = STEP / VERTICAL_RADIUS;
    const rise = Math.max(-most, Math.min(most, gradient - from.gradient));
    from = {
      longitude: from.longitude + eastward,
      latitude: from.latitude + (chord * Math.cos(chordAzimuth)) / scale.north,
      height: from.height + (from.gradient + rise / 2) * STEP,
      azimuth: from.azimuth + turn + convergence,
      gradient: from.gradient + rise,
      curvature,
      cant,
      chainage: from.chainage + STEP,
    };
    nodes.push(from);
  }
  return nodes;
}

/** The node of a track that runs beside the centre line. The offset may change only where that is straight. */
export function beside(node: AlignmentNode, [offset, slope, bend]: Offset): AlignmentNode {
  const scale = new LocalScale().at(node.latitude);
  const forward = 1 - node.curvature * offset;
  const stretch = Math.hypot(forward, slope);
  return {
    ...node,
    longitude: node.longitude + (offset * Math.cos(node.azimuth)) / scale.east,
    latitude: node.latitude - (offset * Math.sin(node.azimuth)) / scale.north,
    azimuth: node.azimuth + Math.atan2(slope, forward),
    gradient: node.gradient / stretch,
    curvature: node.curvature / forward + bend / stretch ** 3,
  };
}

/** A switch's arc and its counter-arc, as second derivatives that move the track sideways by 1 m. */
const SWERVE_BENDS = [0, 1, 1, 1, 1, 0, -1, -1, -1, -1, 0].map((sign) => sign / (20 * STEP ** 2));

export const SWERVE_LENGTH = (SWERVE_BENDS.length - 1) * STEP;

/** The offsets at each node of a track that moves from one offset to another. */
export function swerve(from: number, to: number): Offset[] {
  const offsets: Offset[] = [[from, 0, 0]];
  for (const unit of SWERVE_BENDS.slice(1)) {
    const [offset, slope, bend] = offsets[offsets.length - 1];
    const next = unit * (to - from);
    offsets.push([
      offset + slope * STEP + ((2 * bend + next) / 6) * STEP ** 2,
      slope + ((bend + next) / 2) * STEP,
      next,
    ]);
  }
  return offsets;
}
