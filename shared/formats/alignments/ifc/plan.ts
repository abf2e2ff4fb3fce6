import { LONGEST_ELEMENT, place, type PlanElement, refuseRadius, SMALLEST_RADIUS } from '../plan.ts';
import { cubicShape, type Point, rampedShape, type Shape, transitionShapes, vienneseShape } from '../shapes.ts';
import { BIQUADRATIC, BLOSS, COSINE, LINEAR, type Ramp, SINE } from '../transitions.ts';
import type { StepEntity } from './step-entity.ts';
import type { IfcUnits } from './units.ts';

/** The places of an IfcAlignmentHorizontalSegment's attributes. */
const SEGMENT = { start: 2, direction: 3, startRadius: 4, endRadius: 5, length: 6, gravityHeight: 7, type: 8 };

/** The transitions that plan and cant have in common. */
export const IFC_RAMPS: Record<string, Ramp | undefined> = {
  BLOSSCURVE: BLOSS,
  COSINECURVE: COSINE,
  SINECURVE: SINE,
  HELMERTCURVE: BIQUADRATIC,
};

/** `bankBetween` gives the radians by which cant tilts the track further to the right from one station to another. */
export function readIfcPlan(
  segments: StepEntity[],
  units: IfcUnits,
  bankBetween: (from: number, to: number) => number,
): PlanElement[] {
  const starts = segments.map((segment): Point => {
    const [x, y] = segment.entity(SEGMENT.start).numbers(0);
    return [x * units.length, y * units.length];
  });
  let station = 0;
  return segments.flatMap((segment, i) => {
    const length = segment.number(SEGMENT.length) * units.length;
    if (length < 0 || length > LONGEST_ELEMENT)
      segment.refuse(`<${segment.name}> is ${length} m long. Check it and the file's units.`);
    // A layout closes with a segment of no length, which only states the end.
    if (length === 0) return [];
    const from = station;
    station += length;
    // IFC counts anticlockwise from east.
    const heading = Math.PI / 2 - segment.number(SEGMENT.direction) * units.angle;
    const next = starts.at(i + 1);
    const placed = shapesOf(segment, length, units.length, () => bankBetween(from, from + length)).map((shape) => {
      const element = place(segment, shape, starts[i], next ?? starts[i], heading);
      if (next) return element;
      const end: Point = [starts[i][0] - element.miss[0], starts[i][1] - element.miss[1]];
      return { ...element, end, miss: [0, 0] as Point };
    });
    const best = placed.reduce((best, other) => (Math.hypot(...other.miss) < Math.hypot(...best.miss) ? other : best));
    return { ...best, stationLength: length };
  });
}

/** The standard's shape comes first. Only for a cubic do exporters mean others. */
function shapesOf(segment: StepEntity, length: number, unit: number, bank: () => number): Shape[] {
  const type = segment.text(SEGMENT.type);
  if (type === 'LINE') return [rampedShape(length, 0, 0, LINEAR)];
  const [start, end] = [SEGMENT.startRadius, SEGMENT.endRadius].map((attribute) => {
    // A positive radius turns left, and 0 is straight.
    const radius = segment.number(attribute) * unit;
    return radius === 0 ? 0 : Math.abs(radius) < SMALLEST_RADIUS ? refuseRadius(segment, radius) : -1 / radius;
  });
  if (type === 'CIRCULARARC') return [rampedShape(length, start, start, LINEAR)];
  if (type === 'CUBIC')
    return [cubicShape(length, start, end), ...transitionShapes({ ramp: LINEAR, byOffsets: true }, length, start, end)];
  if (type === 'VIENNESEBEND') {
    const height = (segment.optionalNumber(SEGMENT.gravityHeight) ?? 0) * unit;
    const sway = height === 0 ? 0 : height * bank();
    if (!(Math.abs(sway) < length))
      segment.refuse('A Viennese bend needs the cant along it. Export the alignment with its cant.');
    return [vienneseShape(length, start, end, sway)];
  }
  const ramp = type === 'CLOTHOID' ? LINEAR : IFC_RAMPS[type];
  if (!ramp)
    segment.refuse(`The segment type "${type}" is not supported. Export lines, arcs and the transitions of IFC 4.3.`);
  return [rampedShape(length, start, end, ramp)];
}
