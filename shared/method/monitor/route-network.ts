// A route as a network of its own, so that the train is followed in one way with a route and without.
import type { Edge, EdgeEnd, Traffic } from '../../model/edge.ts';
import { type DirectedStep, isRing, jointBetween } from '../matching/joints.ts';
import { onlyPattern, Orientations, PATTERNS, type PatternSet, type RouteStep } from '../matching/orientation.ts';
import { MOST_COPIES } from './constants.ts';

/** The edges on which the train is sought. */
export interface SoughtTrack {
  edges: Edge[];
  /** On a route, the map's edge of which each is a copy. The first copy is the route's start. */
  originals?: Map<Edge, Edge>;
}

/**
 * Each visit to an edge gets a copy of it, which is joined only to the visits before and after. Where the joints leave
 * one direction, the copy is one-way. A set-back is then possible, but less likely than going on.
 */
export function trackOfRoute(route: RouteStep[]): SoughtTrack {
  const plausible = new Orientations(route).plausible();
  const originals = new Map<Edge, Edge>();
  const visits = new Map<Edge, Edge[]>();
  let before: Visit | undefined;
  for (const [i, { edge }] of route.entries()) {
    // The edge of a reversal is one visit, since the train may turn anywhere on it.
    if (before?.edge === edge) {
      before.copy.traffic = undefined;
      continue;
    }
    const traffic = trafficOf(plausible[i]);
    const copies = visits.get(edge) ?? [];
    // The network sorts its edges by their ids, and of equal places the first wins.
    const copy = copies.at(-MOST_COPIES) ?? { ...edge, id: String(i).padStart(6, '0'), links: [], traffic };
    if (copy.traffic?.direction !== traffic?.direction) copy.traffic = undefined;
    copies.push(copy);
    visits.set(edge, copies);
    originals.set(copy, edge);
    if (isRing(edge)) join(copy, 1, copy, 0);
    if (before) joinVisits(before, { edge, copy });
    before = { edge, copy };
  }
  return { edges: [...originals.keys()], originals };
}

interface Visit {
  edge: Edge;
  copy: Edge;
}

function trafficOf(patterns: PatternSet): Traffic | undefined {
  const passes = PATTERNS.find((_, pattern) => patterns === onlyPattern(pattern));
  return passes?.length === 1 ? { direction: passes[0] ? 'forward' : 'reverse', oneWay: true } : undefined;
}

/** At every pair of ends where a train can pass. A turning loop has two. */
function joinVisits(first: Visit, second: Visit): void {
  const [leaving, entering] = [first, second].map(({ edge }) => [true, false].map((forward) => ({ edge, forward })));
  for (const from of leaving)
    for (const to of entering) if (runsOn(from, to)) join(first.copy, exitOf(from), second.copy, entryOf(to));
}

const exitOf = ({ forward }: DirectedStep): EdgeEnd => (forward ? 1 : 0);
const entryOf = ({ forward }: DirectedStep): EdgeEnd => (forward ? 0 : 1);

function runsOn(from: DirectedStep, to: DirectedStep): boolean {
  const joint = jointBetween(from, to);
  if (joint !== 'gap') return joint !== 'reversal';
  // A netrelation may join ends that lie apart.
  return from.edge.links.some(
    (link) => link.end === exitOf(from) && link.to === to.edge.id && link.toEnd === entryOf(to),
  );
}

function join(a: Edge, aEnd: EdgeEnd, b: Edge, bEnd: EdgeEnd): void {
  if (a.links.some(({ end, to, toEnd }) => end === aEnd && to === b.id && toEnd === bEnd)) return;
  a.links.push({ end: aEnd, to: b.id, toEnd: bEnd });
  b.links.push({ end: bEnd, to: a.id, toEnd: aEnd });
}
