/** How a quantity passes from 0 to 1 as `u` does, and the integral of that from 0. */
export interface Ramp {
  at(u: number): number;
  integral(u: number): number;
}

const { PI, sin, cos } = Math;

export const LINEAR: Ramp = { at: (u) => u, integral: (u) => (u * u) / 2 };
export const BLOSS: Ramp = { at: (u) => u * u * (3 - 2 * u), integral: (u) => u ** 3 * (1 - u / 2) };
export const BIQUADRATIC: Ramp = {
  at: (u) => (u <= 0.5 ? 2 * u * u : 1 - 2 * (1 - u) ** 2),
  integral: (u) => (u <= 0.5 ? (2 * u ** 3) / 3 : u - 0.5 + (2 * (1 - u) ** 3) / 3),
};
export const SINE: Ramp = {
  at: (u) => u - sin(2 * PI * u) / (2 * PI),
  integral: (u) => (u * u) / 2 + (cos(2 * PI * u) - 1) / (4 * PI * PI),
};
export const COSINE: Ramp = { at: (u) => (1 - cos(PI * u)) / 2, integral: (u) => (u - sin(PI * u) / PI) / 2 };

/** The Viennese bend's, with its first two derivatives. */
export const SEVENTH_ORDER = {
  at: (u: number): number => u ** 4 * (35 - 84 * u + 70 * u ** 2 - 20 * u ** 3),
  integral: (u: number): number => u ** 5 * (7 - 14 * u + 10 * u ** 2 - 2.5 * u ** 3),
  slope: (u: number): number => 140 * (u * (1 - u)) ** 3,
  bend: (u: number): number => 420 * (u * (1 - u)) ** 2 * (1 - 2 * u),
};

export interface Transition {
  ramp: Ramp;
  /** Design programs draw it as offsets from the tangent, and not all in the same way. */
  byOffsets?: boolean;
}

const TRANSITIONS: Record<string, Transition> = {
  clothoid: { ramp: LINEAR },
  bloss: { ramp: BLOSS },
  biquadratic: { ramp: BIQUADRATIC },
  biquadraticParabola: { ramp: BIQUADRATIC, byOffsets: true },
  sinusoid: { ramp: SINE },
  sine: { ramp: SINE },
  cosine: { ramp: COSINE },
  sineHalfWave: { ramp: COSINE, byOffsets: true },
  cubic: { ramp: LINEAR, byOffsets: true },
  cubicParabola: { ramp: LINEAR, byOffsets: true },
  japaneseCubic: { ramp: LINEAR, byOffsets: true },
};

export const TRANSITION_NAMES = Object.keys(TRANSITIONS);

export function transitionNamed(name: string): Transition | undefined {
  const known = TRANSITION_NAMES.find((candidate) => candidate.toLowerCase() === name.trim().toLowerCase());
  return known === undefined ? undefined : TRANSITIONS[known];
}
