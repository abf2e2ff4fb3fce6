// What passes over one place tell of the calibration. The track is the same for all, so it cancels in their differences.
import { pitchFromGradient, rollFromCant } from '../../../method/checks/equations.ts';
import { profileAt } from '../../../method/map/profile.ts';
import { balancingAngle } from '../../../method/refinement/track/coach.ts';
import { surveyedStretchAt } from '../../../model/edge-survey.ts';
import { fitAtPlaces, PLACE_PRIORS, type PlaceChannel } from '../../calibration/estimator.ts';
import type { Reading, RobustFit } from '../../calibration/fit.ts';
import { CALIBRATION_SAMPLE } from '../constants.ts';
import type { Pass, PassedEdge } from '../passes/store.ts';
import { valueNear } from './chain.ts';
import { at, type MedianPass } from './reference.ts';

/** Each has the unknowns of all vehicles, one vehicle after the other. */
export type PlaceFits = Record<PlaceChannel, RobustFit>;

export interface PlaceEvidence {
  /** The passes of some edges. */
  sample: Pass[][];
  medians: Map<PassedEdge, MedianPass>;
  /** By vehicle. */
  climbs: Reading[][];
  railDistance: number;
}

const WITNESSES = { pass: 0, map: 1, firstHeights: 2 };

/** A pass's value at a gate, at the same place as the other passes'. NaN where its position is at fault. */
export const alignedValue = (pass: Pass, column: Float32Array, k: number): number =>
  valueNear(column, k - pass.first, at(pass.ahead, k - pass.first) / pass.edge.gates.spacing);

export function fitPlaces(evidence: PlaceEvidence): PlaceFits {
  const vehicles = evidence.climbs.length;
  const climbs = evidence.climbs.flatMap((own, vehicle) =>
    own.map(({ day, value, factors }) => ({
      ...{ day, value, witness: WITNESSES.firstHeights + vehicle },
      factors: addFactors(new Array<number>(factors.length * vehicles).fill(0), vehicle, factors, 1),
    })),
  );
  return {
    roll: fitAtPlaces('roll', differences('roll', evidence), vehicles),
    pitch: fitAtPlaces('pitch', interleaved(differences('pitch', evidence), climbs), vehicles),
    side: fitAtPlaces('side', differences('side', evidence), vehicles),
  };
}

/** The fit leaves out a tenth of the readings at a time. Each tenth should have a tenth of each witness. */
function interleaved(...lists: Reading[][]): Reading[] {
  const placed = lists.flatMap((list) => list.map((reading, i) => ({ reading, share: i / list.length })));
  return placed.sort((a, b) => a.share - b.share).map(({ reading }) => reading);
}

function addFactors(all: number[], vehicle: number, own: number[], sign: number): number[] {
  own.forEach((factor, j) => (all[vehicle * own.length + j] += sign * factor));
  return all;
}

/** Differences of two passes, or of a pass and the map. A mean of all would spread one bad pass over every reading. */
function differences(channel: PlaceChannel, { sample, medians, climbs, railDistance }: PlaceEvidence): Reading[] {
  const width = PLACE_PRIORS[channel].length * climbs.length;
  const readings: Reading[] = [];
  for (const passes of sample) {
    const { gates } = passes[0].edge;
    const { curvature } = medians.get(passes[0].edge) as MedianPass;
    for (let k = 0, round = 0; k < gates.count; k += CALIBRATION_SAMPLE.gateStride, round++) {
      const mapped = mappedValue(channel, passes[0].edge, k, railDistance);
      const seen = passes
        .map((pass) => ({ pass, ...seenBy(channel, pass, k, curvature[k], mapped || 0) }))
        .filter(({ value, factors }) => !Number.isNaN(value + factors[factors.length - 1]));
      // The map is one more in the ring. Each gate pairs other members of it.
      const members = seen.length + (Number.isNaN(mapped) ? 0 : 1);
      if (members < 2) continue;
      seen.forEach(({ pass, value, factors }, p) => {
        const other = seen.at((p + 1 + (round % (members - 1))) % members);
        const all = addFactors(new Array<number>(width).fill(0), pass.source.vehicle, factors, 1);
        if (other) addFactors(all, other.pass.source.vehicle, other.factors, -1);
        const witness = other ? WITNESSES.pass : WITNESSES.map;
        readings.push({ day: pass.source.day, value: value - (other?.value ?? mapped), factors: all, witness });
      });
    }
  }
  return readings;
}

/** A map that was surveyed may have the very offset that is sought, so it is no witness. Nor is any map's line. */
function mappedValue(channel: PlaceChannel, { gates }: PassedEdge, k: number, railDistance: number): number {
  const { features, survey } = gates.edge;
  const position = k * gates.spacing;
  if (channel === 'side' || surveyedStretchAt(survey, position)) return NaN;
  return channel === 'roll'
    ? rollFromCant(profileAt(features.cant, position, false), railDistance)
    : pitchFromGradient(profileAt(features.gradient, position, false));
}

/** The curvature is the place's, not the pass's own, whose noise would pass for a difference of speed. */
function seenBy(
  channel: PlaceChannel,
  pass: Pass,
  k: number,
  curvature: number,
  mapped: number,
): Pick<Reading, 'value' | 'factors'> {
  const i = k - pass.first;
  if (channel === 'side') return { value: at(pass.lateral, i) + 0 * at(pass.ahead, i), factors: [pass.facing] };
  const springs = channel === 'roll' ? mapped - balancingAngle(at(pass.speed, i), curvature) : at(pass.acceleration, i);
  return { value: alignedValue(pass, pass[channel], k), factors: [pass.facing, springs] };
}
