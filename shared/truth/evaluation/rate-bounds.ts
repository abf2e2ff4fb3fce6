// How far the truth's speed and acceleration may be wrong, as the run's own points show it. docs/comparing.md has the model.
import { ABOUT_A_SECOND_US } from '../../base/about-a-second.ts';
import { unknownColumn } from '../../base/columns.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { type RunTruth, TrueState } from '../location/truth.ts';
import { STANDSTILL_SPEED } from '../../model/checks.ts';
import type { MeasuredSamples } from './samples/measure.ts';
import { percentile } from './statistics.ts';

/** m/s and m/s². NaN where the truth does not say. */
export type RateBounds = Record<'speed' | 'acceleration', Float64Array>;

const SIGMAS = 4;

/** m/s. A speed that was smoothed or rounded shows less noise than it has error. */
const LEAST_NOISE = 0.01;

/** The median of how far white noise lies from the middle of its two neighbours, in standard deviations: 0.6745 √1.5. */
const MEDIAN_BEND = 0.826;

/** A sudden change of acceleration bends the speed, and errs by 2 bends over the span. This allows for twice that. */
const KINK = 4;

/** So many points on each side count as near. */
const REACH = 5;

/** m/s, for a speed that is not the wheel's. It is the largest error that docs/locating.md has measured, rounded up. */
const INS_SPEED_ERROR = 0.3;

/** Points of a run that are about a second apart. Those of one `stretch` follow each other with a truth all the way. */
type PointsBySecond = Record<'epochUs' | 'axis' | 'velocity' | 'travel' | 'stretch' | 'insError', number[]>;

function secondsOf(run: RunTruth): PointsBySecond {
  const seconds: PointsBySecond = { epochUs: [], axis: [], velocity: [], travel: [], stretch: [], insError: [] };
  const { epochUs, speed } = run.points;
  const state = new TrueState();
  for (let i = 0, stretch = 0, lastUs = -Infinity; i < epochUs.length; i++) {
    if (!run.follows(i)) stretch++;
    if (epochUs[i] - lastUs < ABOUT_A_SECOND_US) continue;
    lastUs = epochUs[i];
    if (!run.at(lastUs, state) || Number.isNaN(state.velocity)) {
      stretch++;
      continue;
    }
    seconds.epochUs.push(lastUs);
    seconds.axis.push(state.axis);
    seconds.velocity.push(state.velocity);
    seconds.travel.push(state.travel);
    seconds.stretch.push(stretch);
    seconds.insError.push(Math.abs(state.velocity) === Math.abs(speed[i]) ? 0 : INS_SPEED_ERROR);
  }
  return seconds;
}

/** How far each velocity lies from the straight line between its neighbours. */
function bendsOf({ epochUs, velocity, stretch }: PointsBySecond): Float64Array {
  return unknownColumn(epochUs.length).map((_, i) => {
    if (stretch[i - 1] !== stretch[i + 1]) return NaN;
    const share = (epochUs[i] - epochUs[i - 1]) / (epochUs[i + 1] - epochUs[i - 1]);
    return Math.abs(velocity[i] - velocity[i - 1] - share * (velocity[i + 1] - velocity[i - 1]));
  });
}

function boundsOfRun(run: RunTruth): RateBounds & { epochUs: number[] } {
  const seconds = secondsOf(run);
  const { epochUs, axis, velocity, travel, stretch, insError } = seconds;
  const bends = bendsOf(seconds);
  const moving = bends.filter((bend, i) => bend >= 0 && Math.abs(velocity[i]) >= STANDSTILL_SPEED).sort();
  const noise = Math.max(LEAST_NOISE, percentile(moving, 50) / MEDIAN_BEND || 0);
  // The acceleration is the change of speed between the points that lie at least half a second to each side.
  const span = Math.max(1, (2 * (run.lastUs - run.firstUs)) / 1e6 / (run.points.epochUs.length - 1));
  const [speed, acceleration] = [unknownColumn(epochUs.length), unknownColumn(epochUs.length)];
  for (let i = 0; i < epochUs.length; i++) {
    let [first, last] = [i, i];
    while (i - first < REACH && stretch[first - 1] === stretch[i]) first--;
    while (last - i < REACH && stretch[last + 1] === stretch[i]) last++;
    let [way, roughness, ofIns] = [0, SIGMAS * noise, 0];
    for (let k = first; k <= last; k++) {
      if (k > first) way += (((velocity[k - 1] + velocity[k]) / 2) * (epochUs[k] - epochUs[k - 1])) / 1e6;
      roughness = Math.max(roughness, bends[k] || 0);
      ofIns = Math.max(ofIns, insError[k]);
    }
    // A wrong scale, a lag or a slide makes the speed disagree with the way that the position has made.
    const misfit = (1e6 * Math.abs(axis[last] - axis[first] - way)) / (epochUs[last] - epochUs[first]);
    speed[i] = misfit + roughness + ofIns;
    // At the end of a stretch, the change is taken to one side only.
    const isAtEnd = i === first || i === last;
    const ofSpeeds = Math.SQRT2 * (SIGMAS * noise + ofIns) + KINK * (roughness - SIGMAS * noise);
    // Around a reversal it is not sure which way the train sets off, and so whether it speeds up or slows down.
    const change = Math.abs(velocity[Math.min(i + 1, last)] - velocity[Math.max(i - 1, first)]);
    const ofReversal = travel[first] === travel[last] ? 0 : 2 * change;
    acceleration[i] = ((isAtEnd ? 2 : 1) * (ofSpeeds + ofReversal)) / span;
  }
  return { epochUs, speed, acceleration };
}

/** Several systems are judged against one run. */
const known = new WeakMap<RunTruth, ReturnType<typeof boundsOfRun>>();

/** A truth whose position has no bound gives none for its rates, since they are held against that position. */
export function rateBoundsOf({ length, run, epochUs, bound }: MeasuredSamples): RateBounds {
  const bounds = { speed: unknownColumn(length), acceleration: unknownColumn(length) };
  for (let k = 0; k < length; k++) {
    const own = run[k];
    if (!own || Number.isNaN(bound[k])) continue;
    const ofRun = known.get(own) ?? boundsOfRun(own);
    known.set(own, ofRun);
    const before = Math.max(0, lastAtOrBefore(ofRun.epochUs, epochUs[k]));
    const after = Math.min(before + 1, ofRun.epochUs.length - 1);
    bounds.speed[k] = Math.max(ofRun.speed[before], ofRun.speed[after]);
    bounds.acceleration[k] = Math.max(ofRun.acceleration[before], ofRun.acceleration[after]);
  }
  return bounds;
}
