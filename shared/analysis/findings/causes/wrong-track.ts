import { median } from 'simple-statistics';
import type { Edge } from '../../../model/edge.ts';
import { COACH_LENGTH } from '../evidence/attitude.ts';
import type { Diagnosis, Inquiry } from '../evidence/inquiry.ts';
import type { NearbyTrack } from '../../../truth/location/nearby-track.ts';
import { peakStep, stepsIn, type StepSpan } from '../evidence/spans.ts';
import { isAgainstTraffic } from '../evidence/traffic.ts';
import { edgeNames, extentOf, mapFolder, metres, routeEdges, routeRemedy } from '../evidence/words.ts';

/** Tracks lie at least 3.6 m apart, so a position nearer (m) than half of that to the route is not on another. */
export const HALF_SPACING = 1.8;

/** An edge still fits if it is this much (m) further from the position than the route is, as where the two meet. */
const FIT_TOLERANCE = 0.5;

/** Other edges must fit in at least so many of the steps beside the route, and in this share of them. */
const FITTING_STEPS = { count: 2, share: 0.5 };

/** An edge must fit on at least this multiple of the way on which it does not. */
const FITS_PER_MISFIT = 4;

/** The checks are upset within this margin around the other track, while one bogie is still on it. */
const TRACK_MARGIN = { metres: COACH_LENGTH, steps: 2 };

interface OtherTrack {
  edges: Edge[];
  /** The steps in which the coach was on them. */
  span: StepSpan;
  /** The positions' median distance (m) from them, and from the route. */
  distance: number;
  routeDistance: number;
}

/** Settles a span beside the route if the coach was on another edge. `steered` is the move (m) that the yaw shows. */
export function explainWrongTrack(inquiry: Inquiry, span: StepSpan, steered: number): boolean {
  const { run, seconds, track } = inquiry;
  const other = track && findOtherTrack(inquiry, track, span, steered);
  if (!other) return false;
  // A coach changes track through a switch, which its yaw shows, unless it was on the other track all along.
  const { from, to } = other.span;
  if (steered < HALF_SPACING && to - from < seconds.length) return false;
  // The first and last step may lie on the edges before and after.
  const listed = routeEdges(inquiry, to - from > 2 ? { from: from + 1, to: to - 1 } : other.span);
  const driven = edgeNames(other.edges.map(({ id }) => id));
  const byYaw = steered >= HALF_SPACING ? ` The yaw shows a move of ${metres(steered)} to the side.` : '';
  inquiry.settle(seconds.around(other.span, TRACK_MARGIN.metres, TRACK_MARGIN.steps), {
    cause: 'wrong-track',
    evidence: `For ${extentOf(inquiry, other.span)} the position lies ${metres(other.routeDistance)} from the route’s ${listed}, but ${metres(other.distance)} from ${driven}.${byYaw}`,
    remedy: routeRemedy(run, `list ${driven} in place of ${listed}`),
  });
  return true;
}

/** The coach did leave the route, for a track that cannot be named. */
export function onUnlistedTrack(inquiry: Inquiry, span: StepSpan, facts: string): Diagnosis {
  const { run, track } = inquiry;
  const listed = routeEdges(inquiry, span);
  return track
    ? {
        cause: 'off-map',
        evidence: `${facts} No edge of the map fits${exceptOneWay(inquiry, track, span)}.`,
        remedy: `Add the track beside ${listed} to ${mapFolder(run)} and to the route, or correct that line.`,
      }
    : {
        cause: 'wrong-track',
        evidence: `${facts} The lake lacks the compiled map, so the edge that fits cannot be named.`,
        remedy: routeRemedy(run, `list the track that was driven in place of ${listed}`),
      };
}

/** Names the one-way edges under the positions, since a train may have run against their direction after all. */
function exceptOneWay(inquiry: Inquiry, track: NearbyTrack, span: StepSpan): string {
  const { run, seconds } = inquiry;
  const step = peakStep(span, (at) => seconds.offset[at]);
  const ids = track
    .within(HALF_SPACING, run.longitude[seconds.lastRow[step]], run.latitude[seconds.lastRow[step]])
    .filter(({ edge }) => edge.traffic?.oneWay && isAgainstTraffic(inquiry, edge, step))
    .map(({ edge }) => edge.id);
  return ids.length > 0 ? `, unless the coach ran against the direction of the one-way ${edgeNames(ids)}` : '';
}

/** The edges that fit the positions of a span far better than the route does, if there are any. */
function findOtherTrack(inquiry: Inquiry, track: NearbyTrack, span: StepSpan, steered: number): OtherTrack | undefined {
  const { run, seconds } = inquiry;
  const steps = stepsIn(span).filter((step) => seconds.isMoving(step) && Math.abs(seconds.aside[step]) >= HALF_SPACING);
  const tolerance = Math.max(HALF_SPACING, seconds.thresholds.geometry[span.from]);
  // A position a few metres off is likelier than a run against the traffic, unless the yaw shows the change of track.
  // Not even that outweighs a one-way track, since the yaw may come from the positions.
  const isLikely = (edge: Edge, step: number): boolean =>
    !isAgainstTraffic(inquiry, edge, step) || (!edge.traffic?.oneWay && steered >= HALF_SPACING);
  const nearest = steps.map((step) => {
    const row = seconds.lastRow[step];
    const radius = Math.min(tolerance, Math.abs(seconds.aside[step]) - FIT_TOLERANCE);
    return track
      .within(radius, run.longitude[row], run.latitude[row])
      .find(({ edge, isAbreast }) => isAbreast && isLikely(edge, step));
  });
  const stepsByEdge = new Map<Edge, StepSpan | undefined>();
  nearest.forEach((passing, i) => {
    if (passing && !stepsByEdge.has(passing.edge))
      stepsByEdge.set(passing.edge, stepsOnEdge(inquiry, track, passing.edge, steps[i]));
  });
  const fitting = nearest.flatMap((passing) => (passing && stepsByEdge.get(passing.edge) ? passing : []));
  if (fitting.length < Math.max(FITTING_STEPS.count, FITTING_STEPS.share * steps.length)) return undefined;
  const spans = [...stepsByEdge.values()].filter((visit) => visit !== undefined);
  return {
    edges: [...new Set(fitting.map(({ edge }) => edge))],
    span: { from: Math.min(...spans.map(({ from }) => from)), to: Math.max(...spans.map(({ to }) => to)) },
    distance: median(fitting.map(({ distance }) => distance)),
    routeDistance: median(steps.map((step) => Math.abs(seconds.aside[step]))),
  };
}

/**
 * The steps around `step` in which the coach is abreast of an edge. A train cannot leave an edge half-way, so this is
 * undefined unless the edge fits on nearly all of that way.
 */
function stepsOnEdge({ run, seconds }: Inquiry, track: NearbyTrack, edge: Edge, step: number): StepSpan | undefined {
  // A step is about a second, so its speed stands for its metres.
  let [fits, misfits] = [0, 0];
  const isAbreastAt = (at: number): boolean => {
    const row = seconds.lastRow[at];
    const { distance, isAbreast } = track.passing(edge, run.longitude[row], run.latitude[row]);
    if (!isAbreast) return false;
    if (distance <= Math.abs(seconds.aside[at]) + FIT_TOLERANCE) fits += seconds.speed[at];
    else misfits += seconds.speed[at];
    return true;
  };
  let [from, to] = [step, step];
  while (to < seconds.length && isAbreastAt(to)) to++;
  while (from > 0 && isAbreastAt(from - 1)) from--;
  return fits >= FITS_PER_MISFIT * misfits ? { from, to } : undefined;
}
