import { checkPlan, type Design, lengthOfPlan, warnOfCantOverrun } from '../alignment.ts';
import type { CantShift } from '../cant.ts';
import type { PlanElement } from '../plan.ts';
import { SAME_STATION } from '../profile-pieces.ts';
import type { Warn } from '../source.ts';
import { readCant } from './cant.ts';
import type { XmlElement } from './element.ts';
import { stationingOf } from './stationing.ts';
import type { Units } from './units.ts';
import { readVertical } from './vertical.ts';

/** What holds for every alignment of a file. */
export interface LandXmlContext {
  units: Units;
  /** Millimetres per unit of cant. */
  cantUnit: number;
  /** By alignment. */
  cantShifts: Map<string, CantShift>;
}

export function designOf(
  id: string,
  alignment: XmlElement,
  plan: PlanElement[],
  { units, cantUnit, cantShifts }: LandXmlContext,
  warn: Warn,
): Design {
  checkPlan(plan, warn);
  const length = lengthOfPlan(plan);
  if (length === 0) return { id, source: alignment, plan, slopes: [], cant: [] };
  for (const spiral of alignment.all('CoordGeom').flatMap((geometry) => geometry.all('Spiral')))
    if (spiral.attributes.spiType === undefined) warn(spiral, '<Spiral> has no spiType, and is read as a clothoid.');
  const declared = (alignment.optionalNumber('length') ?? NaN) * units.length;
  if (Math.abs(declared - length) > SAME_STATION) {
    warn(
      alignment,
      `Its length is declared as ${declared.toFixed(2)} m, but its elements add up to ${length.toFixed(2)} m. The elements are used.`,
    );
  }

  const stationing = stationingOf(alignment, length, units.length, warn);
  const slopes = readVertical(alignment, stationing, units, warn);
  const shift = cantShifts.get(id);
  const cant = readCant(alignment, stationing, { unit: cantUnit, shift }, (station) => sideAt(plan, station), warn);
  // A table that ends at the declared length counts from the right origin, though the elements may fall short.
  const overrun = (cant.at(-1)?.to ?? 0) - Math.max(length, declared || 0);
  if (!shift) warnOfCantOverrun(id, alignment.first('Cant') ?? alignment, overrun, units.length, warn);
  return { id, source: alignment, plan, slopes, cant };
}

/** 1 where the plan turns right at a station, -1 where left, 0 on a straight or between curves of opposite sides. */
function sideAt(plan: PlanElement[], station: number): number {
  let [start, sum] = [0, 0];
  for (const { shape, stationLength } of plan) {
    const holds = station >= start - SAME_STATION && station <= start + stationLength + SAME_STATION;
    if (holds) sum += Math.sign(shape.turnAt(shape.length));
    start += stationLength;
  }
  return Math.sign(sum);
}
