// The constants by which a feature table is compared with its line: equation 17 of docs/refined-model.md.
// They were chosen by trial on the project's simulator and on the reference data.

export const MISPLACEMENT = {
  /** m. Over a shorter chord, the rounding of the coordinates swamps its direction. */
  shortestChord: 8,
  /** A window holds a transition curve: it has at least so many m, and so many chords. Windows overlap by half. */
  windowLength: 200,
  fewestChords: 6,
  /** A line's errors change slowly, so a window's chords count as only so many independent measurements. */
  independentChords: 3,
  /** °: the least scatter of the chords about the table, and how far a whole window of a good line may be turned. */
  leastScatter: 0.002,
  turnSigma: 0.05,
  /** 1/m. On straighter track the azimuth does not depend on the place, and shows how the whole table is turned. */
  straightCurvature: 5e-5,
  /** That turn is taken from about so many edges. */
  turnEdges: 500,
  /** The fit ends when it moves by less than so many m, or after so many rounds. It looks so many m either way. */
  settledMetres: 0.05,
  mostRounds: 8,
  reach: 50,
  /** A window counts if it gives its shift to this standard deviation (m), or if the shift is so many of its own. */
  exactSigma: 0.4,
  clearSigmas: 5,
  /** A shift of up to so many standard deviations is the line's noise. That much is taken off in quadrature. */
  noiseSigmas: 2,
  /** m. An edge is named in a warning from this shift, since the narrowest bound is as wide. */
  namedMetres: 1,
} as const;
