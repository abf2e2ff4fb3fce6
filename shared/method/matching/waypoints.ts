import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import type { Positions } from './anchors.ts';
import { chordBetween, followsPause, isStray, PAUSE, withoutStrayEnds } from './steps.ts';

/** Metres between waypoints. Scatter at a standstill stays below this, and so adds no distance. */
export const WAYPOINT_SPACING = 10;
/** Metres between key waypoints where the coach runs straight. */
export const KEY_SPACING = 100;
/** A path that is this much longer (m) than its chord has bent: after 20 m in a 15 m radius, or 100 m in 300 m. */
const BEND = 0.5;

const TOP_SPEED = 90; // m/s
const ACCELERATION = 0.5; // m/s²

/** The samples whose passage may be decided, as columns. Strays are left out, so that they decide nothing. */
export interface Waypoints {
  length: number;
  sample: Int32Array;
  /** The most that the coach can have travelled since the run's start, m. */
  reach: Float64Array;
  /** The number of pauses since the run's start. */
  pauses: Int32Array;
  /** A key waypoint is always decided. Between two of them the coach ran nearly straight, so no loop fits there. */
  isKey: Uint8Array;
}

export function findWaypoints(positions: Positions): Waypoints {
  const { length, epochUs, speed, latitude } = positions;
  const waypoints: Waypoints = {
    length: 0,
    sample: new Int32Array(length),
    reach: new Float64Array(length),
    pauses: new Int32Array(length),
    isKey: new Uint8Array(length),
  };
  const scale = new LocalScale();
  const add = (sample: number, reach: number, pauses: number, isKey: boolean): void => {
    const row = waypoints.length++;
    waypoints.sample[row] = sample;
    waypoints.reach[row] = reach;
    waypoints.pauses[row] = pauses;
    waypoints.isKey[row] = isKey ? 1 : 0;
  };
  const [start, end] = withoutStrayEnds(positions, scale.at(latitude[length >> 1]));
  add(start, 0, 0, true);
  let beforeLast = start;
  let last = start;
  let lastKey = start;
  let odometer = 0;
  let pathSinceKey = 0;
  let reach = 0;
  let pauses = 0;
  scale.at(latitude[start]);
  for (let sample = start + 1; sample <= end; sample++) {
    const seconds = (epochUs[sample] - epochUs[sample - 1]) / 1e6;
    odometer += ((Math.abs(speed[sample]) + Math.abs(speed[sample - 1])) / 2) * seconds;
    const isEnd = sample === end || seconds > PAUSE || followsPause(epochUs, sample + 1);
    let step = chordBetween(positions, scale, last, sample);
    if (!isEnd && (step < WAYPOINT_SPACING || isStray(positions, scale, sample))) continue;

    // The place where the coach turned back is key too: it may lie just inside an edge that no other waypoint is on.
    if (turnsBack(positions, scale, beforeLast, last, sample)) {
      const turn = furthestFromBoth(positions, scale, beforeLast, last, sample);
      const toTurn = chordBetween(positions, scale, last, turn);
      if (turn === last) waypoints.isKey[waypoints.length - 1] = 1;
      else add(turn, reach + (odometer < toTurn ? odometer : toTurn), pauses, true);
      step = toTurn + chordBetween(positions, scale, turn, sample);
    }
    const travelled = Number.isNaN(odometer) ? step : odometer;
    if (seconds > PAUSE) {
      const atSamePace = Number.isNaN(odometer)
        ? Math.max(step, seconds * paceBefore(positions, scale, last))
        : odometer;
      reach += Math.max(travelled, Math.min(TOP_SPEED * seconds, atSamePace + ACCELERATION * seconds ** 2));
      pauses++;
    } else reach += travelled;
    pathSinceKey += step;
    const chord = chordBetween(positions, scale, lastKey, sample);
    const isKey = isEnd || chord >= KEY_SPACING || pathSinceKey - chord > BEND;
    add(sample, reach, pauses, isKey);
    beforeLast = last;
    last = sample;
    odometer = 0;
    if (!isKey) continue;
    lastKey = sample;
    pathSinceKey = 0;
    scale.at(latitude[sample]);
  }
  return waypoints;
}

/** The speed (m/s) that the positions show over the second or more up to a sample. */
function paceBefore(positions: Positions, scale: LocalScale, sample: number): number {
  const { epochUs } = positions;
  const earlier = lastAtOrBefore(epochUs, epochUs[sample] - 1e6, 0, sample);
  return chordBetween(positions, scale, earlier, sample) / Math.max((epochUs[sample] - epochUs[earlier]) / 1e6, 1);
}

/** Whether the way over three samples turns by more than 90°. */
function turnsBack({ longitude, latitude }: Positions, scale: LocalScale, a: number, b: number, c: number): boolean {
  const east = (longitude[b] - longitude[a]) * (longitude[c] - longitude[b]) * scale.east * scale.east;
  const north = (latitude[b] - latitude[a]) * (latitude[c] - latitude[b]) * scale.north * scale.north;
  return east + north < 0;
}

/** The sample from `b` up to `c` that is furthest from both `a` and `c`. */
function furthestFromBoth(positions: Positions, scale: LocalScale, a: number, b: number, c: number): number {
  let furthest = b;
  for (let i = b, most = 0; i < c; i++) {
    const metres = Math.min(chordBetween(positions, scale, a, i), chordBetween(positions, scale, c, i));
    if (metres <= most || (i > b && isStray(positions, scale, i))) continue;
    most = metres;
    furthest = i;
  }
  return furthest;
}
