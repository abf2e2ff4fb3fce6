// A movement's steps from one sample to the next, as the positions and as the wheel have them.
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { medianOf, spreadOf } from '../../../base/robust.ts';
import { SAMPLES } from '../constants.ts';
import type { Mounting } from './mounting.ts';
import type { RunMovement } from './movements.ts';

/** Per sample, the m that the position has moved since the one before: along the course that the yaw gives, and to its right. */
export interface PositionSteps {
  /** With no yaw, this is the whole step, and `aside` is NaN. */
  ahead: Float64Array;
  aside: Float64Array;
}

/** `centre` is the m from the position forward to the coach's centre. */
export function positionSteps(
  { longitude, latitude, yaw, curvature, facing }: RunMovement,
  centre: number,
): PositionSteps {
  const [ahead, aside] = [0, 1].map(() => new Float64Array(yaw.length));
  const scale = new LocalScale();
  for (let i = 1; i < yaw.length; i++) {
    scale.at((latitude[i] + latitude[i - 1]) / 2);
    const east = (longitude[i] - longitude[i - 1]) * scale.east;
    const north = (latitude[i] - latitude[i - 1]) * scale.north;
    const chord = Math.sqrt(east * east + north * north);
    // Where the curvature changes, the mean yaw is not midway between the two ends.
    const bulge = ((curvature[i - 1] - curvature[i]) * chord) / 12 || 0;
    const turn = (yaw[i] - yaw[i - 1]) * RADIANS_PER_DEGREE;
    // Only the centre goes where the coach points. A place behind it has yet to turn as far.
    const heading = ((yaw[i] + yaw[i - 1]) / 2) * RADIANS_PER_DEGREE + bulge - (facing * centre * turn) / chord;
    const [sine, cosine] = [Math.sin(heading), Math.cos(heading)];
    const arcPerChord = 1 + (turn * turn) / 24;
    ahead[i] = Number.isNaN(heading) ? chord : (east * sine + north * cosine) * arcPerChord;
    aside[i] = east * cosine - north * sine;
  }
  return { ahead, aside };
}

/** How far a movement has come at each sample. */
export interface MovementWay {
  /** m. It ascends. The wheel gives each step that it can, since it is far smoother than the positions. */
  metres: Float64Array;
  /** How many steps up to here were not the wheel's. */
  withoutWheel: Int32Array;
}

/** m. A step of a position that jumps back still counts a little, so that the way ascends. */
const LEAST_STEP = 0.5;

/** The ways of one run's movements. The wheel's scale is fitted to the run, since a wheel wears. */
export function waysOf(movements: RunMovement[], { centre, speedLag }: Mounting): MovementWay[] {
  const ahead = movements.flatMap((movement) => Array.from(positionSteps(movement, centre).ahead));
  const wheel = movements.flatMap(({ wheel: metres, speed }) =>
    metres.map((own, i) => own + speedLag * (speed[i] - speed[i - 1])),
  );
  const roughScale = medianOf(wheel.length, (i) => ahead[i] / wheel[i]);
  const excessAt = (i: number): number => roughScale * wheel[i] - ahead[i];
  const limit = Math.max(SAMPLES.disputeSigmas * spreadOf(wheel.length, excessAt), SAMPLES.leastDispute);
  let [byPosition, byWheel] = [0, 0];
  for (let i = 0; i < wheel.length; i++) {
    if (!(Math.abs(excessAt(i)) <= limit && wheel[i] > 0)) wheel[i] = NaN;
    else [byPosition, byWheel] = [byPosition + ahead[i], byWheel + wheel[i]];
  }
  // A yaw that points backwards makes every step negative.
  const scale = byPosition > 0 ? byPosition / byWheel : NaN;
  let first = 0;
  return movements.map(({ seconds: { length } }) => {
    const way = { metres: new Float64Array(length), withoutWheel: new Int32Array(length) };
    for (let i = 1; i < length; i++) {
      const step = scale * wheel[first + i];
      way.metres[i] = way.metres[i - 1] + Math.max(Number.isNaN(step) ? Math.abs(ahead[first + i]) : step, LEAST_STEP);
      way.withoutWheel[i] = way.withoutWheel[i - 1] + (Number.isNaN(step) ? 1 : 0);
    }
    first += length;
    return way;
  });
}
