// Follows the train with the search of route inference, but decides at every sample, with no look ahead.
import type { Edge } from '../../model/edge.ts';
import { NEAR, ON_THIS_TRACK, RADIUS } from '../inference/constants.ts';
import { observationCost, offsetChange, placeCost, startCost } from '../inference/costs.ts';
import { Network, type PlaceOnWay, type Way } from '../inference/network.ts';
import { type Observation, Observer } from '../inference/observations.ts';
import { PathSearch, type PathStep } from '../inference/search.ts';
import type { Positions } from '../matching/positions.ts';
import { followsPause } from '../matching/steps.ts';
import {
  DIRECTION_COST,
  DOUBT_COST,
  DRIFTING_COST,
  HELD_SAMPLES,
  MID_ROUTE_COST,
  MOST_OPEN_TRACKS,
  NEARER_TRACK_COST,
  RESTART_COST,
  SAME_PASSAGE,
} from './constants.ts';
import type { SoughtTrack } from './route-network.ts';

/** What following needs of a sample. The speed is NaN without an odometer. */
export interface LivePosition extends Record<'epochUs' | 'longitude' | 'latitude' | 'speed', number> {
  lacksSatellites: boolean;
}

/** A track on which the train may be. The place's way is the likelier direction of travel. */
export interface OpenTrack {
  place: PlaceOnWay;
  /** The map's edge, and the position on it (m). */
  edge: Edge;
  edgePosition: number;
  /** The positions alone show the direction of travel. */
  isDirected: boolean;
}

export interface Whereabouts {
  /** The likeliest first. There is at least one. */
  tracks: OpenTrack[];
  /** Several tracks are open, or the only one does not follow from where the train was, or another keeps nearer. */
  isInDoubt: boolean;
}

export class Follower {
  readonly network: Network;
  private readonly track: SoughtTrack;
  private readonly held: Positions;
  private search: PathSearch;
  private observer: Observer | undefined;
  /** The cost by which another track has lately been nearer to the positions than the best. */
  private nearestLead = 0;

  constructor(track: SoughtTrack) {
    this.track = track;
    this.network = new Network(track.edges);
    this.search = new PathSearch(this.network);
    const [epochUs, longitude, latitude, speed] = [0, 0, 0, 0].map(() => new Float64Array(HELD_SAMPLES));
    this.held = { length: 0, epochUs, longitude, latitude, speed };
  }

  /** Forgets where the train was. */
  restart(): void {
    this.search = new PathSearch(this.network);
    this.observer = undefined;
    this.nearestLead = 0;
    this.held.length = 0;
  }

  /** Every sample is tried as the next observation. Only those that inference would observe are kept as evidence. */
  locate(fix: LivePosition): Whereabouts {
    const { search } = this;
    const sample = this.hold(fix);
    const isAfterPause = followsPause(this.held.epochUs, sample);
    this.observer ??= new Observer(this.held);
    const due = this.observer.advance(sample, isAfterPause);
    const observation = due ?? this.observer.observationAt(sample);
    const costSoFar = search.best?.cost ?? Infinity;
    const steps = this.stepsFor(observation, isAfterPause ? costSoFar + RESTART_COST : Infinity);
    if (steps.length === 0) {
      const [place] = this.network.placesFarFrom(fix.longitude, fix.latitude);
      return { tracks: [this.openTrackAt(place, false)], isInDoubt: true };
    }
    const likely = withoutPassedEnds(steps).sort(byCost);
    if (fix.lacksSatellites || likely[0].place.distance > ON_THIS_TRACK) keepBranchesOpen(likely, costSoFar);
    if (due) {
      // Only the present is asked for, and a history would grow without end.
      for (const step of steps) step.previous = undefined;
      search.keep(steps);
    }
    const tracks = this.openTracksOf(likely);
    // A step that costs more than leaving the sample unexplained is a leap to other track, or an outlier.
    const isLeap = likely[0].cost > costSoFar;
    const lead = this.leadOfNearest(likely);
    if (due) this.nearestLead = lead;
    return { tracks, isInDoubt: tracks.length > 1 || isLeap || lead > NEARER_TRACK_COST };
  }

  /** The search takes kilometres to change to a track that is not connected. Doubt must begin sooner. */
  private leadOfNearest([best, ...others]: PathStep[]): number {
    const edge = this.edgeOf(best.place);
    let least = observationCost(NEAR);
    for (const { place } of others) if (this.edgeOf(place) !== edge) least = Math.min(least, placeCost(place));
    const gain = best.observation.weight * (placeCost(best.place) - least);
    return Math.min(Math.max(this.nearestLead + gain, 0), DOUBT_COST);
  }

  private edgeOf({ way }: PlaceOnWay): Edge {
    return this.track.originals?.get(way.edge) ?? way.edge;
  }

  /** Returns the sample's index among those that are held. */
  private hold(fix: LivePosition): number {
    const { held } = this;
    if (held.length === HELD_SAMPLES) {
      const dropped = HELD_SAMPLES / 2;
      for (const column of [held.epochUs, held.longitude, held.latitude, held.speed]) column.copyWithin(0, dropped);
      held.length -= dropped;
      this.observer?.forget(dropped);
    }
    held.epochUs[held.length] = fix.epochUs;
    held.longitude[held.length] = fix.longitude;
    held.latitude[held.length] = fix.latitude;
    held.speed[held.length] = fix.speed;
    return held.length++;
  }

  private stepsFor(observation: Observation, restartCost: number): PathStep[] {
    const { search } = this;
    const { edges, originals } = this.track;
    const startCostAt = ({ way }: PlaceOnWay): number =>
      Math.min(restartCost, startCost(observation) + (originals && way.edge !== edges[0] ? MID_ROUTE_COST : 0));
    const radius = search.radiusFor(observation);
    const steps = search.stepsFor(observation, radius, startCostAt);
    return steps.length > 0 || radius === RADIUS.wide ? steps : search.stepsFor(observation, RADIUS.wide, startCostAt);
  }

  /** `steps` are sorted by cost. Those at one place are one track, whatever their direction or their turn in a route. */
  private openTracksOf(steps: PathStep[]): OpenTrack[] {
    const tracks: OpenTrack[] = [];
    for (const { place, cost } of steps) {
      if (cost >= steps[0].cost + DOUBT_COST || tracks.length === MOST_OPEN_TRACKS) break;
      const track = this.openTrackAt(place, true);
      const same = tracks.find(
        ({ edge, edgePosition }) => edge === track.edge && Math.abs(edgePosition - track.edgePosition) < SAME_PASSAGE,
      );
      if (!same) tracks.push(track);
      else if (same.place.way.forward !== place.way.forward && cost < steps[0].cost + DIRECTION_COST)
        same.isDirected = false;
    }
    return tracks;
  }

  private openTrackAt(place: PlaceOnWay, isDirected: boolean): OpenTrack {
    const { way, along } = place;
    return {
      place,
      edge: this.edgeOf(place),
      edgePosition: way.convert(along),
      isDirected,
    };
  }
}

const byCost = (a: PathStep, b: PathStep): number => a.cost - b.cost;

/**
 * Drifting positions may lie along the wrong track for a long way, and the search would count each as new evidence.
 * The batch can take that back, and the monitor cannot. So they close no open branch that runs on nearby.
 */
function keepBranchesOpen(steps: PathStep[], costSoFar: number): void {
  const [best] = steps;
  for (const step of steps) {
    const { previous, move, place } = step;
    const wasOpen = previous !== undefined && previous.cost < costSoFar + DOUBT_COST;
    const runsOn = move.kind !== 'gap' && !move.reverses && move.length >= 0 && move.cost < DOUBT_COST;
    if (wasOpen && runsOn && offsetChange(best.place, place) < NEAR)
      step.cost = Math.min(step.cost, best.cost + DRIFTING_COST);
  }
  steps.sort(byCost);
}

/** The end of an edge is no place of its own if the track goes on from there to one that is nearer. */
function withoutPassedEnds(nearestFirst: PathStep[]): PathStep[] {
  return nearestFirst.filter(({ place: { way, along } }, i) => {
    const outward: Way | undefined = along >= way.length ? way : along <= 0 ? way.opposite : undefined;
    if (!outward) return true;
    const isJoined = (other: Way): boolean =>
      other.edge !== way.edge && (outward.next.includes(other) || outward.opposite.previous.includes(other));
    return !nearestFirst.some(({ place }, k) => k < i && isJoined(place.way));
  });
}
