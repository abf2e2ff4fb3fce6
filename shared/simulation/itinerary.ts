import type { Network, SimulatedEdge, Station } from './railway/line.ts';
import type { Random } from './random.ts';

/** From one station's platform to the next one's. `edges` leaves out the first platform and ends with the second. */
export interface Hop {
  edges: SimulatedEdge[];
  /** 1 up the line, -1 down. */
  sense: number;
}

export interface Itinerary {
  start: SimulatedEdge;
  /** 1 if the coach sets off forwards, else -1. */
  facing: number;
  /** Endless: the train turns back where a line ends. */
  hops: Iterator<Hop, never>;
}

const LOOP_CHANCE = 0.25;
const TURN_BACK_CHANCE = 0.03;

/**
 * Each day's first run goes up the main line and through the helix. The second starts backwards and soon reverses.
 * The others start anywhere.
 */
export function planItinerary({ stations }: Network, runOfDay: number, random: Random): Itinerary {
  let station = stations[runOfDay] && runOfDay < 2 ? stations[runOfDay] : random.pick(stations);
  let sense = [1, -1][runOfDay] ?? random.sign();
  const facing = [1, -1][runOfDay] ?? random.sign();
  const regular = runOfDay === 0;
  const ahead = (): Station[] => (sense > 0 ? station.above : station.below ? [station.below] : []);
  const choosePlatform = (): SimulatedEdge => {
    const kind = random.chance(LOOP_CHANCE) ? 'loop' : 'platform';
    return random.pick(station.platforms.filter((edge) => edge.kind === kind && edge.traffic !== -sense));
  };
  if (ahead().length === 0) sense = -sense;
  const start = choosePlatform();

  function* hops(): Generator<Hop, never> {
    for (let platform = start; ;) {
      const choices = ahead();
      station = regular ? choices[choices.length - 1] : random.pick(choices);
      const from = platform;
      platform = choosePlatform();
      yield { edges: findWay(from, platform, sense), sense };
      if (ahead().length === 0) sense = -sense;
      else if (!regular && random.chance(TURN_BACK_CHANCE)) sense = -sense;
    }
  }
  return { start, facing, hops: hops() };
}

/** The open line that each day's first run covers before any other. */
export function firstSection({ stations }: Network): SimulatedEdge[] {
  return findWay(stations[0].platforms[0], stations[1].platforms[0], 1);
}

/** The edges after `from` up to `to`, with the least running against the normal traffic. */
function findWay(from: SimulatedEdge, to: SimulatedEdge, sense: number): SimulatedEdge[] {
  const search = (edge: SimulatedEdge): { edges: SimulatedEdge[]; cost: number } => {
    if (edge === to) return { edges: [], cost: 0 };
    let best = { edges: [] as SimulatedEdge[], cost: Infinity };
    if (sense * (edge.chainage - to.chainage) >= 0) return best;
    for (const next of sense > 0 ? edge.upper.above : edge.lower.below) {
      const rest = search(next);
      const cost = rest.cost + (next.traffic === -sense ? next.track.length : 0);
      if (cost < best.cost) best = { edges: [next, ...rest.edges], cost };
    }
    return best;
  };
  return search(from).edges;
}
