import { wrap180 } from '../../base/geometry/angles.ts';
import { lastAtOrBeforeNear } from '../../base/search.ts';
import { longitudinalError } from '../checks/equations.ts';
import type { Placement } from '../checks/place-run.ts';
import { measureSamples, type Samples } from '../checks/samples.ts';
import { edgePositionAt, legAt } from '../matching/trajectory.ts';
import { facingAt } from './coach.ts';
import { accelerometer, insStep } from './odometer.ts';
import type { Refinement } from './refine-run.ts';

/** `longitudinal` looks back at least this far (µs): a second, less some jitter. */
const LONGITUDINAL_SPAN = 950_000;

/** Below this speed (m/s) the curvature error shrinks with the speed, since dividing by it magnifies the gyro's noise. */
const FULL_CURVATURE_SPEED = 15;

/** The samples `from` up to `to` at their refined track points. `geometry` stays the distance to the nearest one. */
export function measureRefinedSamples(run: Placement, refinement: Refinement, from: number, to: number): Samples {
  const samples = measureSamples(run, run.model, from, to);
  moveTrackPoints(samples, run, refinement, from);
  measureOnBogies(samples, run, refinement, from);
  measureOverASecond(samples, run, refinement, from);
  return samples;
}

function moveTrackPoints(samples: Samples, run: Placement, { correction }: Refinement, from: number): void {
  const { trajectory, segment, station } = run.match;
  const { longitude, latitude, position } = trajectory;
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    if (correction[i] === 0) continue;
    const refined = station[i] + facingAt(run, i) * correction[i];
    const vertex = lastAtOrBeforeNear(position, refined, segment[i], position.length - 2);
    const leg = legAt(trajectory, vertex);
    const share = (refined - position[vertex]) / (position[vertex + 1] - position[vertex]) || 0;
    samples.edge[row] = leg.edgeIndex;
    samples.edgePosition[row] = edgePositionAt(leg, refined);
    samples.trackLongitude[row] = longitude[vertex] + share * (longitude[vertex + 1] - longitude[vertex]);
    samples.trackLatitude[row] = latitude[vertex] + share * (latitude[vertex + 1] - latitude[vertex]);
  }
}

function measureOnBogies(
  samples: Samples,
  run: Placement,
  { coach, springs, correction }: Refinement,
  from: number,
): void {
  const { errors } = samples;
  const accelerationAt = accelerometer(run, from);
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    const facing = facingAt(run, i);
    const driving = samples.backwards[row] ? -1 : 1;
    coach.place(run.match.station[i] + facing * correction[i], facing);
    const lean = springs.lean * (coach.unbalancedAngle(samples.speed[row]) || 0);
    errors.roll[row] = samples.roll[row] - driving * (coach.roll - lean);
    errors.pitch[row] = samples.pitch[row] - driving * (coach.pitch + springs.squat * accelerationAt(i));
    errors.yaw[row] = wrap180(run.recording.yaw[i] - coach.yaw);
    const weight = Math.min(1, Math.abs(samples.speed[row]) / FULL_CURVATURE_SPEED);
    errors.curvature[row] = weight * (samples.curvature[row] - driving * coach.curvature);
  }
}

/** From one sample to the next at a high rate, a bad odometer is off by less than the noise. */
function measureOverASecond(samples: Samples, run: Placement, { wheel }: Refinement, from: number): void {
  const { epochUs } = run.recording;
  const { longitudinal } = samples.errors;
  let [earlier, ins] = [from, 0];
  while (earlier > 0 && epochUs[from] - epochUs[earlier] < LONGITUDINAL_SPAN) ins += insStep(run, earlier--);
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    if (row > 0) ins += insStep(run, i);
    while (epochUs[i] - epochUs[earlier + 1] >= LONGITUDINAL_SPAN) ins -= insStep(run, ++earlier);
    if (Number.isNaN(longitudinal[row])) continue;
    longitudinal[row] = (samples.backwards[row] ? -1 : 1) * longitudinalError(wheel[i] - wheel[earlier], 0, ins);
  }
}
