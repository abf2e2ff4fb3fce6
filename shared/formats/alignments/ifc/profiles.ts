// The vertical and the cant layout of an IFC alignment. Their stations count from the start of its plan.
import { type CantShift, HIGHEST_CANT, shiftedStation } from '../cant.ts';
import { type ProfilePiece, SAME_STATION } from '../profile-pieces.ts';
import { circularSlope, parabola, type Slope, unknownSlope } from '../slopes.ts';
import type { Warn } from '../source.ts';
import { LINEAR, SEVENTH_ORDER } from '../transitions.ts';
import { IFC_RAMPS } from './plan.ts';
import type { StepEntity } from './step-entity.ts';

/** The places of the segments' attributes. Each rail's cant at the end follows that at the start. */
const SEGMENT = { station: 2, length: 3, type: 8 };
const VERTICAL = { height: 4, startGradient: 5, endGradient: 6 };
const RAILS = { left: 4, right: 6 };

/** Metres by which a slope may miss the height at which the next starts. */
const HEIGHT_MISS = 0.05;

/**
 * Gradients that differ by less (m/m) are the same, and a smaller cant (in the file's unit) is none.
 * Both allow for rounding.
 */
const SAME_GRADIENT = 1e-9;
const NO_CANT = 1e-6;

/** mm by which a constant cant may change, as its ends are rounded. */
const CONSTANT_CANT_TOLERANCE = 1;

const CANT_RAMPS: typeof IFC_RAMPS = {
  ...IFC_RAMPS,
  CONSTANTCANT: LINEAR,
  LINEARTRANSITION: LINEAR,
  VIENNESEBEND: SEVENTH_ORDER,
};

/** Millimetres per unit of each rail's cant. */
export type CantUnits = Record<keyof typeof RAILS, number>;

interface PlacedSegment {
  segment: StepEntity;
  from: number;
  to: number;
}

/** In the order of their stations. */
function placedSegments(segments: StepEntity[], unit: number, shift?: CantShift): PlacedSegment[] {
  const placed = segments.map((segment) => {
    const [station, length] = [segment.number(SEGMENT.station), segment.number(SEGMENT.length)];
    // Between two curves that touch, rounding leaves a slightly negative length.
    if (length * unit < -SAME_STATION)
      segment.refuse(`<${segment.name}> has a negative length. Export the file again.`);
    const from = shiftedStation(station, shift) * unit;
    return { segment, from, to: from + Math.max(length, 0) * unit };
  });
  return placed.sort((a, b) => a.from - b.from || a.to - b.to);
}

/** Makes pieces adjoin. Where there is a gap, or where two overlap, the quantity is unknown. */
function adjoining<T extends ProfilePiece>(pieces: T[], unknown: (from: number, to: number) => T): T[] {
  const joined: T[] = [];
  for (const piece of pieces.filter(({ from, to }) => to > from)) {
    const before = joined.at(-1);
    const reached = before?.to ?? piece.from;
    if (before && piece.from < reached - SAME_STATION) {
      before.to = Math.max(before.from, piece.from);
      joined.push(unknown(before.to, reached));
    }
    const isAfterGap = piece.from > reached + SAME_STATION;
    if (isAfterGap) joined.push(unknown(reached, piece.from));
    if (piece.to > reached) joined.push({ ...piece, from: isAfterGap ? piece.from : reached });
  }
  return joined;
}

export function readIfcVertical(segments: StepEntity[], unit: number, warn: Warn): Slope[] {
  const placed = placedSegments(segments, unit);
  const slopes = placed.map((own, i) => {
    const { segment, from, to } = own;
    if (from === to) return unknownSlope(from, to);
    const slope = slopeOf(own, unit);
    if (!slope)
      warn(
        segment,
        `The vertical segment "${segment.text(SEGMENT.type)}" is not supported. The gradient along it is unknown.`,
      );
    const next = placed.at(i + 1);
    if (slope && next && Math.abs(next.from - to) <= SAME_STATION) {
      const miss = Math.abs(slope.heightAt(to) - next.segment.number(VERTICAL.height) * unit);
      if (!(miss <= HEIGHT_MISS)) {
        warn(
          segment,
          `A vertical segment misses the height of the next by ${miss.toFixed(2)} m. The gradient along it is unknown.`,
        );
        return unknownSlope(from, to);
      }
    }
    return slope ?? unknownSlope(from, to);
  });
  return adjoining(slopes, unknownSlope);
}

/** A curve follows from its gradients and length, since exporters differ in the sign of its radius. */
function slopeOf({ segment, from, to }: PlacedSegment, unit: number): Slope | undefined {
  const type = segment.text(SEGMENT.type);
  const [height, start] = [segment.number(VERTICAL.height) * unit, segment.number(VERTICAL.startGradient)];
  const end = type === 'CONSTANTGRADIENT' ? start : segment.number(VERTICAL.endGradient);
  if (type === 'PARABOLICARC' || Math.abs(end - start) < SAME_GRADIENT)
    return parabola(from, to, from, height, start, (end - start) / (to - from));
  if (type !== 'CIRCULARARC') return undefined;
  const [angleIn, angleOut] = [Math.atan(start), Math.atan(end)];
  return circularSlope(from, to, height, angleIn, (to - from) / (Math.sin(angleOut) - Math.sin(angleIn)));
}

/**
 * Cant is a length in the project's unit.
 * Some exporters write millimetres into a file in metres, even for one rail only.
 * Real cant cannot be mistaken, as it never reaches 0.3 m.
 */
export function ifcCantUnitsOf(segments: StepEntity[], unit: number, warn: Warn): CantUnits {
  const unitOf = (rail: keyof typeof RAILS): number => {
    const sizeAt = (segment: StepEntity): number => Math.abs(segment.number(RAILS[rail]));
    const canted = segments.filter((segment) => sizeAt(segment) > NO_CANT);
    const tooHigh = canted.filter((segment) => 1000 * unit * sizeAt(segment) > HIGHEST_CANT);
    const isMostlyTooHigh = tooHigh.length > canted.length / 2;
    if (unit !== 1 || !isMostlyTooHigh) return 1000 * unit;
    warn(tooHigh[0], `The ${rail} rail's cant is too high for metres, and is read as millimetres.`);
    return 1;
  };
  return { left: unitOf('left'), right: unitOf('right') };
}

/** Cant (mm, left rail higher). */
export function readIfcCant(
  segments: StepEntity[],
  unit: number,
  cantUnits: CantUnits,
  shift: CantShift | undefined,
  warn: Warn,
): ProfilePiece[] {
  const unknown = (from: number, to: number): ProfilePiece => ({ from, to, at: () => NaN });
  const pieces = placedSegments(segments, unit, shift).map(({ segment, from, to }): ProfilePiece => {
    const heightOf = (rail: keyof typeof RAILS, end: number): number =>
      (segment.optionalNumber(RAILS[rail] + end) ?? segment.number(RAILS[rail])) * cantUnits[rail];
    const [start, end] = [0, 1].map((which) => heightOf('left', which) - heightOf('right', which));
    const type = segment.text(SEGMENT.type);
    const ramp = start === end ? LINEAR : CANT_RAMPS[type];
    if (!(Math.max(Math.abs(start), Math.abs(end)) <= HIGHEST_CANT))
      warn(segment, `A cant above ${HIGHEST_CANT} mm is not credible, and is left unknown.`);
    else if (!ramp) warn(segment, `The cant ramp "${type}" is not supported. Cant along it is unknown.`);
    else if (type === 'CONSTANTCANT' && Math.abs(end - start) > CONSTANT_CANT_TOLERANCE)
      warn(segment, 'A segment of constant cant ends with another cant than it starts with. Cant along it is unknown.');
    else
      return {
        from,
        to,
        at: (station) => start + (end - start) * ramp.at(Math.min(Math.max((station - from) / (to - from), 0), 1)),
      };
    return unknown(from, to);
  });
  return adjoining(pieces, unknown);
}
