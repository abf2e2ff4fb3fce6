import { spreadOf } from '../../../base/robust.ts';
import type { Finding } from '../finding.ts';
import type { RunPoints } from '../run-points.ts';
import { type Attitude, attitudeOf, FEWEST_STEPS } from './attitude.ts';
import type { NearbyTrack } from './nearby-track.ts';
import type { OtherRuns } from './other-runs.ts';
import { Seconds, type Span } from './seconds.ts';
import { medianIn } from './spans.ts';

export type Diagnosis = Pick<Finding, 'cause' | 'evidence' | 'remedy'>;

/** An error of up to so many thresholds (6 σ) may be noise, since real noise has heavy tails. */
export const NOISE_THRESHOLDS = 2;

/** A change of so many of the run's own σ is no noise. */
export const CLEAR_SIGMAS = 8;

/** A leap of the position by so many metres matters even where the thresholds let it pass. */
export const NOTABLE_LEAP = 1;

/** What is known of one run, and which of its steps are explained so far. */
export class Inquiry {
  readonly run: RunPoints;
  readonly seconds: Seconds;
  readonly attitude: Attitude;
  /** Undefined if the lake lacks the compiled map. */
  readonly track: NearbyTrack | undefined;
  readonly otherRuns: OtherRuns;
  /** The share by which the odometer usually counts more than the position advances. */
  readonly odometerExcess: number;
  /** m that the position gains on the odometer in a step, beyond that share. */
  readonly slip: Float64Array;
  /** The usual scatter (m) of `slip`, of the distance from the track, and of its change in a step. */
  readonly sigma: { slip: number; aside: number; sidestep: number };
  readonly diagnoses: (Diagnosis | undefined)[];

  constructor(run: RunPoints, track: NearbyTrack | undefined, otherRuns: OtherRuns) {
    this.run = run;
    this.track = track;
    this.otherRuns = otherRuns;
    const seconds = (this.seconds = new Seconds(run));
    const { length, gain, wheelStep, aside } = seconds;
    this.attitude = attitudeOf(run, seconds);
    this.diagnoses = new Array<Diagnosis | undefined>(length).fill(undefined);

    const advance = (step: number): number => wheelStep[step] + gain[step];
    const excessAt = (step: number): number => (Math.abs(advance(step)) > 2 ? -gain[step] / advance(step) : NaN);
    this.odometerExcess = medianIn({ from: 0, to: length }, excessAt, FEWEST_STEPS) || 0;
    this.slip = gain.map((metres, step) => metres + this.odometerExcess * advance(step));
    const scatterOf = (valueAt: (step: number) => number): number =>
      spreadOf(length, (step) => (seconds.isMoving(step) ? valueAt(step) : NaN)) || spreadOf(length, valueAt) || 0;
    this.sigma = {
      slip: scatterOf((step) => this.slip[step]),
      aside: scatterOf((step) => aside[step]),
      sidestep: scatterOf((step) => aside[step] - aside[step - 1]),
    };
  }

  isOpen(step: number): boolean {
    return this.diagnoses[step] === undefined;
  }

  /** Explains those of the steps that are still open. */
  settle({ from, to }: Span, diagnosis: Diagnosis): void {
    for (let step = from; step < to; step++) this.diagnoses[step] ??= diagnosis;
  }

  /** The route's edge at a step. */
  edgeAt(step: number): string {
    return this.run.edgeIds[this.run.edge[this.seconds.lastRow[step]]];
  }
}
