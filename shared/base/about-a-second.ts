/**
 * Samples that are this far apart (µs) count as a second apart. Timestamps jitter, so a test for a whole second would
 * often fail between two samples of a 1 Hz log, and take two steps for one.
 */
export const ABOUT_A_SECOND_US = 950_000;
