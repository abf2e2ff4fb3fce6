// Carries the points of an edge that a later map has changed over to that map, so that one track has one history.
import { wrap180 } from '../../base/geometry/angles.ts';
import { lengthOf } from '../../base/geometry/polyline.ts';
import { perCheck, type PerCheck } from '../../model/checks.ts';
import type { Edge } from '../../model/edge.ts';
import { ATTITUDE_CHECKS, expectedAttitude, featuresAt, type AttitudeSettings } from '../checks/expected-attitude.ts';
import { judgeSamples, type Verdicts } from '../checks/integrity.ts';
import type { Samples } from '../checks/samples.ts';
import type { Threshold } from '../checks/thresholds.ts';
import { metresRightOf } from './differences.ts';
import type { Successor } from './same-track.ts';
import type { Course, PlacedPoints } from './segments.ts';

/** What became of an edge. */
export interface Succession {
  earlier: Edge;
  /** Per piece of equal length: where the newest map with that track has it. Undefined if no later map has. */
  pieces: ((Successor & { course: Course }) | undefined)[];
  /** For the pieces that no later map has. */
  leftover: Course;
}

export interface CarryModel extends AttitudeSettings {
  thresholds: PerCheck<Threshold>;
}

/** Narrows a segment of an edge to those of its pieces that no later map has. */
export function clipToLeftover(pieces: Succession['pieces'], length: number): Course['clip'] {
  const step = length / pieces.length;
  return (from, to) => {
    const [first, end] = [Math.floor(from / step), Math.ceil(to / step)];
    const within = pieces.slice(first, end);
    if (!within.includes(undefined)) return [from, to];
    return [
      Math.max(from, (first + within.indexOf(undefined)) * step),
      Math.min(to, (first + within.lastIndexOf(undefined) + 1) * step),
    ];
  };
}

/**
 * The points of the changed edges, on the later maps. Their verdicts stay as they were published. Their errors become
 * those against the later map, so that a fault which it has mended no longer fails any pass.
 */
export function carryOver(
  samples: Samples,
  verdicts: Verdicts,
  successions: (Succession | undefined)[],
  model: CarryModel,
): { courses: Course[]; points: PlacedPoints } {
  const { length, lean = 0 } = samples;
  const courses = new Map<Course, number>();
  const [edge, edgePosition] = [new Int32Array(length).fill(-1), samples.edgePosition.slice()];
  const errors = perCheck(({ name }) => samples.errors[name].slice());
  const laterEdges = new Map<Edge, number>();
  const { backwards } = samples;
  const moved = {
    edge: new Int32Array(length).fill(-1),
    edgePosition,
    alongEdge: samples.alongEdge.slice(),
    backwards,
  };
  for (let i = 0; i < length; i++) {
    const succession = successions[samples.edge[i]];
    if (!succession) continue;
    const { earlier, pieces, leftover } = succession;
    const at = samples.edgePosition[i];
    const later = pieces[Math.min(Math.floor((pieces.length * at) / lengthOf(earlier)), pieces.length - 1)];
    const course = later?.course ?? leftover;
    courses.set(course, (edge[i] = courses.get(course) ?? courses.size));
    if (!later) continue;

    edgePosition[i] = Math.min(Math.max(later.offset + later.sign * at, 0), lengthOf(later.edge));
    laterEdges.set(later.edge, (moved.edge[i] = laterEdges.get(later.edge) ?? laterEdges.size));
    if (later.sign < 0) moved.alongEdge[i] ^= 1;
    if (later.distance > 0)
      errors.geometry[i] = Math.abs(
        metresRightOf(later.edge, edgePosition[i], samples.longitude[i], samples.latitude[i]),
      );
  }
  const earlierEdges = successions.map((succession) => succession?.earlier);
  const before = expectedAttitude(featuresAt(earlierEdges, samples, model), samples, model);
  const after = expectedAttitude(featuresAt([...laterEdges.keys()], moved, model), moved, model);
  for (const name of ATTITUDE_CHECKS) {
    // The refined method expects the body to lean by the map's cant, so the expected roll changes by more than that.
    const gain = name === 'roll' ? 1 + lean : 1;
    // The earlier map's features are unknown if the lake no longer has that map. The error then stays.
    for (let i = 0; i < length; i++)
      if (moved.edge[i] >= 0 && !Number.isNaN(before[name][i]))
        errors[name][i] += gain * wrap180(before[name][i] - after[name][i]);
  }
  const { integrity: failures } = judgeSamples(
    { ...samples, errors },
    { thresholds: model.thresholds, requiredChecks: [] },
  );
  return {
    courses: [...courses.keys()],
    points: { ...samples, edge, edgePosition, alongEdge: moved.alongEdge, errors, failures, ...verdicts },
  };
}
