// Equation 20 of docs/refined-model.md. The smoother is linear, so it also tells how an error of the fixes moves it.
import { type ErrorModel, type Fix, solve } from '../estimation/solve.ts';
import { isShapeFix } from '../fixes/shape-fixes.ts';
import type { Chain } from '../odometry/chain.ts';
import type { FilterNodes } from '../odometry/nodes.ts';

/** The metres by which the fixes, or the nodes, are moved along the x-axis. */
export interface Influence {
  /** By 1 m of lever arm, by 1 s of the attitude's lag, and by 1 s of the speed's lag. */
  leverArm: Float64Array;
  attitudeLag: Float64Array;
  speedLag: Float64Array;
  /** By the misplaced features, as they were measured. */
  features: Float64Array;
  /** The same if they all lay forward. Where their direction changes from edge to edge, that of a fix is not sure. */
  unsignedFeatures: Float64Array;
  /** By one standard error of a surveyed map, if that moved all its features the same way. */
  survey: Float64Array;
}

/** Against the odometer, a late speed looks as if every fix were early. The other errors spare the balises. */
export function influenceOnFixes(
  fixes: Fix[],
  nodes: FilterNodes,
  misplacement: number[],
  surveyErrors: number[],
): Influence {
  const speedOf = (fix: Fix): number => (isShapeFix(fix) ? fix.speed : nodes.speed[fix.node]) || 0;
  const ofShape = (metresOf: (fix: Fix) => number): Float64Array =>
    Float64Array.from(fixes, (fix) => (isShapeFix(fix) ? metresOf(fix) : 0));
  return {
    leverArm: ofShape(() => 1),
    attitudeLag: ofShape((fix) => -speedOf(fix)),
    speedLag: Float64Array.from(fixes, speedOf),
    features: Float64Array.from(misplacement),
    unsignedFeatures: Float64Array.from(misplacement, Math.abs),
    survey: Float64Array.from(surveyErrors),
  };
}

export function influenceOnNodes(onFixes: Influence, chain: Chain, model: ErrorModel, nodes: FilterNodes): Influence {
  const still = { ...chain, change: new Float64Array(chain.length) };
  const smoothed = (metres: Float64Array): Float64Array => {
    if (metres.every((value) => value === 0)) return new Float64Array(chain.length);
    const fixes = model.fixes.map(({ node, variance }, j) => ({ node, variance, correction: metres[j] }));
    return solve(still, { drift: model.drift, fixes }).correction;
  };
  return {
    leverArm: smoothed(onFixes.leverArm),
    attitudeLag: smoothed(onFixes.attitudeLag),
    // A late odometer is right at the speed of the fixes, and falls behind as the coach goes faster than that.
    speedLag: smoothed(onFixes.speedLag).map((metres, k) => metres - (nodes.speed[k] || 0)),
    features: smoothed(onFixes.features),
    unsignedFeatures: smoothed(onFixes.unsignedFeatures),
    survey: smoothed(onFixes.survey),
  };
}
