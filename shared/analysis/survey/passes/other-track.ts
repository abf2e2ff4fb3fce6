// A route may list one branch of a switch while the coach took the other. Such a pass says nothing about the listed
// edge. If it happened often, it would outvote the right ones.
import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { lengthOf, pointAt } from '../../../base/geometry/polyline.ts';
import { Projector } from '../../../base/geometry/projector.ts';
import { PHYSICAL } from '../../../method/refinement/constants.ts';
import type { Edge, EdgeEnd } from '../../../model/edge.ts';
import type { Gates } from './gates.ts';
import type { Joints } from './joints.ts';

/** Another branch of the switch at one end of an edge: its m to the right at each gate from that end on. */
export interface OtherBranch {
  end: EdgeEnd;
  lateral: number[];
}

export function otherBranchesOf(gates: Gates, joints: Joints): OtherBranch[] {
  return ([0, 1] as const).flatMap((end) =>
    joints
      .at(gates.edge, end)
      .ends.filter(({ edge }) => edge !== gates.edge)
      .map((other) => ({ end, lateral: besideGates(gates, end, other.edge, other.end) }))
      .filter(({ lateral }) => Math.abs(lateral.at(-1) ?? 0) >= PHYSICAL.leastSidestep),
  );
}

/** It ends where the two have parted, or where either ends. An edge that leads the other way gives nothing. */
function besideGates(gates: Gates, end: EdgeEnd, other: Edge, otherEnd: EdgeEnd): number[] {
  const projector = new Projector(other);
  const scale = new LocalScale().at(gates.latitude[0]);
  const lateral = [0];
  for (let j = 1; j < gates.count && j * gates.spacing <= PHYSICAL.partingLength; j++) {
    const k = end === 0 ? j : gates.count - 1 - j;
    const { position } = projector.project(gates.longitude[k], gates.latitude[k]);
    const fromJoint = Math.abs(position - otherEnd * lengthOf(other));
    if (fromJoint < (j * gates.spacing) / 2 || fromJoint >= lengthOf(other)) break;
    const [x, y] = pointAt(other, position);
    lateral.push(
      (x - gates.longitude[k]) * scale.east * gates.north[k] - (y - gates.latitude[k]) * scale.north * gates.east[k],
    );
  }
  return lateral;
}

/**
 * Whether a pass follows the other branch, both in its shape and in its place. An error of the position changes little
 * over so short a way, so the shape is the better witness. `lateralAt` gives the pass at a gate, or NaN.
 */
export function follows({ end, lateral }: OtherBranch, count: number, lateralAt: (gate: number) => number): boolean {
  const seen = lateral
    .map((other, j) => ({ other, own: lateralAt(end === 0 ? j : count - 1 - j) }))
    .filter(({ own }) => !Number.isNaN(own));
  const [first, last] = [seen.at(0), seen.at(-1)];
  if (!first || !last || Math.abs(last.other - first.other) < PHYSICAL.leastSidestep / 2) return false;
  const misfit = (share: number): number =>
    seen.reduce((sum, { own, other }) => sum + (own - first.own - share * (other - first.other)) ** 2, 0);
  return misfit(1) < misfit(0) && Math.abs(last.own - last.other) < Math.abs(last.own);
}

/** A movement's pass over an edge, before it is stored. */
export interface EdgeVisit {
  /** It took another branch where it entered the edge, or came from one where it left. */
  partsAtEntry: boolean;
  joinsAtExit: boolean;
  /** m to the side, at its first and at its last gate. */
  entryLateral: number;
  exitLateral: number;
}

/** For each visit, whether it lies on another track. That lasts from a switch for as long as it stays a track's distance off. */
export function onOtherTrack(visits: EdgeVisit[]): boolean[] {
  const isOff = visits.map(() => false);
  const isBeside = (metres: number): boolean => Math.abs(metres) >= PHYSICAL.leastSidestep;
  for (let i = 0, isAway = false; i < visits.length; i++) {
    isAway ||= visits[i].partsAtEntry;
    isOff[i] = isAway;
    isAway &&= isBeside(visits[i].exitLateral);
  }
  for (let i = visits.length - 1, isAway = false; i >= 0; i--) {
    isAway ||= visits[i].joinsAtExit;
    isOff[i] ||= isAway;
    isAway &&= isBeside(visits[i].entryLateral);
  }
  return isOff;
}
