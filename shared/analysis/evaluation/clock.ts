import { standardDeviation } from 'simple-statistics';
import { jackknifeError } from '../../base/statistics.ts';
import type { ComparedSample } from './compare.ts';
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

const usable = (samples: ComparedSample[]): ComparedSample[] =>
  samples.filter((sample) => Number.isFinite(sample.axisError + sample.velocity));

/** Fits error = antenna − offset × velocity + drift × way from the balise, all along the coach's x-axis. */
function fit(samples: ComparedSample[], withAntenna: boolean): number[] {
  return huberFit(
    [
      samples.map(({ velocity }) => -velocity),
      samples.map(() => Number(withAntenna)),
      samples.map(({ fromBalise }) => fromBalise || 0),
    ],
    samples.map(({ axisError }) => axisError),
  );
}

/** `samplesAt` compares the log with an offset (s) removed. The search begins at `start`. */
export function estimateClock(samplesAt: (offset: number) => ComparedSample[], start: number): ClockEstimate {
  const unknown = { offset: NaN, standardError: NaN, separable: false, antennaResidual: NaN, drift: NaN };
  let offset = start;
  // The fit is linear only for small offsets, so it is repeated on what is left.
  for (let round = 1; round <= CONVERGENCE.rounds; round++) {
    const samples = usable(samplesAt(offset));
    if (samples.filter(({ velocity }) => Math.abs(velocity) >= LEAST_SPEED).length < FEWEST_SAMPLES) break;
    const separable = standardDeviation(samples.map(({ velocity }) => velocity)) >= LEAST_SPEED;
    const [step, antenna, drift] = fit(samples, separable);
    offset += step;
    if (Math.abs(step) > CONVERGENCE.settled && round < CONVERGENCE.rounds) continue;
    if (Math.abs(step) > CONVERGENCE.acceptable) break;
    return {
      offset,
      standardError: jackknifeError(samples, CLOCK_BLOCKS, (some) => fit(some, separable)[0]),
      separable,
      antennaResidual: separable ? antenna : NaN,
      drift: Number.isNaN(samples[0].fromBalise) ? NaN : drift,
    };
  }
  return unknown;
}
