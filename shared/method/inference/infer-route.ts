import type { Edge } from '../../model/edge.ts';
import type { RouteEntry } from '../../model/recording.ts';
import type { Positions } from '../matching/positions.ts';
import { Network, type Way } from './network.ts';
import { observe } from './observations.ts';
import { piecesOf } from './pieces.ts';
import { mostLikelySteps } from './search.ts';
import { onTrackDistance, supportedWays } from './support.ts';

/**
 * The edges driven, in order and with directions. An edge on which the train reverses is listed both ways.
 * Where the path is unknown, the entries on either side do not join. Empty if no track is near.
 */
export function inferRoute(edges: Edge[], recording: Positions): RouteEntry[] {
  if (edges.length === 0) return [];
  const network = new Network(edges);
  const observations = observe(recording);
  const steps = mostLikelySteps(network, observations);
  const onTrack = onTrackDistance(steps);
  const route: RouteEntry[] = [];
  let lastOfPiece: Way | undefined;
  for (const piece of piecesOf(network, steps)) {
    const ways = supportedWays(piece, observations.length, onTrack);
    // If the train is on the same way after a gap, that is still one pass.
    for (const { edge, forward } of ways[0] === lastOfPiece ? ways.slice(1) : ways) {
      route.push({ edgeId: edge.id, direction: forward ? 'forward' : 'reverse' });
    }
    lastOfPiece = ways.at(-1) ?? lastOfPiece;
  }
  return route;
}
