// A wrong calibration looks like a shift along the track, and would be "corrected" with full confidence.
import { medianOf } from '../../../base/robust.ts';
import { formatPercent } from '../../../base/wording.ts';
import { PHYSICAL, SPECIFIED, TUNED } from '../constants.ts';
import { assumedErrors } from '../estimation/error-model.ts';
import { type Fix, solve } from '../estimation/solve.ts';
import { angleNoise, type AttitudeComparison } from '../fixes/comparison.ts';
import type { ShapeFix } from '../fixes/shape-fixes.ts';
import type { Odometry } from '../odometry/link-nodes.ts';
import type { FilterNodes } from '../odometry/nodes.ts';
import type { MeasuredLag } from './lags.ts';

/** What is so wrong that the run can have no bound, in words. Smaller errors only widen the bound. */
export function calibrationFaults(
  comparison: AttitudeComparison,
  odometry: Odometry,
  shapeFixes: ShapeFix[],
  baliseFixes: Fix[],
  speedLag: MeasuredLag,
  attitudeLag: number,
): string[] {
  return [
    ...lagFaults(comparison.model.nodes, speedLag, attitudeLag),
    ...mountingFaults(comparison),
    ...scaleFaults(odometry),
    ...baliseFaults(odometry, shapeFixes, baliseFixes),
  ];
}

function lagFaults(nodes: FilterNodes, speedLag: MeasuredLag, attitudeLag: number): string[] {
  const topSpeed = nodes.speed.reduce((top, speed) => Math.max(top, Math.abs(speed) || 0), 0);
  const isSpeedLagClear = Math.abs(speedLag.seconds) > TUNED.speedLag.significantSigmas * speedLag.standardError;
  const lags = [
    { channel: 'speed', reference: 'position', seconds: isSpeedLagClear ? speedLag.seconds : 0 },
    { channel: 'attitude', reference: 'speed', seconds: attitudeLag },
  ];
  return lags
    .filter(({ seconds }) => Math.abs(seconds) * topSpeed > TUNED.calibration.mostLagMetres)
    .map(
      ({ channel, reference, seconds }) =>
        `the ${channel} ${seconds > 0 ? 'lags' : 'leads'} the ${reference} by about ${Math.abs(seconds).toFixed(2)} s`,
    );
}

function mountingFaults(comparison: AttitudeComparison): string[] {
  const { askewSigmas, askewDegrees } = TUNED.calibration;
  return Object.entries(angleNoise(comparison))
    .filter(([, { bias, sigma }]) => Math.abs(bias) > Math.max(askewSigmas * sigma, askewDegrees))
    .map(([angle, { bias }]) => `${angle} is off by ${bias.toFixed(2)}° throughout`);
}

function scaleFaults({ scale }: Odometry): string[] {
  const excess = 1 / scale - 1;
  if (!(Math.abs(excess) > PHYSICAL.mostWheelWear)) return [];
  return [`the odometer reads ${formatPercent(Math.abs(excess))} too ${excess > 0 ? 'high' : 'low'}`];
}

/** Compares the balises with the solution from the track's shape alone, where both are precise. */
function baliseFaults(odometry: Odometry, shapeFixes: ShapeFix[], baliseFixes: Fix[]): string[] {
  if (baliseFixes.length === 0) return [];
  const byShape = solve(odometry, assumedErrors(odometry, shapeFixes));
  const differenceAt = (j: number): number => {
    const { node, correction, variance } = baliseFixes[j];
    const isPrecise = byShape.variance[node] + variance < TUNED.calibration.baliseCheckSigma ** 2;
    return isPrecise ? correction - byShape.correction[node] : NaN;
  };
  const apart = Math.abs(medianOf(baliseFixes.length, differenceAt));
  if (!(apart > SPECIFIED.baliseDisagreement)) return [];
  return [`balises and track shape are ${apart.toFixed(1)} m apart, so baliseAntennaOffset or bogieDistance is wrong`];
}
