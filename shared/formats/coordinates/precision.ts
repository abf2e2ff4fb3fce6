const MOST_SAMPLES = 200;

/** With fewer distinct values, all could be single-precision numbers by chance. */
const FEWEST_VALUES = 20;

/** At least so many values, and this share of them, must have enough decimals to show the step. */
const TELLING_VALUES = { count: 10, share: 0.1 };

/** The bits of a 32-bit number's fraction, and the most decimals that are compared. */
const FRACTION_BITS = 23;
const MOST_DECIMALS = 20;

/** Finer steps (m) are lost in the noise of a position. */
const HARMLESS_STEP = 0.1;

/** A warning if the coordinates have been through 32-bit numbers, whether stored as such or printed from them. */
export function precisionWarnings(fileName: string, axes: ArrayLike<number>[], metresPerUnit: number): string[] {
  const metres = Math.max(...axes.map(singlePrecisionStep)) * metresPerUnit;
  if (metres < HARMLESS_STEP) return [];
  return [
    `${fileName}: its coordinates have only single precision, in steps of up to ${metres.toPrecision(1)} m, which widens the thresholds. No setting restores the digits: export them as doubles (64 bits).`,
  ];
}

/** The step between neighbouring 32-bit numbers, or 0 if the values are finer than that. */
function singlePrecisionStep(column: ArrayLike<number>): number {
  const values = new Set<number>();
  for (let i = 0; i < column.length; i += Math.ceil(column.length / MOST_SAMPLES))
    if (Number.isFinite(column[i]) && column[i] !== 0) values.add(Math.abs(column[i]));
  if (values.size < FEWEST_VALUES) return 0;
  const step = 2 ** (Math.floor(Math.log2(Math.max(...values))) - FRACTION_BITS);
  let telling = 0;
  for (const value of values) {
    const decimals = String(value).split('.')[1]?.length ?? 0;
    if (decimals > MOST_DECIMALS || Number(Math.fround(value).toFixed(decimals)) !== value) return 0;
    // A value with fewer decimals than the step needs passes that test whatever its precision was.
    if (10 ** -decimals < step) telling++;
  }
  return telling >= TELLING_VALUES.count && telling / values.size >= TELLING_VALUES.share ? step : 0;
}
