// The numbers that bridging adds to those of the refined method. docs/locating.md gives the rules in which they stand.

export const BRIDGING = {
  /** In thresholds. Noise passes a threshold (3 σ) now and then, but only a fault reaches twice that. */
  grossError: 2,
  /** s between the verified points at the two ends. The longest railway tunnels take about so long. */
  longest: 1200,
  /** m that the yaw may add up to sideways within the length of a switch. A change of track takes at least 3.6 m. */
  mostSidestep: 1,
  /** m. A position this near the track speaks for it, since it is much further from any other. */
  nearTrack: 1.5,
  /** s before and after a bridge in which the positions are asked. Their errors last for minutes. */
  witnessTime: 600,
  /** s by which the near positions must lead where the coach may have changed its track. It outlasts such an error. */
  leadNearDoubt: 180,
  /** s. A small slide fails the check only now and then, so failures that are this near are one dispute. */
  disputePause: 2.5,
  /** A dispute is a jump of the INS if less than this share of it may be the wheel's fault. */
  mostShareOfWheel: 0.1,
  /** A dispute with no leap is decided if the solution lies within this share of it from the wheel, or from the INS. */
  decidedShare: 0.25,
  /** m/s. If nothing decides a smaller one, the wheel's speed stands. It is no worse than the INS's noise. */
  harmlessSpeed: 0.2,
  /** m. The wheel is judged over blocks of this length, which is about the way from one fix to the next. */
  wheelBlock: 500,
} as const;

/** A parabola is fitted to the positions within so many s of a sample, or to about so many of them. */
export const SPEED_FIT = { reach: 2, mostSamples: 20 } as const;

/** µs around an instant on which its truth can depend. */
export const CONTEXT_US = 1e6 * (BRIDGING.longest + BRIDGING.witnessTime);

/** s. By default, samples that are further apart have no truth between them. */
export const MAX_GAP = 2.5;
