import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { ACCELERATION_IN_PAUSE, BEND, KEY_SPACING, PAUSE, TOP_SPEED_IN_PAUSE, WAYPOINT_SPACING } from './constants.ts';
import type { Positions } from './positions.ts';
import { chordBetween, followsPause, isStray, withoutStrayEnds } from './steps.ts';

/** The samples that can become anchors, about one for each `WAYPOINT_SPACING`. Strays are left out. */
export interface Waypoints {
  length: number;
  sample: Int32Array;
  /** The most that the coach can have travelled since the run's start, m. */
  reach: Float64Array;
  /** The number of pauses since the run's start. */
  pauses: Int32Array;
  /** The search for anchors visits each key waypoint. Between two of them the coach ran too straight for a loop. */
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
  // The samples of the last two waypoints, and of the last key one.
  let beforeLast = start;
  let last = start;
  let lastKey = start;
  let odometer = 0; // m since the last waypoint, or NaN if a speed is missing
  let pathSinceKey = 0;
  let reach = 0;
  let pauses = 0;
  scale.at(latitude[start]);
  for (let sample = start + 1; sample <= end; sample++) {
    const seconds = (epochUs[sample] - epochUs[sample - 1]) / 1e6;
    odometer += ((Math.abs(speed[sample]) + Math.abs(speed[sample - 1])) / 2) * seconds;
    // The end of the recording counts as a pause.
    const bordersOnPause = sample === end || seconds > PAUSE || followsPause(epochUs, sample + 1);
    let step = chordBetween(positions, scale, last, sample);
    if (!bordersOnPause && (step < WAYPOINT_SPACING || isStray(positions, scale, sample))) continue;

    // The place where the coach turned back is key too: it may lie just inside an edge that no other waypoint is on.
    if (turnsBack(positions, scale, beforeLast, last, sample)) {
      const turn = furthestFromBoth(positions, scale, beforeLast, last, sample);
      const toTurn = chordBetween(positions, scale, last, turn);
      const runToTurn = Number.isNaN(odometer) ? toTurn : Math.min(odometer, toTurn);
      if (turn === last) waypoints.isKey[waypoints.length - 1] = 1;
      else add(turn, reach + runToTurn, pauses, true);
      step = toTurn + chordBetween(positions, scale, turn, sample);
    }
    const travelled = Number.isNaN(odometer) ? step : odometer;
    if (seconds > PAUSE) {
      const atSamePace = Number.isNaN(odometer)
        ? Math.max(step, seconds * paceBefore(positions, scale, last))
        : odometer;
      const ifFaster = atSamePace + ACCELERATION_IN_PAUSE * seconds ** 2;
      reach += Math.max(travelled, Math.min(ifFaster, TOP_SPEED_IN_PAUSE * seconds));
      pauses++;
    } else reach += travelled;
    pathSinceKey += step;
    const chord = chordBetween(positions, scale, lastKey, sample);
    const isKey = bordersOnPause || chord >= KEY_SPACING || pathSinceKey - chord > BEND;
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
