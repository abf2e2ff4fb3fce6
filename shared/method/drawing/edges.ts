// Cuts the sketch into edges at its switches.
import { lengthOf, measureLine } from '../../base/geometry/polyline.ts';
import { rounded } from '../../base/rounding.ts';
import type { Edge, EdgeEnd } from '../../model/edge.ts';
import type { Sketch, Vertex } from './sketch.ts';

/** No pass has surveyed a drawn line. It would need as many as a survey does by default. */
const UNSURVEYED = { passes: 0, needs: 3, errors: {} };

export interface DrawnEdge {
  edge: Edge;
  /** One for each of the edge's own. */
  vertices: Vertex[];
}

export function edgesOf(sketch: Sketch): DrawnEdge[] {
  const drawn = chainsOf(sketch).map((vertices, i) => ({ edge: edgeThrough(vertices, `drawn-${i + 1}`), vertices }));
  // By the vertex at which a train enters them.
  const entries = new Map<Vertex, { to: string; toEnd: EdgeEnd }[]>();
  const inwardAt = (vertices: Vertex[], end: EdgeEnd): Vertex =>
    end === 0 ? vertices[0] : vertices[vertices.length - 1].opposite;
  for (const { edge, vertices } of drawn) {
    for (const toEnd of [0, 1] as const) {
      const vertex = inwardAt(vertices, toEnd);
      entries.set(vertex, [...(entries.get(vertex) ?? []), { to: edge.id, toEnd }]);
    }
  }
  for (const { edge, vertices } of drawn) {
    edge.links = ([0, 1] as const).flatMap((end) =>
      (entries.get(inwardAt(vertices, end).opposite) ?? []).map((entry) => ({ end, ...entry })),
    );
  }
  return drawn;
}

/** The vertices from each switch or dead end to the next. A ring with neither is cut in two. */
export function chainsOf({ vertices }: Sketch): Vertex[][] {
  const chains: Vertex[][] = [];
  const passed = new Set<Vertex>();
  const ends = new Set([...vertices].flatMap((vertex) => (vertex.isPlain ? [] : [vertex, vertex.opposite])));
  const chainFrom = (start: Vertex, second: Vertex): Vertex[] => {
    const chain = [start, second];
    for (let last = second; !ends.has(last); chain.push((last = last.next[0]))) passed.add(last).add(last.opposite);
    return chain;
  };
  const walked = new Set<Vertex>();
  for (const start of ends) {
    for (const second of start.next) {
      // Each chain is met from both of its ends.
      if (!passed.has(second) && !walked.has(second.opposite)) chains.push(chainFrom(start, second));
    }
    walked.add(start);
  }
  for (const vertex of vertices) {
    if (ends.has(vertex) || passed.has(vertex)) continue;
    ends.add(vertex);
    chains.push(chainFrom(vertex, vertex.next[0]));
  }
  // An edge whose two ends meet would leave its direction in a route open.
  return chains.flatMap((chain) => {
    const [first, last, middle] = [chain[0], chain[chain.length - 1], chain.length >> 1];
    return last === first || last === first.opposite ? [chain.slice(0, middle + 1), chain.slice(middle)] : [chain];
  });
}

function edgeThrough(vertices: Vertex[], id: string): Edge {
  const line = measureLine(
    vertices.map(({ longitude }) => longitude),
    vertices.map(({ latitude }) => latitude),
  );
  const stretches = [{ from: 0, to: rounded(lengthOf(line), 3), ...UNSURVEYED }];
  return { id, ...line, features: {}, links: [], coarse: true, survey: { stretches, days: {} } };
}
