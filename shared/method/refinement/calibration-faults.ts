// A wrong calibration looks like a shift along the track, and would be "corrected" with full confidence.
import { formatPercent } from '../../base/wording.ts';
import { baliseDisagreement } from './balise-fixes.ts';
import type { Fix, ShapeFix } from './fixes.ts';
import { attitudeLagBehindSpeed, speedLagBehindPosition } from './lags.ts';
import type { Odometry } from './links.ts';
import type { Ruler } from './ruler.ts';

export interface RunCalibration {
  /** What is so wrong that the run can have no bound. */
  faults: string[];
  /** m that a smaller lag adds to every bound. */
  widening: number;
}

/** A lag that is worth more metres than this at the run's top speed is a fault. */
const TOLERATED_LAG_METRES = 2;

/** The scale is estimated with the position, but an error beyond this is more than a worn wheel. */
const TOLERATED_SCALE_ERROR = 0.03;

/** An angle that is off by more σ than this, and by more degrees than its slow errors reach, is mounted askew. */
const ASKEW_SIGMAS = 3;
const ASKEW_DEGREES = 0.15;

export function checkCalibration(
  ruler: Ruler,
  odometry: Odometry,
  shapeFixes: ShapeFix[],
  balises: Fix[],
): RunCalibration {
  const { nodes } = ruler;
  const calibration: RunCalibration = { faults: [], widening: 0 };
  const topSpeed = nodes.speed.reduce((top, speed) => Math.max(top, Math.abs(speed) || 0), 0);
  for (const [channel, reference, lag] of [
    ['speed', 'position', speedLagBehindPosition(nodes, odometry)],
    ['attitude', 'speed', attitudeLagBehindSpeed(odometry, shapeFixes)],
  ] as const) {
    const metres = Math.abs(lag) * topSpeed;
    if (metres <= TOLERATED_LAG_METRES) calibration.widening += metres;
    else
      calibration.faults.push(
        `the ${channel} ${lag > 0 ? 'lags' : 'leads'} the ${reference} by about ${Math.abs(lag).toFixed(2)} s`,
      );
  }
  for (const name of ['roll', 'pitch', 'yaw'] as const) {
    const { bias, sigma } = ruler[name];
    if (Math.abs(bias) > Math.max(ASKEW_SIGMAS * sigma, ASKEW_DEGREES))
      calibration.faults.push(`${name} is off by ${bias.toFixed(2)}° throughout`);
  }
  const excess = 1 / odometry.scale - 1;
  if (Math.abs(excess) > TOLERATED_SCALE_ERROR)
    calibration.faults.push(`the odometer reads ${formatPercent(Math.abs(excess))} too ${excess > 0 ? 'high' : 'low'}`);
  const apart = Math.abs(baliseDisagreement(balises, shapeFixes, odometry));
  if (apart > 0)
    calibration.faults.push(
      `balises and track shape are ${apart.toFixed(1)} m apart, so baliseAntennaOffset or bogieDistance is wrong`,
    );
  return calibration;
}
