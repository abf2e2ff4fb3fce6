import { medianOf, spreadOf } from '../../base/robust.ts';
import type { ShapeFix } from './fixes.ts';
import { type Links, linksBetween, type Odometry } from './links.ts';
import type { Nodes } from './nodes.ts';
import { filter } from './smoother.ts';

/** Steps in which the speed changes by less (m/s) tell nothing of a lag. */
const LEAST_SPEED_CHANGE = 0.25;
const FEWEST_STEPS = 20;
const BLOCK_STEPS = 16;

/** A lag is reported from so many σ. The speed's needs more, since the INS position is part of the evidence. */
const SIGNIFICANT = { speed: 4, attitude: 3 };

/** The standard error of a median, per that of a mean. */
const MEDIAN_ERROR = 1.25;

/** Seconds by which the speed is recorded later than the position, or 0 if the run does not show it. */
export function speedLagBehindPosition({ length, speed, wheelStep, insStep }: Nodes, { scale }: Odometry): number {
  // A late odometer falls behind by the lag times every gain in speed.
  const lags: number[] = [];
  for (let k = 1; k < length; k++) {
    const gain = speed[k] - speed[k - 1];
    if (Math.abs(gain) >= LEAST_SPEED_CHANGE) lags.push((insStep[k] - scale * wheelStep[k]) / gain);
  }
  const lag = medianOf(lags.length, (i) => lags[i], FEWEST_STEPS);
  // A drift of the INS lasts for many steps, so the uncertainty comes from blocks of them.
  const unexplained = new Float64Array(Math.ceil(length / BLOCK_STEPS));
  const gains = new Float64Array(unexplained.length);
  for (let k = 1; k < length; k++) {
    const gain = speed[k] - speed[k - 1] || 0;
    unexplained[Math.floor(k / BLOCK_STEPS)] += insStep[k] - scale * wheelStep[k] - lag * gain;
    gains[Math.floor(k / BLOCK_STEPS)] += gain;
  }
  const leverage = Math.sqrt(gains.reduce((sum, gain) => sum + gain * gain, 0));
  const standardError = (MEDIAN_ERROR * spreadOf(unexplained.length, (block) => unexplained[block])) / leverage;
  return Math.abs(lag) > SIGNIFICANT.speed * standardError ? lag : 0;
}

/** s, each tried with both signs. */
const TRIED_LAGS = [0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5, 1];

/** Each lag is scored with a good odometer and with a poor one (m² per m), and keeps the better score. */
const DRIFTS = [1e-4, 1e-3, 1e-2];
const MISPLACEMENT = 0.15 ** 2; // m²

/** Seconds by which the attitude is recorded later than the speed, or 0 if the run does not show it. */
export function attitudeLagBehindSpeed(links: Links, shapeFixes: ShapeFix[]): number {
  // A late attitude puts every fix back by the lag times the speed, which the odometer contradicts.
  const fixes = shapeFixes.filter(({ speed }) => !Number.isNaN(speed));
  const chain = linksBetween(links, fixes);
  const drifts = DRIFTS.map((drift) => new Float64Array(fixes.length).fill(drift));
  const variance = new Float64Array(fixes.map((fix) => fix.variance + MISPLACEMENT));
  const value = new Float64Array(fixes.length);
  const scoreOf = (lag: number): number => {
    for (let j = 0; j < fixes.length; j++) value[j] = fixes[j].correction + lag * fixes[j].speed;
    return Math.max(...drifts.map((drift) => filter(chain, drift, { value, variance })));
  };
  let [best, highest] = [0, scoreOf(0) + SIGNIFICANT.attitude ** 2 / 2];
  for (const lag of TRIED_LAGS.flatMap((seconds) => [seconds, -seconds])) {
    const score = scoreOf(lag);
    if (score > highest) [best, highest] = [lag, score];
  }
  return best;
}
