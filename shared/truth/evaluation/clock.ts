import { standardDeviation } from 'simple-statistics';
import { jackknifeError } from '../../base/statistics.ts';
import type { SampleErrors } from './samples/compare.ts';
import type { MeasuredSamples } from './samples/measure.ts';
import { huberFit } from './statistics.ts';

export interface ClockEstimate {
  /** s, positive when the timestamps are too late. NaN if the train hardly moved. */
  offset: number;
  standardError: number;
  /** The speed varied enough to tell the clock from an antenna offset. */
  separable: boolean;
  /** m that the candidate lies further forward on the coach than was stated. */
  antennaResidual: number;
  /** Of position reports: odometry error per metre from the balise group. */
  drift: number;
}

/** The fit has three unknowns, and needs so many samples in motion. */
const FEWEST_SAMPLES = 10;
/**
 * m/s.
 * A clock's error shows only in motion, and differs from an antenna's offset only if the speed's σ is this large too.
 */
const LEAST_SPEED = 1;
/** The standard error comes from leaving out each of so many parts of the time in turn. */
const CLOCK_BLOCKS = 8;
/**
 * The fit is repeated until it changes the offset by no more than `settled` (s).
 * In the last round, `acceptable` will do.
 */
const CONVERGENCE = { rounds: 20, settled: 1e-3, acceptable: 0.05 };

/** s. An odometer's samples are compared with those about so long before them. */
const COUNT_INTERVAL = 5;

/** m, m/s and m, all in one direction. */
interface ClockSample {
  error: number;
  velocity: number;
  way: number;
}

/** The samples that have a verified truth, along the coach's x-axis. */
export function clockSamples(measured: MeasuredSamples, errors: SampleErrors): ClockSample[] {
  const { outcome, epochUs, velocity, travel } = measured;
  const { alongTrack, fromReference, counts } = errors;
  const compared = [...outcome.keys()].filter((k) => outcome[k] === 'compared' && Number.isFinite(velocity[k]));
  if (!counts)
    return compared.map((k) => ({ error: travel[k] * alongTrack[k], velocity: velocity[k], way: fromReference[k] }));
  // An odometer keeps every error that it has made. So each sample is its change since an earlier one.
  let earlier = 0;
  return compared.flatMap((k) => {
    while (epochUs[k] - epochUs[compared[earlier + 1]] >= 1e6 * COUNT_INTERVAL) earlier++;
    const from = compared[earlier];
    if (from === k || counts.reference[from] !== counts.reference[k]) return [];
    return {
      error: alongTrack[k] - alongTrack[from],
      velocity: Math.abs(velocity[k]) - Math.abs(velocity[from]),
      way: fromReference[k] - fromReference[from],
    };
  });
}

/** Fits error = antenna − offset × velocity + drift × way from the balise group. */
function fit(samples: ClockSample[], withAntenna: boolean): number[] {
  return huberFit(
    [
      samples.map(({ velocity }) => -velocity),
      samples.map(() => Number(withAntenna)),
      samples.map(({ way }) => way || 0),
    ],
    samples.map(({ error }) => error),
  );
}

/**
 * `samplesAt` compares the log with an offset (s) removed. The search begins at `start`.
 * An odometer counts the same wherever it is on the train, so it has no antenna.
 */
export function estimateClock(
  samplesAt: (offset: number) => ClockSample[],
  start: number,
  hasAntenna: boolean,
): ClockEstimate {
  const unknown = { offset: NaN, standardError: NaN, separable: false, antennaResidual: NaN, drift: NaN };
  let offset = start;
  // The fit is linear only for small offsets, so it is repeated on what is left.
  for (let round = 1; round <= CONVERGENCE.rounds; round++) {
    const samples = samplesAt(offset);
    if (samples.filter(({ velocity }) => Math.abs(velocity) >= LEAST_SPEED).length < FEWEST_SAMPLES) break;
    const withAntenna = hasAntenna && standardDeviation(samples.map(({ velocity }) => velocity)) >= LEAST_SPEED;
    const [step, antenna, drift] = fit(samples, withAntenna);
    offset += step;
    if (Math.abs(step) > CONVERGENCE.settled && round < CONVERGENCE.rounds) continue;
    if (Math.abs(step) > CONVERGENCE.acceptable) break;
    return {
      offset,
      standardError: jackknifeError(samples, CLOCK_BLOCKS, (some) => fit(some, withAntenna)[0]),
      separable: withAntenna || !hasAntenna,
      antennaResidual: withAntenna ? antenna : NaN,
      drift: Number.isNaN(samples[0].way) ? NaN : drift,
    };
  }
  return unknown;
}
