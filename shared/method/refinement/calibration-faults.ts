// A wrong calibration looks like a shift along the track, and would be "corrected" with full confidence.
import { countOf } from '../../base/wording.ts';
import type { ShapeFix } from './fixes.ts';
import { attitudeLagBehindSpeed, speedLagBehindPosition } from './lags.ts';
import type { Odometry } from './links.ts';
import type { Nodes } from './nodes.ts';
import { medianOf, spreadOf } from './robust.ts';
import type { Ruler } from './ruler.ts';

export interface RunCalibration {
  /** What is so wrong that the run can have no bound. */
  faults: string[];
  /** m that a smaller lag adds to every bound. */
  widening: number;
}

/** A lag that is worth more metres than this at the run's top speed is a fault. */
const TOLERATED_LAG_METRES = 2;

/** An angle that is off by more σ than this, and by more degrees than its slow errors reach, is mounted askew. */
const ASKEW_SIGMAS = 3;
const ASKEW_DEGREES = 0.15;

export function checkCalibration(
  ruler: Ruler,
  nodes: Nodes,
  odometry: Odometry,
  shapeFixes: ShapeFix[],
): RunCalibration {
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
  return calibration;
}

/** What a run's fixes have in common. */
export interface LastingCorrection {
  /** m along the x-axis. */
  metres: number;
  /** The same over the signed speed, s. */
  seconds: number;
  /** The median of each is at least twice its scatter, and worth a metre. */
  isSteady: { metres: boolean; seconds: boolean };
}

const FEWEST_FIXES = 8;
const LEAST_LASTING_METRES = 1;
const STEADY_SIGMAS = 2;

/** Undefined if the run has too few fixes to tell. */
export function lastingCorrection(fixes: ShapeFix[], correction: Float64Array): LastingCorrection | undefined {
  if (fixes.length < FEWEST_FIXES) return undefined;
  const describe = (per: (fix: ShapeFix) => number): [number, boolean] => {
    const valueAt = (j: number): number => correction[fixes[j].node] / per(fixes[j]);
    const median = medianOf(fixes.length, valueAt) || 0;
    const worth = Math.abs(median) * medianOf(fixes.length, (j) => Math.abs(per(fixes[j])));
    const scatter = spreadOf(fixes.length, (j) => valueAt(j) - median);
    return [median, worth >= LEAST_LASTING_METRES && Math.abs(median) >= STEADY_SIGMAS * scatter];
  };
  const [metres, metresAreSteady] = describe(() => 1);
  const [seconds, secondsAreSteady] = describe(({ speed }) => speed || NaN);
  return { metres, seconds, isSteady: { metres: metresAreSteady, seconds: secondsAreSteady } };
}

/** Runs agree if each is within this share of their median. */
const AGREEMENT = 0.5;

/** A fault of the INS position does not come back alike in run after run. Says what does, if anything. */
export function commonCorrection(runs: LastingCorrection[]): string | undefined {
  for (const unit of ['metres', 'seconds'] as const) {
    const median = medianOf(runs.length, (i) => runs[i][unit]);
    const alike = runs.filter((run) => Math.abs(run[unit] - median) <= AGREEMENT * Math.abs(median));
    const steady = alike.filter(({ isSteady }) => isSteady[unit]);
    if (alike.length < Math.max(2, 0.75 * runs.length) || steady.length < alike.length / 2) continue;
    const size = Math.abs(median);
    return unit === 'metres'
      ? `${countOf(alike.length, 'run')} are all corrected by about ${size.toFixed(1)} m towards the coach's ${median > 0 ? 'front' : 'rear'}, so bogieDistance or positionOffset is wrong, or a channel lags`
      : `${countOf(alike.length, 'run')} are all corrected by the way of about ${size.toFixed(2)} s, so attitude and position are out of step`;
  }
  return undefined;
}
