// Reads a movement at the gates that it crosses.
import { wrap180 } from '../../../base/geometry/angles.ts';
import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { utcDateOf } from '../../../model/edge-survey.ts';
import { GATES, SAMPLES } from '../constants.ts';
import { type TrackAttitude, trackAttitude } from './attitude.ts';
import { Cubic } from './cubic.ts';
import type { Gates } from './gates.ts';
import type { Mounting } from './mounting.ts';
import type { RunMovement } from './movements.ts';
import { follows, onOtherTrack, type EdgeVisit } from './other-track.ts';
import type { MovementWay } from './steps.ts';
import {
  type Crossings,
  emptyCrossings,
  type PassSource,
  type PassStore,
  receiverOf,
  type StoredPass,
} from './store.ts';

/** Adds the passes of a movement to the store. */
export function addPasses(
  store: PassStore,
  source: PassSource,
  movement: RunMovement,
  way: MovementWay,
  mounting: Mounting,
): void {
  const { edgeId, edgePosition, alongEdge, seconds } = movement;
  const visits: (EdgeVisit & { store(): StoredPass })[] = [];
  let reader: GateReader | undefined;
  for (let from = 0, to = 0; from < edgeId.length; from = to) {
    // On a ring, each lap is a pass of its own.
    const goesOn = (i: number): boolean =>
      edgeId[i] === edgeId[from] && Math.abs(edgePosition[i] - edgePosition[i - 1]) < SAMPLES.longestStep + GATES.slack;
    do to++;
    while (goesOn(to));
    const edge = store.edge(edgeId[from]);
    if (!edge) continue;
    const { gates } = edge;
    const ends = [edgePosition[from], edgePosition[to - 1]];
    const reach =
      GATES.slack + Math.max(way.metres[from] - way.metres[from - 1] || 0, way.metres[to] - way.metres[to - 1] || 0);
    const low = Math.max(0, Math.floor((Math.min(...ends) - reach) / gates.spacing));
    const high = Math.min(gates.count, Math.ceil((Math.max(...ends) + reach) / gates.spacing) + 1);
    if (!store.wants(edge, low, high, source.day)) continue;

    const sense = alongEdge[from] ? 1 : -1;
    reader ??= new GateReader(movement, way, mounting);
    const crossings = reader.read(gates, low, high, sense, from, to, reach);
    const first = crossings.lateral.findIndex((metres) => !Number.isNaN(metres));
    if (first < 0) continue;
    const count = crossings.lateral.findLastIndex((metres) => !Number.isNaN(metres)) + 1 - first;
    // A recording without a yaw is taken to drive forwards, whichever way the coach stands.
    const facing = Number.isNaN(movement.yaw[from]) ? 0 : sense * movement.facing;
    const date = utcDateOf(seconds[from] * 1e6);
    const rtkFixes = movement.isRtk.slice(from, to).reduce((sum, own) => sum + own);
    const receiver = receiverOf(source.vehicle, 2 * rtkFixes > to - from);
    const [entry, exit] = sense > 0 ? [0, 1] : [1, 0];
    const isOffAt = (end: number): boolean =>
      edge.otherBranches.some(
        (branch) => branch.end === end && follows(branch, gates.count, (k) => crossings.lateral[k - low] ?? NaN),
      );
    visits.push({
      ...{ partsAtEntry: isOffAt(entry), joinsAtExit: isOffAt(exit) },
      entryLateral: crossings.lateral[first + entry * (count - 1)],
      exitLateral: crossings.lateral[first + exit * (count - 1)],
      store: () =>
        store.add({ source, date, edge, first: low + first, count, sense, facing, receiver }, crossings, first),
    });
  }
  const isOff = onOtherTrack(visits);
  const passes = visits.filter((_, i) => !isOff[i]).map((visit) => visit.store());
  if (passes.length > 0) store.movements.push(passes);
}

class GateReader {
  private readonly longitude: Float64Array;
  private readonly latitude: Float64Array;
  private readonly attitude: TrackAttitude;
  private readonly atPosition: Cubic;
  private readonly atCentre: Cubic;
  private readonly scale = new LocalScale();
  private readonly facing: number;
  private readonly way: MovementWay;
  private readonly mounting: Mounting;

  constructor(movement: RunMovement, way: MovementWay, mounting: Mounting) {
    this.longitude = Float64Array.from(movement.longitude);
    this.latitude = Float64Array.from(movement.latitude);
    this.attitude = trackAttitude(movement, way.metres, mounting);
    this.atPosition = new Cubic(way.metres);
    this.atCentre = new Cubic(way.metres);
    this.facing = movement.facing;
    this.way = way;
    this.mounting = mounting;
  }

  /** The gates `low` up to `high`, as the samples `from` up to `to` cross them, or those within `reach` m of these. */
  read(gates: Gates, low: number, high: number, sense: number, from: number, to: number, reach: number): Crossings {
    const { longitude, latitude, scale } = this;
    const { metres, withoutWheel } = this.way;
    const crossings = emptyCrossings(high - low);
    let [i, last] = [from, to - 1];
    while (i > 0 && metres[from] - metres[i] < reach) i--;
    while (last < metres.length - 1 && metres[last] - metres[to - 1] < reach) last++;
    let earlier = { metres: NaN, withoutWheel: 0 };
    for (let step = 0; step < high - low; step++) {
      const k = sense > 0 ? low + step : high - 1 - step;
      // The scale changes too slowly to matter for distances from a gate.
      if (step % 64 === 0) scale.at(gates.latitude[k]);
      const [x, y] = [gates.longitude[k], gates.latitude[k]];
      const [perX, perY] = [sense * gates.east[k] * scale.east, sense * gates.north[k] * scale.north];
      let behind = (longitude[i] - x) * perX + (latitude[i] - y) * perY;
      let beyond = (longitude[i + 1] - x) * perX + (latitude[i + 1] - y) * perY;
      while (beyond < 0 && i + 1 < last) {
        behind = beyond;
        i++;
        beyond = (longitude[i + 1] - x) * perX + (latitude[i + 1] - y) * perY;
      }
      const chordMetres = metres[i] + ((metres[i + 1] - metres[i]) * behind) / (behind - beyond);
      const at = behind <= 0 && beyond >= 0 ? this.readGate(gates, k, sense, chordMetres, crossings, k - low) : NaN;
      if (withoutWheel[i + 1] === earlier.withoutWheel)
        crossings.wheel[k - low - (sense > 0 ? 1 : 0)] = at - earlier.metres;
      earlier = { metres: at, withoutWheel: withoutWheel[i] };
    }
    return crossings;
  }

  /** `near` is about the way (m) at which the position crossed the gate. It returns the exact one, or NaN. */
  private readGate(gates: Gates, k: number, sense: number, near: number, crossings: Crossings, row: number): number {
    const { attitude, mounting, facing, scale } = this;
    const position = this.atPosition.locate(near);
    const east = (position.of(this.longitude) - gates.longitude[k]) * scale.east;
    const north = (position.of(this.latitude) - gates.latitude[k]) * scale.north;
    const lateral = east * gates.north[k] - north * gates.east[k];
    if (!(Math.abs(lateral) <= GATES.halfWidth)) return NaN;
    const at = near - sense * (east * gates.east[k] + north * gates.north[k]);

    const speed = position.of(attitude.speed);
    const centre = this.atCentre.locate(at - facing * mounting.centre + mounting.lag * speed);
    const curvature = sense * centre.of(attitude.curvature);
    const yaw = centre.of(attitude.yaw) - mounting.offsets.yaw + (sense < 0 ? 180 : 0);
    // The body is a chord, so a position between the bogies lies inside a curve.
    const inside = (curvature * (mounting.bogieSpacing ** 2 / 4 - mounting.centre ** 2)) / 2;
    crossings.lateral[row] = lateral - (mounting.bogieSpacing > 0 ? inside || 0 : 0);
    crossings.roll[row] = sense * (centre.of(attitude.roll) - facing * mounting.offsets.roll);
    crossings.pitch[row] = sense * (centre.of(attitude.pitch) - facing * mounting.offsets.pitch);
    crossings.yaw[row] = gates.azimuth[k] + wrap180(yaw - gates.azimuth[k]);
    crossings.curvature[row] = curvature;
    crossings.speed[row] = Math.abs(centre.of(attitude.speed) || speed);
    crossings.acceleration[row] = sense * centre.of(attitude.acceleration) || 0;
    crossings.ahead[row] = 0;
    return at;
  }
}
