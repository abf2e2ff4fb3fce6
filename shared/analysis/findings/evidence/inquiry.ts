import { spreadOf } from '../../../base/robust.ts';
import type { Finding } from '../finding.ts';
import type { RunPoints } from '../run-points.ts';
import { type Attitude, attitudeOf, FEWEST_FOR_MEDIAN } from './attitude.ts';
import type { NearbyTrack } from '../../../truth/location/nearby-track.ts';
import { Seconds } from './seconds.ts';
import { medianIn, type StepSpan } from './spans.ts';

export type Diagnosis = Pick<Finding, 'cause' | 'evidence' | 'remedy'>;

/** An error of up to so many thresholds (6 σ) may be noise, since real noise has heavy tails. */
export const NOISE_THRESHOLDS = 2;

/** A change of so many of the run's own σ is no noise. */
export const CLEAR_SIGMAS = 8;

/** A leap of the position by so many metres matters even where the thresholds let it pass. */
export const NOTABLE_LEAP = 1;

/** A step shows the odometer's scale if it is longer than this (m). In a shorter one, the position's noise prevails. */
export const LEAST_ADVANCE = 2;

/** A fault's signal may dip for so many steps, and still be one event. */
export const BRIDGED_STEPS = 1;

/** What is known of one run, and which of its steps are explained so far. */
export class Inquiry {
  readonly run: RunPoints;
  readonly seconds: Seconds;
  readonly attitude: Attitude;
  /** Undefined if the lake lacks the compiled map. */
  readonly track: NearbyTrack | undefined;
  /** The share by which the odometer usually counts more than the position advances. */
  readonly odometerExcess: number;
  /** m that the position gains on the odometer in a step, beyond that share. */
  readonly slip: Float64Array;
  /** The usual σ (m) of `slip`, of the distance from the track, and of that distance's change in a step. */
  readonly sigma: { slip: number; aside: number; sidestep: number };
  /** The median distance (m) from the track, while the coach moves. */
  readonly usualOffset: number;
  readonly diagnoses: (Diagnosis | undefined)[];

  constructor(run: RunPoints, track: NearbyTrack | undefined) {
    this.run = run;
    this.track = track;

    const seconds = new Seconds(run);
    this.seconds = seconds;
    const { length, gain, wheelStep, aside } = seconds;
    this.attitude = attitudeOf(run, seconds);
    this.diagnoses = new Array<Diagnosis | undefined>(length).fill(undefined);

    const advance = (step: number): number => wheelStep[step] + gain[step];
    const excessAt = (step: number): number =>
      Math.abs(advance(step)) > LEAST_ADVANCE ? -gain[step] / advance(step) : NaN;
    this.odometerExcess = medianIn({ from: 0, to: length }, excessAt, FEWEST_FOR_MEDIAN) || 0;
    this.slip = gain.map((metres, step) => metres + this.odometerExcess * advance(step));
    const scatterOf = (valueAt: (step: number) => number): number =>
      spreadOf(length, (step) => (seconds.isMoving(step) ? valueAt(step) : NaN)) || spreadOf(length, valueAt) || 0;
    this.usualOffset = medianIn({ from: 0, to: length }, (step) =>
      seconds.isMoving(step) ? seconds.offset[step] : NaN,
    );
    this.sigma = {
      slip: scatterOf((step) => this.slip[step]),
      aside: scatterOf((step) => aside[step]),
      sidestep: scatterOf((step) => aside[step] - aside[step - 1]),
    };
  }

  /** Whether no cause has been found for a step so far. */
  isOpen(step: number): boolean {
    return this.diagnoses[step] === undefined;
  }

  /** Gives the diagnosis to those of the steps that have none yet. */
  settle({ from, to }: StepSpan, diagnosis: Diagnosis): void {
    for (let step = from; step < to; step++) this.diagnoses[step] ??= diagnosis;
  }

  /** The route's edge at a step. */
  edgeAt(step: number): string {
    return this.run.edgeIds[this.run.edge[this.seconds.lastRow[step]]];
  }
}
