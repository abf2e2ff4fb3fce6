// The errors that no number of passes averages out: what is left of the calibration, as far as the passes share it.
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import { rollFromCant } from '../../../method/checks/equations.ts';
import { type LinearEstimate, varianceAlong } from '../../../method/refinement/doubt/least-squares.ts';
import { balancingAngle } from '../../../method/refinement/track/coach.ts';
import type { Quantity } from '../../../model/edge-survey.ts';
import { PLACE_PRIORS, type PlaceChannel } from '../../calibration/estimator.ts';
import type { CorrectedPass } from './corrected.ts';
import type { PlaceFits } from './place-readings.ts';
import { at } from './reference.ts';

export interface CalibrationDoubt {
  places: PlaceFits;
  /** By vehicle: of the yaw's offset, the coach's centre and the attitude's lag. */
  turns: LinearEstimate[];
  railDistance: number;
}

/** The variances at a gate, in the map's units. Passes that face both ways cancel most of them. */
export function systematicVariances(
  passes: CorrectedPass[],
  k: number,
  { cant, curvature }: { cant: number; curvature: number },
  { places, turns, railDistance }: CalibrationDoubt,
): Record<Quantity, number> {
  const sound = passes.filter((pass) => !Number.isNaN(at(pass.lateral, k - pass.first)));
  const passesOfDay = new Map<string, number>();
  for (const { source } of sound) passesOfDay.set(source.day, (passesOfDay.get(source.day) ?? 0) + 1);

  // The mean factor of each unknown.
  const [roll, pitch, side] = [2, 2, 1].map((width) => new Array<number>(width * turns.length).fill(0));
  const [placing, turning] = [0, 1].map(() => turns.map(() => [0, 0, 0]));
  let unknownFacing = 0;
  for (const { source, raw, facing, sense, first } of sound) {
    const share = 1 / (passesOfDay.size * (passesOfDay.get(source.day) ?? 1));
    const [v, speed] = [source.vehicle, raw.speed[k - first]];
    roll[2 * v] += share * facing;
    roll[2 * v + 1] += share * (rollFromCant(cant, railDistance) - balancingAngle(speed, curvature)) || 0;
    pitch[2 * v] += share * facing;
    pitch[2 * v + 1] += share * raw.acceleration[k - first];
    side[v] += share * facing;
    turning[v][0] += share;
    placing[v][1] += share * (facing || 1);
    placing[v][2] -= share * sense * speed || 0;
    if (facing === 0) unknownFacing += share;
  }
  const ofTurns = (factors: number[][]): number =>
    turns.reduce((sum, fit, v) => sum + varianceAlong(fit, factors[v]), 0);
  // If nothing tells which way the coach faced, what is fixed to it may never cancel.
  const unseen = (channel: PlaceChannel): number => (unknownFacing * PLACE_PRIORS[channel][0]) ** 2;
  const slopePerDegree = 1000 * RADIANS_PER_DEGREE;
  return {
    lateral: varianceAlong(places.side, side) + unseen('side'),
    along: ofTurns(placing),
    cant: (varianceAlong(places.roll, roll) + unseen('roll')) * (slopePerDegree * railDistance) ** 2,
    gradient: (varianceAlong(places.pitch, pitch) + unseen('pitch')) * slopePerDegree ** 2,
    azimuth: ofTurns(turning),
    curvature: 0,
  };
}
