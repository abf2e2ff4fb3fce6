// Adds to the sketch what a trace shows and the sketch lacks.
import { median } from 'simple-statistics';
import { ALIGNED, CLEAR_OF_TRACK, CREEP, SHORTEST_LINE, TAPER, VERTEX_SPACING } from './constants.ts';
import { areExact, type OnTrack, type SharedStretch, sharedStretches } from './follow.ts';
import { movedRight, offsetBetween, type Pose, poseAt, posesBetween, turnBetween } from './pose.ts';
import { type Sketch, Vertex } from './sketch.ts';
import { EXACT, GUESSED, type TracePoint } from './traces.ts';

/** Each part of a trace starts so many points before the end of the last, to find the track on which that ended. */
const OVERLAP = 20;

/** Points of the trace that are on no drawn track, with the shared stretches around them. */
interface Departure {
  before: SharedStretch | undefined;
  after: SharedStretch | undefined;
}

/** Returns the points that lie on track which was drawn before. */
export function addTrace(sketch: Sketch, points: TracePoint[], recording: number): OnTrack[] {
  const onTrack: OnTrack[] = [];
  for (let fresh = 0; fresh < points.length;) {
    const [start, end] = [Math.max(fresh - OVERLAP, 0), endOfPart(points, fresh)];
    const part = points.slice(start, end);
    let stretches = sharedStretches(sketch, part);
    const drifts = departuresOf(stretches).filter((departure) => isDrift(departure, part));
    for (const departure of drifts) for (const point of part.slice(...rangeOf(departure, part))) point.isExact = false;
    if (drifts.length > 0) stretches = sharedStretches(sketch, part);

    for (const stretch of stretches)
      for (const { vertex, right, point } of stretch)
        if (start + point >= fresh) onTrack.push({ vertex, right, point: start + point });
    for (const departure of departuresOf(stretches))
      if (isNewTrack(sketch, departure, part)) draw(sketch, departure, part, recording);
    fresh = end;
  }
  return onTrack;
}

/** A trace may come back onto itself, on a ring or a loop. So it is drawn in parts that do not turn far enough for that. */
function endOfPart(points: TracePoint[], start: number): number {
  let [turn, leftmost, rightmost, lastKeeping] = [0, 0, 0, -Infinity];
  for (let i = start + 1; i < points.length; i++) {
    turn += turnBetween(points[i - 1], points[i]);
    leftmost = Math.min(leftmost, turn);
    rightmost = Math.max(rightmost, turn);
    if (points[i].keepsTrack) lastKeeping = i;
    if (rightmost - leftmost >= 180 - ALIGNED && i - lastKeeping > OVERLAP) return i;
  }
  return points.length;
}

const departuresOf = (stretches: SharedStretch[]): Departure[] =>
  [undefined, ...stretches].map((before, i) => ({ before, after: stretches.at(i) }));

/** Its first point, and the one after its last. */
const rangeOf = ({ before, after }: Departure, points: TracePoint[]): [number, number] => [
  (before?.at(-1)?.point ?? -1) + 1,
  after?.[0].point ?? points.length,
];

/**
 * Tracks part at a switch, within some tens of metres. Exact positions that creep away instead have drifted, and so
 * have guessed ones that leave a track in any way.
 */
function isDrift({ before, after }: Departure, points: TracePoint[]): boolean {
  const creeps = (inward: OnTrack[]): boolean => {
    const [{ vertex, right, point }] = inward;
    const usual = median(inward.map((on) => on.right));
    return (
      areExact(points[point], vertex) &&
      (Math.abs(right) - Math.abs(usual) > CREEP.metres || points[point].grade === GUESSED)
    );
  };
  const leaving = before?.slice(-CREEP.points).reverse();
  if (leaving && !leaving[0].vertex.endsTrack && creeps(leaving)) return true;
  return after !== undefined && !after[0].vertex.startsTrack && creeps(after.slice(0, CREEP.points));
}

const isSure = ({ grade, isExact }: TracePoint): boolean => grade === EXACT && isExact;

function isNewTrack(sketch: Sketch, departure: Departure, points: TracePoint[]): boolean {
  const [from, to] = [departure.before?.at(-1)?.vertex, departure.after?.[0].vertex];
  const [start, end] = rangeOf(departure, points);
  const own = points.slice(start, end);
  const isExact = own.some(isSure);
  const getsClear = (): boolean => own.some((point) => sketch.abreastOf(point, CLEAR_OF_TRACK).length === 0);
  if (from && to) {
    if (from.endsTrack && to.startsTrack) return true;
    // Rough positions cannot show a way between tracks that only exact ones tell apart.
    const canShowLink = isSure(points[start - 1]) || isSure(points[end]) || !from.isExact || !to.isExact;
    return isExact || (canShowLink && !from.leadsTo(to, 2 * own.length + OVERLAP)) || getsClear();
  }
  if (from?.endsTrack || to?.startsTrack) return own.length > 0;
  return own.length * VERTEX_SPACING >= SHORTEST_LINE && (isExact || getsClear());
}

function draw(sketch: Sketch, departure: Departure, points: TracePoint[], recording: number): void {
  const deadEnds = [departure.before?.at(-1)?.vertex, departure.after?.[0].vertex.opposite].filter(
    (vertex): vertex is Vertex => vertex?.endsTrack === true,
  );
  makeRoom(departure);
  const [from, to] = [departure.before?.at(-1), departure.after?.[0]];
  const [start, end] = rangeOf(departure, points);
  const line = tapered(points.slice(start, end), from, to);
  const poses = [...(from ? [] : line.slice(0, 1)), ...posesBetween(line), ...(to ? [] : line.slice(-1))];
  const vertices = poses.map((pose, i) => {
    const source = points[start + Math.floor((i * (end - start)) / poses.length)];
    return new Vertex(pose, isSure(source), recording);
  });
  sketch.addLine(from?.vertex, vertices, to?.vertex);
  // Where the new line needed room, it replaces the end of the old one.
  for (const deadEnd of deadEnds) if (deadEnd.endsTrack) sketch.removeStub(deadEnd, Infinity);
}

/** Shortens the stretches on both sides, until a gentle line fits between them. */
function makeRoom({ before, after }: Departure): void {
  while (before && after && before.length + after.length > 2) {
    const [from, to] = [before[before.length - 1], after[0]];
    const metres = (to.point - from.point - 1) * VERTEX_SPACING;
    if (metres >= Math.max(TAPER * Math.abs(from.right - to.right), VERTEX_SPACING)) return;
    if (before.length > after.length) before.pop();
    else after.shift();
  }
}

/** The points as a line from one drawn vertex to another. Near each, they are moved sideways to meet it. */
function tapered(points: Pose[], from: OnTrack | undefined, to: OnTrack | undefined): Pose[] {
  const fading = (end: OnTrack | undefined, steps: number): number => {
    if (!end) return 0;
    const length = Math.max(TAPER * Math.abs(end.right), SHORTEST_LINE) / VERTEX_SPACING;
    const share = Math.min(steps / Math.min(length, points.length + 1), 1);
    return (end.right * (1 + Math.cos(Math.PI * share))) / 2;
  };
  const isApart = (a: Pose, b: Pose): boolean => offsetBetween(a, b).ahead > VERTEX_SPACING / 2;
  const moved = points
    .map((point, i) => movedRight(point, -fading(from, i + 1) - fading(to, points.length - i)))
    .filter((pose, i) => i > 0 || !from || isApart(from.vertex, pose))
    .filter((pose, i, { length }) => i < length - 1 || !to || isApart(pose, to.vertex));
  const line = [from?.vertex ?? [], moved, to?.vertex ?? []].flat();
  return line.map((pose, i) => {
    if (i === 0 || i === line.length - 1) return pose;
    return poseAt(pose, line[i + 1].longitude - line[i - 1].longitude, line[i + 1].latitude - line[i - 1].latitude);
  });
}
