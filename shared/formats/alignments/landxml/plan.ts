import { bearing, distance, place, type PlanElement, refuseRadius, SMALLEST_RADIUS } from '../plan.ts';
import { type Point, rampedShape, transitionShapes } from '../shapes.ts';
import { LINEAR, TRANSITION_NAMES, transitionNamed } from '../transitions.ts';
import type { XmlElement } from './element.ts';

/** How a file writes lengths and points. */
export interface Notation {
  /** Metres per unit. */
  unit: number;
  eastingFirst: boolean;
  namedPoints: Map<string, XmlElement>;
}

/**
 * The elements of an alignment, in order. Directions come from their points, never from `dir` attributes:
 * programs count those in radians, grads or degrees, from north or east, and either way round.
 */
export function readPlan(alignment: XmlElement, notation: Notation): PlanElement[] {
  return alignment
    .all('CoordGeom')
    .flatMap((geometry) => geometry.parts())
    .flatMap((source) => {
      if (source.name === 'Line') return readLine(source, notation);
      if (source.name === 'Curve') return readArc(source, notation);
      if (source.name === 'Spiral') return readSpiral(source, notation);
      if (source.name === 'IrregularLine') return readPolyline(source, notation);
      return source.refuse(`<${source.name}> is not supported in an alignment. Export it as Line, Curve and Spiral.`);
    });
}

function readLine(source: XmlElement, notation: Notation): PlanElement[] {
  const [start, end] = endsOf(source, notation);
  const length = lengthOf(source, notation) ?? distance(start, end);
  return length === 0 ? [] : [place(source, rampedShape(length, 0, 0, LINEAR), start, end)];
}

function readArc(source: XmlElement, notation: Notation): PlanElement[] {
  let length = lengthOf(source, notation);
  if (length === 0) return [];
  const [start, end] = endsOf(source, notation);
  const centre = pointOf(source, 'Center', notation);
  const side = sideOf(source);
  const radius =
    radiusOf(source, 'radius', notation) ?? (centre ? distance(start, centre) : source.refuseWithout('radius'));
  if (radius < SMALLEST_RADIUS || radius === Infinity) refuseRadius(source, radius);
  // With crvType="chord", the length is counted in chords and falls short of the arc's.
  if (centre && (length === undefined || source.attributes.crvType === 'chord')) {
    const swept = side * (bearing(centre, end) - bearing(centre, start));
    const turns =
      length === undefined ? -Math.floor(swept / (2 * Math.PI)) : Math.round((length / radius - swept) / (2 * Math.PI));
    length = radius * (swept + 2 * Math.PI * turns);
    if (length <= 0) return [];
  }
  const shape = rampedShape(length ?? source.refuseWithout('length'), side / radius, side / radius, LINEAR);
  return [place(source, shape, start, end, centre && bearing(start, centre) - (side * Math.PI) / 2)];
}

function readSpiral(source: XmlElement, notation: Notation): PlanElement[] {
  const length = lengthOf(source, notation) ?? source.refuseWithout('length');
  if (length === 0) return [];
  const type = source.attributes.spiType ?? 'clothoid';
  const transition =
    transitionNamed(type) ??
    source.refuse(
      `The transition curve "${type}" is not supported. Export it as one of ${TRANSITION_NAMES.join(', ')}.`,
    );
  const [start, end] = endsOf(source, notation);
  const [atStart, atEnd] = ['radiusStart', 'radiusEnd'].map((name) => {
    const radius = radiusOf(source, name, notation) ?? Infinity;
    return radius < SMALLEST_RADIUS ? refuseRadius(source, radius) : sideOf(source) / radius;
  });
  if (atStart === 0 && atEnd === 0) source.refuseWithout('finite radiusStart or radiusEnd');
  const tangents = pointOf(source, 'PI', notation);
  const heading = tangents && distance(start, tangents) > 0 ? bearing(start, tangents) : undefined;
  const best = transitionShapes(transition, length, atStart, atEnd)
    .map((shape) => place(source, shape, start, end, heading))
    .reduce((best, other) => (Math.hypot(...other.miss) < Math.hypot(...best.miss) ? other : best));
  return [{ ...best, stationLength: length }];
}

function readPolyline(source: XmlElement, notation: Notation): PlanElement[] {
  const list = source.first('PntList2D') ?? source.first('PntList3D') ?? source.refuseWithout('list of points');
  const [numbers, stride] = [list.numbers(2), list.name === 'PntList2D' ? 2 : 3];
  if (numbers.length % stride !== 0)
    list.refuse(`<${list.name}> ends in the middle of a point. Export the file again.`);
  const [start, end] = endsOf(source, notation);
  const points = [start];
  for (let i = 0; i < numbers.length; i += stride) points.push(toPoint(numbers[i], numbers[i + 1], notation));
  points.push(end);
  return points.slice(1).flatMap((to, i) => {
    const shape = rampedShape(distance(points[i], to), 0, 0, LINEAR);
    return shape.length === 0 ? [] : { ...place(source, shape, points[i], to), irregular: true };
  });
}

function lengthOf(source: XmlElement, { unit }: Notation): number | undefined {
  const length = source.optionalNumber('length');
  if (length !== undefined && length < 0)
    source.refuse(`<${source.name}> has a negative length. Export the file again.`);
  return length === undefined ? undefined : length * unit;
}

/** Programs write a straight end as INF, as 0, or not at all. The side comes from `rot` alone. */
function radiusOf(source: XmlElement, attribute: string, { unit }: Notation): number | undefined {
  if (/^\s*[+-]?inf(inity)?\s*$/i.test(source.attributes[attribute] ?? '')) return Infinity;
  const radius = source.optionalNumber(attribute);
  return radius === undefined ? undefined : Math.abs(radius) * unit || Infinity;
}

function sideOf(source: XmlElement): number {
  return sideNamed(source.attributes.rot) ?? source.refuseWithout('rot="cw" or rot="ccw"');
}

/** 1 for a curve to the right, -1 for one to the left. */
export function sideNamed(rotation: string | undefined): number | undefined {
  const name = rotation?.trim().toLowerCase();
  return name === 'cw' ? 1 : name === 'ccw' ? -1 : undefined;
}

function endsOf(source: XmlElement, notation: Notation): Point[] {
  return ['Start', 'End'].map((name) => pointOf(source, name, notation) ?? source.refuseWithout(`<${name}>`));
}

function pointOf(source: XmlElement, name: string, notation: Notation): Point | undefined {
  let point = source.first(name);
  if (!point) return undefined;
  const reference = point.attributes.pntRef;
  if (reference !== undefined && point.text.trim() === '') {
    point =
      notation.namedPoints.get(reference) ??
      point.refuse(`There is no <CgPoint> named "${reference}". Export the file with its points.`);
  }
  const [first, second] = point.numbers(2);
  return toPoint(first, second, notation);
}

function toPoint(first: number, second: number, { unit, eastingFirst }: Notation): Point {
  return eastingFirst ? [first * unit, second * unit] : [second * unit, first * unit];
}
