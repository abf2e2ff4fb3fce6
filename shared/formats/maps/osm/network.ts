// From OpenStreetMap's ways to edges, split and joined where they share a node.
import { InputError } from '../../../base/errors.ts';
import { type JunctionKind, relationsAtNode } from '../../../method/map/topology.ts';
import type { Edge, EdgeEnd, NetRelation } from '../../../model/edge.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import { edgeAlong, pieceId } from '../lines/edge-line.ts';
import { Examples } from '../lines/examples.ts';
import { coarseWarning } from '../lines/osm-tags.ts';
import type { MapReading } from '../lines/reading.ts';
import type { TrackWays } from './ways.ts';

export interface WayNodes {
  /** Per vertex of the ways, the index of its node. */
  ofVertex: Int32Array;
  /** Per node. NaN for one that the file lacks. */
  longitude: Float64Array;
  latitude: Float64Array;
  kindOf: (node: number) => JunctionKind | undefined;
}

export function networkOf(
  fileName: string,
  ways: TrackWays,
  nodes: WayNodes,
  { settings, budget }: MapReading,
  splitsByDefault = true,
): MapFileContent {
  const { longitude, latitude } = nodes;
  const isMissing = (node: number): boolean => Number.isNaN(longitude[node]);
  mergeCoincident(ways, nodes);
  const nodesOf = (way: number): Int32Array =>
    nodes.ofVertex.subarray(ways.starts[way], ways.starts[way + 1]).filter((node, i, all) => node !== all[i - 1]);
  const uses = new Uint8ClampedArray(longitude.length);
  ways.ids.forEach((_, way) => nodesOf(way).forEach((node) => uses[node]++));

  const splits = settings.edges?.splitWays ?? splitsByDefault;
  const edges: Edge[] = [];
  const endNodes: number[] = [];
  const [cut, empty, unsplit] = [new Examples(), new Examples(), new Examples()];
  ways.ids.forEach((id, way) => {
    const all = nodesOf(way);
    const pieces = piecesOf(all, isMissing, (node) => splits && uses[node] > 1);
    if (!splits && settings.edges?.splitWays === undefined && all.subarray(1, -1).some((node) => uses[node] > 1))
      unsplit.add(id);
    if (all.some(isMissing)) cut.add(id);
    else if (pieces.length === 0) empty.add(id);
    pieces.forEach((piece, index) => {
      const course = {
        longitudes: piece.map((node) => longitude[node]),
        latitudes: piece.map((node) => latitude[node]),
        coarse: true,
      };
      const edge = edgeAlong(pieceId(id, index, pieces.length), course, fileName, budget);
      if (!edge) return;
      if (ways.traffic[way]) edge.traffic = ways.traffic[way];
      if (ways.isTunnel[way]) edge.isTunnel = true;
      edges.push(edge);
      endNodes.push(piece[0], piece[piece.length - 1]);
    });
  });
  if (edges.length === 0)
    throw new InputError(
      fileName,
      'It lacks the nodes of its tracks. Export the ways with their nodes, in Overpass by "(._;>;); out;".',
    );

  const relations: NetRelation[] = [];
  const ends = Int32Array.from(endNodes.keys()).sort((a, b) => endNodes[a] - endNodes[b] || a - b);
  for (let first = 0, next = 0; first < ends.length; first = next) {
    const node = endNodes[ends[first]];
    const meeting: [Edge, EdgeEnd][] = [];
    // An edge has two entries in `endNodes`, so half the index is the edge, and the remainder is its end.
    for (; endNodes[ends[next]] === node; next++) meeting.push([edges[ends[next] >> 1], (ends[next] & 1) as EdgeEnd]);
    const found = relationsAtNode(meeting, nodes.kindOf(node));
    // The memory that is counted for an edge includes one relation at each of its ends.
    budget.spend(fileName, { records: Math.max(found.length - meeting.length, 0) });
    relations.push(...found);
  }
  const warnings = [
    coarseWarning(fileName),
    ...cut.warn(
      fileName,
      'ways are read only as far as the file has their nodes',
      'If they are needed, cut the extract with complete ways.',
    ),
    ...unsplit.warn(
      fileName,
      'ways that others meet between their ends are kept whole, so no route can turn off there',
      'Set edges.splitWays in settings.json to true, or to false if routes or features name whole ways.',
    ),
    ...empty.warn(fileName, 'a way with no length is left out', 'Remove it.'),
  ];
  return { coarse: true, edges, relations, warnings };
}

/**
 * Merges successive nodes at one place.
 * An edge between them would have no length, and its loss would split the network.
 */
function mergeCoincident({ ids, starts }: TrackWays, { ofVertex, longitude, latitude, kindOf }: WayNodes): void {
  const merged = new Map<number, number>();
  const survivor = (node: number): number => {
    while (merged.has(node)) node = merged.get(node) ?? node;
    return node;
  };
  for (let way = 0; way < ids.length; way++) {
    for (let vertex = starts[way] + 1; vertex < starts[way + 1]; vertex++) {
      let [a, b] = [ofVertex[vertex - 1], ofVertex[vertex]];
      if (longitude[a] !== longitude[b] || latitude[a] !== latitude[b]) continue;
      [a, b] = [survivor(a), survivor(b)];
      if (a === b) continue;
      // A node that is tagged as a junction survives.
      if (kindOf(b)) merged.set(a, b);
      else merged.set(b, a);
    }
  }
  if (merged.size > 0) ofVertex.forEach((node, vertex) => (ofVertex[vertex] = survivor(node)));
}

/** A piece ends at a junction, and before a missing node: a straight line across that would be invented track. */
function piecesOf(
  way: Int32Array,
  isMissing: (node: number) => boolean,
  isJunction: (node: number) => boolean,
): number[][] {
  const pieces: number[][] = [[]];
  for (const node of way) {
    if (isMissing(node)) {
      pieces.push([]);
      continue;
    }
    const piece = pieces[pieces.length - 1];
    piece.push(node);
    if (piece.length > 1 && isJunction(node)) pieces.push([node]);
  }
  return pieces.filter((piece) => piece.length > 1);
}
