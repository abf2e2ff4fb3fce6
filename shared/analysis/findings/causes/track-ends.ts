// In a gap of the route and off the map, the track point stays at the nearest end while the coach goes on.
import { formatPercent } from '../../../base/wording.ts';
import { CHECK_VALUES } from '../../../model/checks.ts';
import type { Edge } from '../../../model/edge.ts';
import { COACH_LENGTH } from '../evidence/attitude.ts';
import { BRIDGED_STEPS, type Diagnosis, type Inquiry, NOISE_THRESHOLDS } from '../evidence/inquiry.ts';
import type { NearbyTrack } from '../../../truth/location/nearby-track.ts';
import { peakIn, someIn, stepsIn, type StepSpan } from '../evidence/spans.ts';
import { isAgainstTraffic } from '../evidence/traffic.ts';
import { edgeNames, extentOffRoute, mapFolder, metres, routeEdges, routeRemedy } from '../evidence/words.ts';

/** Edges whose ends lie this near (m) meet. Parallel tracks are further apart. */
const MEETING_DISTANCE = 1.5;

/** A position this near (m) to an edge may be on it, however good the INS. */
const LEAST_TOLERANCE = 2;

/** The checks are upset within this margin around a gap, while one bogie is still in it. */
const GAP_MARGIN = { metres: COACH_LENGTH, steps: 10 };

/** At an end of the run, the way there is not recorded. So many steps beyond the route then count as driven. */
const FEWEST_STEPS_AT_RUN_END = 3;

/** The coach may be this multiple of its way from the end, which allows for the errors of speed and position. */
const MOST_REACH_PER_METRE = 1.5;

/** With this share of the positions on mapped edges, it is the route that lacks them, and not the map. */
const MAPPED_SHARE = 0.5;

export function explainTrackEnds(inquiry: Inquiry): void {
  const { run, seconds } = inquiry;
  const { lastRow, offset, thresholds } = seconds;
  const isSamePoint = (row: number, other: number): boolean =>
    run.trackLatitude[row] === run.trackLatitude[other] && run.trackLongitude[row] === run.trackLongitude[other];
  const staysAtEnd = (step: number): boolean => {
    const row = lastRow[step];
    if (!(seconds.violated[step] & (CHECK_VALUES.geometry | CHECK_VALUES.longitudinal))) return false;
    if (inquiry.track) return inquiry.track.isEndOf(inquiry.edgeAt(step), run.edgePosition[row]);
    return isSamePoint(row, row - 1) || isSamePoint(row, row + 1);
  };
  for (const span of seconds.spansWhere(staysAtEnd, BRIDGED_STEPS)) {
    const reach = peakIn(span, (step) => offset[step]);
    const wholeRun = span.to - span.from === seconds.length;
    // A position that leaps or wanders past an end has not been driven there.
    const isDriven = wholeRun || (someIn(span, seconds.isMoving) && drivenTo(inquiry, span, reach));
    if (!isDriven || reach < thresholds.geometry[span.from]) continue;
    inquiry.settle(seconds.around(span, GAP_MARGIN.metres, GAP_MARGIN.steps), diagnose(inquiry, span, reach));
  }
}

/** Whether the coach can have got `reach` metres from the end at the speed that it had nearby. */
function drivenTo({ seconds }: Inquiry, span: StepSpan, reach: number): boolean {
  const atRunEnd = span.from === 0 || span.to === seconds.length;
  return (
    (atRunEnd && span.to - span.from >= FEWEST_STEPS_AT_RUN_END) ||
    reach <= MOST_REACH_PER_METRE * seconds.metresIn(seconds.widened(span, 1))
  );
}

function diagnose(inquiry: Inquiry, span: StepSpan, reach: number): Diagnosis {
  const { run, track } = inquiry;
  const ends = routeEdges(inquiry, span);
  const facts = `For ${extentOffRoute(inquiry, span)} the coach is beyond the end of the route’s ${ends}, by up to ${metres(reach)}.`;
  if (!track) {
    return {
      cause: 'route-gap',
      evidence: `${facts} The lake lacks the compiled map, so it is open whether the map has that track.`,
      remedy: `${routeRemedy(run, 'add the missing edges')} If the map lacks them, add them to ${mapFolder(run)}.`,
    };
  }
  const { edges, share } = edgesDriven(inquiry, track, span);
  if (share >= MAPPED_SHARE) {
    const names = edgeNames(edges.map(({ id }) => id));
    return {
      cause: 'route-gap',
      evidence: `${facts} ${formatPercent(share, 0)} of the positions lie on the map’s ${names}.`,
      remedy: routeRemedy(run, `list ${names} at this place`),
    };
  }
  return {
    cause: 'off-map',
    evidence: `${facts} The map has no track that goes on from there under the positions.`,
    remedy: `Add the missing track to ${mapFolder(run)}, and see that the route lists it.`,
  };
}

/** The edges under the positions that are joined to the route's ends, in order, and the share of positions on them. */
function edgesDriven(inquiry: Inquiry, track: NearbyTrack, span: StepSpan): { edges: Edge[]; share: number } {
  const { run, seconds } = inquiry;
  const tolerance = Math.max(LEAST_TOLERANCE, NOISE_THRESHOLDS * seconds.thresholds.geometry[span.from]);
  const moving = stepsIn(span).filter(seconds.isMoving);
  const steps = moving.length > 0 ? moving : stepsIn(span);
  const rows = steps.map((step) => seconds.lastRow[step]);
  const near = rows.map((row) =>
    track.within(tolerance, run.longitude[row], run.latitude[row]).filter(({ isAbreast }) => isAbreast),
  );
  const candidates = new Set(near.flat().map(({ edge }) => edge));
  const joined = new Set<Edge>();
  const joinAt = (longitude: number, latitude: number): void => {
    for (const { edge } of track.within(MEETING_DISTANCE, longitude, latitude)) joined.add(edge);
  };
  for (const row of [rows[0], rows[rows.length - 1]]) joinAt(run.trackLongitude[row], run.trackLatitude[row]);
  // A loop over a set also visits the edges that are added meanwhile, so this follows the track as far as it goes.
  for (const edge of joined) {
    for (const other of candidates) if (edge.links.some(({ to }) => to === other.id)) joined.add(other);
    if (!candidates.has(edge)) continue;
    for (const end of [0, edge.position.length - 1]) joinAt(edge.longitude[end], edge.latitude[end]);
  }
  // A run that never meets its route has no end to be joined to.
  const isApart = span.to - span.from === seconds.length;
  const driven = near.flatMap((passings, i) => {
    const edges = passings.map(({ edge }) => edge).filter((edge) => isApart || joined.has(edge));
    return edges.find((edge) => !isAgainstTraffic(inquiry, edge, steps[i])) ?? edges.at(0) ?? [];
  });
  return { edges: [...new Set(driven)], share: driven.length / rows.length };
}
