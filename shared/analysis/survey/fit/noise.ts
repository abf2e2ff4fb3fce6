// How far one pass errs. That is taken from the differences between passes of different days, and never from the
// number of samples, since the samples of a day share their errors.
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import { spreadOf } from '../../../base/robust.ts';
import { CALIBRATION_SAMPLE, NOISE } from '../constants.ts';
import type { StoredPass, Pass } from '../passes/store.ts';
import { at } from './reference.ts';

/** Of one pass of a receiver. */
export interface PositionScatter {
  /** m, along each axis, and the m over which that error fades. */
  sigma: number;
  memory: number;
  /** °, on straight track. */
  yawSigma: number;
  /** The m² by which the wheel's way, and the way that the yaw gives, stray per m. */
  wheelDrift: number;
  yawDrift: number;
}

/** 1/m. On straighter track, the yaw does not depend on where along it the pass was. */
const STRAIGHT = 1e-4;

/** A partner is sought among so many passes. */
const PARTNERS_TRIED = 12;

/** Fewer differences give no σ. */
const FEWEST_DIFFERENCES = 10;

/** A pass of another day, if possible of the same receiver, and in the same direction: the other may be another track. */
function partnerOf<Own extends StoredPass>(passes: Own[], p: number): Own | undefined {
  const own = passes[p];
  const meritOf = ({ source, receiver, sense }: StoredPass): number =>
    4 * Number(source.day !== own.source.day) + 2 * Number(receiver === own.receiver) + Number(sense === own.sense);
  let best: Own | undefined;
  for (let step = 1; step < Math.min(passes.length, PARTNERS_TRIED); step++) {
    const other = passes[(p + step) % passes.length];
    const overlaps = other.first < own.first + own.count && own.first < other.first + other.count;
    if (overlaps && (!best || meritOf(other) > meritOf(best))) best = other;
  }
  return best;
}

/** The σ of one of the passes that are `isChosen`, from `differenceAt` some gates. NaN if there are too few. */
export function sigmaBetweenPasses<Own extends StoredPass>(
  edges: Own[][],
  isChosen: (pass: Own) => boolean,
  differenceAt: (a: Own, b: Own, gate: number) => number,
): number {
  const differences: number[] = [];
  for (const passes of edges) {
    passes.forEach((pass, p) => {
      const other = isChosen(pass) ? partnerOf(passes, p) : undefined;
      for (let k = pass.first; other && k < pass.first + pass.count; k += CALIBRATION_SAMPLE.gateStride) {
        const difference = differenceAt(pass, other, k);
        if (!Number.isNaN(difference)) differences.push(difference);
      }
    });
  }
  return spreadOf(differences.length, (i) => differences[i], FEWEST_DIFFERENCES) / Math.SQRT2;
}

/** `days` is the number of days that the passes are of. One day shows nothing of the error that it has throughout. */
export function trustedSigma(name: keyof typeof NOISE.assumed, measured: number, days: number): number {
  if (Number.isNaN(measured)) return NOISE.assumed[name];
  return Math.max(measured, days < 2 ? NOISE.assumed[name] : NOISE.least[name]);
}

export const dayCountOf = (edges: StoredPass[][]): number =>
  new Set(edges.flatMap((passes) => passes.map(({ source }) => source.day))).size;

export function positionScatter(edges: Pass[][], receiver: number): PositionScatter {
  const sigmaOf = (differenceAt: (a: Pass, b: Pass, k: number) => number): number =>
    sigmaBetweenPasses(edges, (pass) => pass.receiver === receiver, differenceAt);
  const apart = (a: Pass, b: Pass, k: number): number => at(a.lateral, k - a.first) - at(b.lateral, k - b.first);
  const spanOf = ({ edge }: Pass): number => Math.round(NOISE.span / edge.gates.spacing);
  const days = dayCountOf(edges);

  const measured = sigmaOf(apart);
  const change = sigmaOf((a, b, k) => apart(a, b, k + spanOf(a)) - apart(a, b, k));
  // The change of a fading error has the variance 2 σ² (1 − correlation).
  const correlation = Math.max(1 - change ** 2 / (2 * measured ** 2), 0.1);
  const memory =
    Math.min(-NOISE.span / Math.log(Math.min(correlation, 0.999)), NOISE.longestMemory) || NOISE.reckoningMemory;
  // A few days on a short line may agree by chance.
  const metres = edges.reduce((sum, [{ edge }]) => sum + edge.gates.count * edge.gates.spacing, 0);
  const freedom = Math.max(1, days - 1) * Math.max(1, metres / (2 * memory));
  const sigma = trustedSigma('lateral', measured * (1 + 1.5 / freedom), days);

  const sumOverSpan = (differenceAt: (a: Pass, b: Pass, k: number) => number) => (a: Pass, b: Pass, k: number) => {
    let sum = 0;
    for (let j = k; j < k + spanOf(a); j++) sum += differenceAt(a, b, j);
    return sum;
  };
  const yawOnStraights = (a: Pass, b: Pass, k: number): number =>
    Math.abs(at(a.curvature, k - a.first)) < STRAIGHT ? a.yaw[k - a.first] - at(b.yaw, k - b.first) : NaN;
  const yawSigma = trustedSigma('azimuth', sigmaOf(yawOnStraights), days);
  // The body's sway averages out. Only what lasts moves the line.
  const lastingYaw = sigmaOf(sumOverSpan((a, b, k) => yawOnStraights(a, b, k) / spanOf(a))) || yawSigma;
  // Between two gates, two wheels differ by the change of the positions' errors too.
  const wheels = sigmaOf(sumOverSpan((a, b, k) => at(a.wheel, k - a.first) - at(b.wheel, k - b.first)));
  const wheelScale = Math.max(
    Math.sqrt(Math.max(wheels ** 2 - 1.5 * change ** 2, 0)) / NOISE.span || 0,
    NOISE.leastWheelScale,
  );
  const driftOf = (share: number): number => 2 * NOISE.reckoningMemory * share ** 2;
  return {
    sigma,
    memory,
    yawSigma,
    wheelDrift: driftOf(wheelScale),
    yawDrift: driftOf(trustedSigma('azimuth', lastingYaw, days) * RADIANS_PER_DEGREE),
  };
}
