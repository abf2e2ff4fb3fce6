// The vertical alignment, whatever file it comes from.
import type { ProfilePiece } from './profile-pieces.ts';

/** A piece of gradient (‰) that also knows its height (m). */
export interface Slope extends ProfilePiece {
  heightAt(station: number): number;
}

/** Has `height` and `grade` at `origin`, and changes its grade by `rate` per metre. */
export function parabola(from: number, to: number, origin: number, height: number, grade: number, rate: number): Slope {
  return {
    from,
    to,
    at: (station) => 1000 * (grade + rate * (station - origin)),
    heightAt: (station) => height + (grade + (rate * (station - origin)) / 2) * (station - origin),
  };
}

/** Starts at `height` and `angle` (radians). The `radius` is positive in a sag. */
export function circularSlope(from: number, to: number, height: number, angle: number, radius: number): Slope {
  const angleAt = (at: number): number => Math.asin(Math.sin(angle) + (at - from) / radius);
  return {
    from,
    to,
    at: (at) => 1000 * Math.tan(angleAt(at)),
    heightAt: (at) => height + radius * (Math.cos(angle) - Math.cos(angleAt(at))),
  };
}

export function unknownSlope(from: number, to: number): Slope {
  return parabola(from, to, from, NaN, NaN, NaN);
}
