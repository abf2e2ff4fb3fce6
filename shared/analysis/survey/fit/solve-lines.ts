// Solves the lines of all edges together, so that they meet at their joints and run smoothly through them.
// Each edge is first reduced to its two ends. Only the joints are then solved at once.
import { dot } from '../../../method/refinement/doubt/least-squares.ts';
import type { Joints, MapJoint } from '../passes/joints.ts';
import { solveChain } from './chain.ts';
import type { LineEvidence } from './line-evidence.ts';

/** Keeps an unknown that nothing measures at 0. */
const LEAST_WEIGHT = 1e-12;

/** The joints are solved until the residual has shrunk by this factor. */
const CONVERGED = 1e-10;

/** An edge's inner gates as they follow its ends, and the equations that are left for those. */
interface ReducedEdge {
  /** The solutions for east and north with both ends at 0, and then those for one end at 1 with no load. */
  inner: Float64Array[];
  joints: number[];
  diagonal: number[];
  coupling: number;
  /** By axis, and then by end. */
  loads: number[][];
}

/** For each edge, the m east and north by which each gate's point moves. */
export function solveLines(lines: LineEvidence[], joints: Joints): Float64Array[][] {
  const numbers = new Map<MapJoint, number>();
  const numberOf = (joint: MapJoint): number => numbers.get(joint) ?? numbers.set(joint, numbers.size).size - 1;
  const edges = lines.map((line) =>
    reduce(
      line,
      ([0, 1] as const).map((end) => numberOf(joints.at(line.gates.edge, end))),
    ),
  );
  const moves = [0, 1].map((axis) => solveJoints(edges, axis, numbers.size));
  return edges.map(({ inner, joints: ends }) =>
    moves.map((move, axis) => {
      const [start, end] = ends.map((joint) => move[joint]);
      return Float64Array.from([
        start,
        ...inner[axis].map((own, k) => own + start * inner[2][k] + end * inner[3][k]),
        end,
      ]);
    }),
  );
}

function reduce({ levelWeight, stepWeight, loads }: LineEvidence, joints: number[]): ReducedEdge {
  const last = levelWeight.length - 1;
  const ties = [stepWeight[0], stepWeight[last - 1]];
  const innerWeight = levelWeight.slice(1, last).map((weight) => weight + LEAST_WEIGHT);
  const inner = [...loads.map((load) => load.slice(1, last)), ...ties.map(() => new Float64Array(last - 1))];
  const beside = [0, last - 2];
  if (last > 1) {
    ties.forEach((tie, end) => {
      innerWeight[beside[end]] += tie;
      inner[2 + end][beside[end]] = tie;
    });
    solveChain({ levelWeight: innerWeight, stepWeight: stepWeight.subarray(1, last) }, inner);
  }
  const besideEnd = (solution: number, end: number): number => inner[solution][beside[end]] ?? 0;
  return {
    ...{ inner, joints },
    diagonal: ties.map((tie, end) => levelWeight[end * last] + tie * (1 - besideEnd(2 + end, end))),
    coupling: ties[0] * (last > 1 ? besideEnd(3, 0) : 1),
    loads: loads.map((load, axis) => ties.map((tie, end) => load[end * last] + tie * besideEnd(axis, end))),
  };
}

/** Conjugate gradients, with the diagonal as the preconditioner. */
function solveJoints(edges: ReducedEdge[], axis: number, count: number): Float64Array {
  const diagonal = new Float64Array(count).fill(LEAST_WEIGHT);
  const residual = new Float64Array(count);
  for (const edge of edges) {
    edge.joints.forEach((joint, end) => {
      diagonal[joint] += edge.diagonal[end];
      residual[joint] += edge.loads[axis][end];
    });
  }
  const solution = new Float64Array(count);
  let direction = residual.map((value, j) => value / diagonal[j]);
  let size = dot(residual, direction);
  for (let round = 0, goal = size * CONVERGED ** 2; size > goal && round < 10 * count; round++) {
    const product = direction.map((value, j) => value * diagonal[j]);
    for (const { joints, coupling } of edges) {
      product[joints[0]] -= coupling * direction[joints[1]];
      product[joints[1]] -= coupling * direction[joints[0]];
    }
    const stride = size / dot(direction, product);
    for (let j = 0; j < count; j++) {
      solution[j] += stride * direction[j];
      residual[j] -= stride * product[j];
    }
    const scaled = residual.map((value, j) => value / diagonal[j]);
    const nextSize = dot(residual, scaled);
    const [earlier, share] = [direction, nextSize / size];
    direction = scaled.map((value, j) => value + share * earlier[j]);
    size = nextSize;
  }
  return solution;
}
