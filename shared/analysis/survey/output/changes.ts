// What differs from the present map, beyond doubt.
import { unknownColumn } from '../../../base/columns.ts';
import { wrap180 } from '../../../base/geometry/angles.ts';
import { rounded } from '../../../base/rounding.ts';
import { profileAt } from '../../../method/map/profile.ts';
import { QUANTITIES, type Quantity, QUANTITY_UNITS, surveyedStretchAt } from '../../../model/edge-survey.ts';
import type { FeatureName } from '../../../model/edge.ts';
import { CHANGES } from '../constants.ts';
import { movingMean, rangesOf } from '../fit/chain.ts';
import type { MeasuredEdge } from '../fit/combine.ts';
import type { Survey } from '../survey.ts';
import { lateralAround } from './surroundings.ts';

export interface MapChange {
  edge_id: string;
  /** m along the edge of the present map. */
  from_position: number;
  to_position: number;
  quantity: Quantity;
  /** Measured less mapped, seen along the edge, where it is largest. The other two are of that place too. */
  difference: number;
  standard_error: number;
  passes: number;
  unit: string;
}

/** Digits beyond these are noise. */
export const DECIMALS: Record<Quantity, number> = {
  lateral: 3,
  along: 3,
  cant: 1,
  gradient: 3,
  azimuth: 4,
  curvature: 7,
};

/** Per gate. */
interface Difference {
  values: Float64Array;
  errors: Float64Array;
}

/** By edge, and then by position. */
export function changesOf(survey: Survey): MapChange[] {
  return [...survey.map.edges.keys()].flatMap((id) => {
    const edge = survey.edges.get(id);
    return edge ? changesOn(edge, survey).sort((a, b) => a.from_position - b.from_position) : [];
  });
}

function changesOn(measured: MeasuredEdge, survey: Survey): MapChange[] {
  const { edge } = measured.gates;
  const shift = featureShift(measured);
  // A coarse edge's azimuth and curvature are only means of its line, which `lateral` compares.
  const compared = QUANTITIES.filter((name) => !edge.coarse || ['lateral', 'cant', 'gradient'].includes(name));
  return compared.flatMap((quantity) => {
    const changes = changesIn(
      measured,
      quantity,
      quantity === 'along' ? shift : differenceOf(measured, quantity, shift),
    );
    return quantity === 'lateral' ? [...changes, ...displacedPieces(measured, survey, changes)] : changes;
  });
}

/** What shows only against the track around it. `known` are the edge's other lateral changes. */
function displacedPieces(measured: MeasuredEdge, survey: Survey, known: MapChange[]): MapChange[] {
  const { lateral } = measured.values;
  if (!lateral.some((metres) => Math.abs(metres) > CHANGES.tolerance.lateral)) return [];
  const around = lateralAround(survey, measured);
  // A piece that lies as mapped is no change, whatever its surroundings do.
  const values = lateral.map((metres, k) =>
    metres * Math.sign(metres - around[k]) > CHANGES.tolerance.lateral ? metres - around[k] : 0,
  );
  return changesIn(measured, 'lateral', { values, errors: measured.localErrors }).filter((piece) =>
    known.every((change) => change.from_position > piece.to_position || change.to_position < piece.from_position),
  );
}

function changesIn(measured: MeasuredEdge, quantity: Quantity, difference: Difference): MapChange[] {
  // A shift is the mean of its window already.
  const reach = quantity === 'along' ? 0 : Math.round(CHANGES.smoothing / 2 / measured.gates.spacing);
  const values = movingMean(difference.values, reach);
  const errors = difference.errors.map((error, k) => Math.hypot(error, mappedError(measured, quantity, k)));
  return rangesOf(values.length, (k) =>
    Math.abs(values[k]) > limitOf(quantity, errors[k]) / 2 ? Math.sign(values[k]) : 0,
  )
    .filter(({ key }) => key !== 0)
    .flatMap(({ from, to }) => changeIn(measured, quantity, { values, errors }, from, to) ?? []);
}

const limitOf = (quantity: Quantity, error: number): number =>
  Math.hypot(CHANGES.tolerance[quantity], CHANGES.sigmas * error);

/** The change over the gates `from` up to `to`, if enough of them are beyond their limit. */
function changeIn(
  { gates, passes }: MeasuredEdge,
  quantity: Quantity,
  { values, errors }: Difference,
  from: number,
  to: number,
): MapChange | undefined {
  const all = Array.from({ length: to - from }, (_, i) => from + i);
  const clear = all.filter((k) => Math.abs(values[k]) > limitOf(quantity, errors[k]));
  // At an edge's end the mean is of fewer gates, so a difference must last for some of them.
  if (clear.length < Math.min(gates.count, CHANGES.smoothing / 2 / gates.spacing)) return undefined;
  const worst = worstOf(clear, values);
  // The moving mean has spread the change over its reach. Its true ends are where it is half as large.
  const reach = Math.round(CHANGES.smoothing / 2 / gates.spacing);
  const inside = all.filter((k) => values[k] / values[worst] >= 0.5 || (k >= from + reach && k < to - reach));
  return {
    edge_id: gates.edge.id,
    from_position: rounded(inside[0] * gates.spacing, 1),
    to_position: rounded(inside[inside.length - 1] * gates.spacing, 1),
    quantity,
    difference: rounded(values[worst], DECIMALS[quantity]),
    standard_error: rounded(errors[worst], DECIMALS[quantity] + 1),
    passes: passes[worst],
    unit: QUANTITY_UNITS[quantity],
  };
}

/** The very largest of many gates is that mostly by its noise. So this takes the middle one of those that come near it. */
function worstOf(gates: number[], values: Float64Array): number {
  const bySize = gates.toSorted((a, b) => Math.abs(values[b]) - Math.abs(values[a]));
  const near = bySize.filter((k) => values[k] / values[bySize[0]] >= CHANGES.nearWorst);
  return near[near.length >> 1];
}

/** A map that was surveyed states its own error. A line that was only drawn claims nothing, so nothing differs from it. */
function mappedError({ gates }: MeasuredEdge, quantity: Quantity, k: number): number {
  const stretch = surveyedStretchAt(gates.edge.survey, k * gates.spacing);
  return stretch?.passes === 0 ? Infinity : (stretch?.errors[quantity] ?? 0);
}

/** The measured feature at a gate, less the mapped one that lies `shift` m before it. */
function featureDifference({ gates, values }: MeasuredEdge, name: FeatureName, k: number, shift: number): number {
  const mapped = profileAt(gates.edge.features[name], k * gates.spacing - shift, false, name === 'azimuth');
  return name === 'azimuth' ? wrap180(values[name][k] - mapped) : values[name][k] - mapped;
}

/** A shift of all features is one change, and not also a change of each. */
function differenceOf(measured: MeasuredEdge, name: FeatureName | 'lateral', shift: Difference): Difference {
  const errors = measured.errors[name];
  if (name === 'lateral') return { values: measured.values.lateral, errors };
  const isSure = (k: number): boolean =>
    shift.errors[k] < CHANGES.tolerance.along || Math.abs(shift.values[k]) > CHANGES.sigmas * shift.errors[k];
  return {
    values: errors.map((_, k) => featureDifference(measured, name, k, isSure(k) ? shift.values[k] : 0)),
    errors,
  };
}

/** The m by which the features lie further along the edge than the map has them. Only curves show that. */
function featureShift(measured: MeasuredEdge): Difference {
  const { count, spacing, edge } = measured.gates;
  const shift = { values: unknownColumn(count), errors: unknownColumn(count) };
  const windows = edge.features.azimuth ? Math.max(1, Math.round((count * spacing) / CHANGES.shiftWindow)) : 0;
  for (let window = 0; window < windows; window++) {
    const [from, to] = [window, window + 1].map((own) => Math.round((own * count) / windows));
    const { metres, error } = fitShift(measured, from, to);
    shift.values.fill(metres, from, to);
    shift.errors.fill(error, from, to);
  }
  return shift;
}

const SHIFT_ROUNDS = 4;

/** Gauss-Newton on the azimuth. NaN if no shift makes the two azimuths agree. */
function fitShift(measured: MeasuredEdge, from: number, to: number): { metres: number; error: number } {
  const tolerance = CHANGES.tolerance.azimuth;
  let [metres, error, misfit] = [0, NaN, NaN];
  for (let round = 0; round < SHIFT_ROUNDS && Math.abs(metres) < CHANGES.largestShift; round++) {
    let [known, squares, slopes, products, variances] = [0, 0, 0, 0, 0];
    for (let k = from; k < to; k++) {
      const difference = featureDifference(measured, 'azimuth', k, metres);
      const slope = featureDifference(measured, 'azimuth', k, metres + 1) - difference;
      if (Number.isNaN(slope)) continue;
      known++;
      squares += difference * difference;
      slopes += slope * slope;
      products += slope * difference;
      variances += measured.errors.azimuth[k] ** 2 + (tolerance / CHANGES.sigmas) ** 2;
    }
    metres -= products / slopes;
    // The errors of neighbouring gates are the same, so they do not average out.
    [error, misfit] = [Math.sqrt(variances / slopes), Math.sqrt(squares / known)];
  }
  return Math.abs(metres) < CHANGES.largestShift && misfit < tolerance
    ? { metres, error }
    : { metres: NaN, error: NaN };
}
