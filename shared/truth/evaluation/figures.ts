// The figures of a choice of samples.
import { pick } from '../../base/columns.ts';
import type { SampleErrors } from './samples/compare.ts';
import type { MeasuredSamples } from './samples/measure.ts';
import type { IntegrityClass, Protection } from './samples/protection.ts';
import { errorStatistics, type ErrorStatistics } from './statistics.ts';
import type { UndecidedCause } from './samples/undecided.ts';

/** All that is known of each sample, as columns with an entry for each row of the log. */
export interface EvaluatedSamples extends SampleErrors, Protection {
  measured: MeasuredSamples;
  log: string[];
  /** See `LogContext`. */
  offsets: Float64Array;
  undecided: (UndecidedCause | null)[];
}

export interface IntegrityFigures extends Record<IntegrityClass, number> {
  of: string;
  alertLimit: number;
  breaches: number;
  unresolved: number;
  /** Those of the breaches whose sample is undecided. */
  undecided: number;
}

export interface SampleFigures {
  samples: { total: number; compared: number; share: number; undecided: number };
  alongTrack: ErrorStatistics;
  crossTrack: ErrorStatistics;
  speed: ErrorStatistics;
  /** Of the truth's own along-track bound, over the compared samples that have one. */
  truthBound: ErrorStatistics;
  rightTrackShare: number;
  /** Of the `count` samples that have another track beside them, the share that is nearest to the driven one. */
  trackSelectivity: { count: number; share: number };
  integrity: IntegrityFigures | null;
}

/** `bounded` is the error that the candidate bounds, if it states a bound. */
export function figuresOf(
  samples: EvaluatedSamples,
  bases: ('verified' | 'bridged')[],
  bounded: string | undefined,
  alertLimit = NaN,
): SampleFigures {
  const { measured, alongTrack, error, provenError, level, integrity, undecided } = samples;
  const rows = measured.rows.filter((k) => (bases as string[]).includes(measured.basis[k]));
  const statisticsOf = (column: Float64Array): ErrorStatistics => errorStatistics(pick(column, rows));
  const count = (holds: (k: number) => boolean): number => rows.reduce((sum, k) => sum + Number(holds(k)), 0);
  const classed = (name: IntegrityClass): number =>
    Number.isNaN(alertLimit) ? NaN : count((k) => integrity[k] === name);
  const compared = count((k) => !Number.isNaN(alongTrack[k]));
  const selectivity = statisticsOf(measured.nearestTrack);
  return {
    samples: {
      total: measured.length,
      compared,
      share: compared / measured.length,
      undecided: count((k) => undecided[k] !== null),
    },
    alongTrack: statisticsOf(alongTrack),
    crossTrack: statisticsOf(samples.crossTrack),
    speed: statisticsOf(samples.speedError),
    truthBound: statisticsOf(samples.truthBound),
    rightTrackShare: statisticsOf(measured.rightTrack).mean,
    trackSelectivity: { count: selectivity.count, share: selectivity.mean },
    integrity:
      bounded === undefined
        ? null
        : {
            of: bounded,
            alertLimit,
            breaches: count((k) => provenError[k] > level[k]),
            unresolved: count((k) => error[k] > level[k] && provenError[k] <= level[k]),
            undecided: count((k) => provenError[k] > level[k] && undecided[k] !== null),
            nominal: classed('nominal'),
            unavailable: classed('unavailable'),
            misleading: classed('misleading'),
            hazardouslyMisleading: classed('hazardouslyMisleading'),
          },
  };
}
