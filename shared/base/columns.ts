/** The values of the given rows, in their order. */
export function pick(values: Float64Array, rows: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

export const unknownColumn = (length: number): Float64Array => new Float64Array(length).fill(NaN);
