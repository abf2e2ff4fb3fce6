import type { Sample } from './compare.ts';
import { meanOf, robustFit } from './statistics.ts';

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

const FEWEST_SAMPLES = 10;
/** m/s, both for the speed and for its standard deviation */
const LEAST_SPEED = 1;
const BLOCKS = 8;

const usable = (samples: Sample[]): Sample[] =>
  samples.filter((sample) => Number.isFinite(sample.axisError + sample.velocity));

function spread(values: number[]): number {
  const mean = meanOf(values);
  return Math.sqrt(meanOf(values.map((value) => (value - mean) ** 2)));
}

/** Fits error = antenna − offset × velocity + drift × way from the balise, all along the coach's x-axis. */
function fit(samples: Sample[], withAntenna: boolean): number[] {
  return robustFit(
    [
      samples.map(({ velocity }) => -velocity),
      samples.map(() => Number(withAntenna)),
      samples.map(({ fromBalise }) => fromBalise || 0),
    ],
    samples.map(({ axisError }) => axisError),
  );
}

/** `samplesAt` compares the log with an offset (s) removed. The search begins at `start`. */
export function estimateClock(samplesAt: (offset: number) => Sample[], start: number): ClockEstimate {
  const unknown = { offset: NaN, standardError: NaN, separable: false, antennaResidual: NaN, drift: NaN };
  let offset = start;
  // The fit is linear only for small offsets, so it is repeated on what is left.
  for (let round = 0; round < 20; round++) {
    const samples = usable(samplesAt(offset));
    if (samples.filter(({ velocity }) => Math.abs(velocity) >= LEAST_SPEED).length < FEWEST_SAMPLES) break;
    const separable = spread(samples.map(({ velocity }) => velocity)) >= LEAST_SPEED;
    const [step, antenna, drift] = fit(samples, separable);
    offset += step;
    if (Math.abs(step) > 1e-3 && round < 19) continue;
    if (Math.abs(step) > 0.05) break;
    // Errors that are close in time resemble each other, so the jackknife leaves out whole blocks.
    const partial = Array.from({ length: BLOCKS }, (_, block) => {
      const rest = samples.filter((_, i) => Math.floor((i * BLOCKS) / samples.length) !== block);
      return fit(rest, separable)[0];
    });
    return {
      offset,
      standardError: spread(partial) * Math.sqrt(BLOCKS - 1),
      separable,
      antennaResidual: separable ? antenna : NaN,
      drift: Number.isNaN(samples[0].fromBalise) ? NaN : drift,
    };
  }
  return unknown;
}
