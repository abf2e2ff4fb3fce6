// Stores columns of numbers in about half their bytes, and gives back every bit. Compressors such as Snappy find next to
// nothing in doubles, and take several times as long. Lakes hold these layouts, so they can only be added to.

type NumberColumn = Float64Array | Int32Array | Int16Array | Uint8Array;

/** For values that seldom change: each one, and the row before which it ends. */
interface Runs {
  packing: 'runs';
  values: NumberColumn;
  ends: Int32Array;
}

/** For values that came from text. Times `scale` they are whole, and a step is how far one leaves the line through the two before. */
interface Decimals {
  packing: 'decimals';
  scale: number;
  steps: Int16Array | Runs;
  escaped: Float64Array;
}

/**
 * For computed values, of which only the head (the sign and the leading bits) can be foreseen. A smooth column has
 * heads of 32 bits that continue a line. Any other has heads of 16 bits, near the one before, and `middles`.
 */
interface Heads {
  packing: 'heads';
  steps: Int8Array;
  escaped: Int32Array;
  middles?: Uint16Array;
  tails: Int32Array;
}

type Packed = Runs | Decimals | Heads;

/** These steps mean that the row's value, or its head, is the next in `escaped`. */
const [DECIMAL_ESCAPE, HEAD_ESCAPE] = [-(2 ** 15), -(2 ** 7)];

/** The shares of a column up to which a layout is worth it: of changes, and of escapes. */
const [MOST_CHANGES, MOST_ESCAPED_DECIMALS, MOST_ESCAPED_SMOOTH] = [1 / 16, 1 / 2, 1 / 4];

/** Below this, a prediction from two values and a step are all exact in a double. */
const LARGEST_UNITS = 2 ** 51;

/** Near zero, as at a run's start, even a smooth column has heads that leap. */
const ROWS_OF_GRACE = 1000;

const SCALES = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10];
const PROBED_VALUES = 32;

/** A copy of the object, with its columns and those of the objects in it packed. */
export function packColumns(object: object): object {
  return mapValues(object, (value) => {
    if (value instanceof Float64Array) return packDoubles(value);
    if (value instanceof Int32Array || value instanceof Uint8Array) return packRuns(value) ?? value;
    return isRecord(value) ? packColumns(value) : value;
  });
}

/** What is not packed, as in the first release's files, stays as it is. */
export function unpackColumns<T>(object: object): T {
  return mapValues(object, (value) => {
    if (!isRecord(value)) return value;
    return 'packing' in value ? unpack(value as Packed) : unpackColumns(value);
  }) as T;
}

const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !ArrayBuffer.isView(value) && !Array.isArray(value);

function mapValues(object: object, convert: (value: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, convert(value)]));
}

function packDoubles(column: Float64Array): Packed | Float64Array {
  return packRuns(column) ?? packDecimals(column) ?? packHeads(column, true) ?? packHeads(column, false) ?? column;
}

function unpack(packed: Packed): NumberColumn {
  if (packed.packing === 'runs') return unpackRuns(packed);
  return packed.packing === 'decimals' ? unpackDecimals(packed) : unpackHeads(packed);
}

/** Zeros, in an array of the same type. */
const columnLike = (column: NumberColumn, length: number): NumberColumn =>
  new (column.constructor as new (length: number) => NumberColumn)(length);

function packRuns(column: NumberColumn): Runs | undefined {
  const ends = findRunEnds(column);
  if (!ends) return undefined;
  const values = columnLike(column, ends.length);
  ends.forEach((end, run) => (values[run] = column[end - 1]));
  return { packing: 'runs', values, ends };
}

function findRunEnds(column: NumberColumn): Int32Array | undefined {
  const { length } = column;
  const ends: number[] = [];
  for (let i = 1; i < length; i++)
    if (!Object.is(column[i], column[i - 1]) && ends.push(i) > length * MOST_CHANGES) return undefined;
  return length > 0 ? new Int32Array([...ends, length]) : undefined;
}

function unpackRuns({ values, ends }: Runs): NumberColumn {
  const column = columnLike(values, ends[ends.length - 1]);
  for (let run = 0; run < ends.length; run++) column.fill(values[run], run > 0 ? ends[run - 1] : 0, ends[run]);
  return column;
}

const nearestWhole = (value: number): number => Math.floor(value + 0.5);

/** The smallest power of ten that makes the most of some values whole, if that is more than half of them. */
function scaleOf(column: Float64Array): number | undefined {
  const stride = Math.ceil(column.length / PROBED_VALUES);
  let best: number | undefined;
  let mostWhole = column.length / stride / 2;
  for (const scale of SCALES) {
    let whole = 0;
    for (let i = 0; i < column.length; i += stride) if (nearestWhole(column[i] * scale) / scale === column[i]) whole++;
    if (whole <= mostWhole) continue;
    best = scale;
    mostWhole = whole;
  }
  return best;
}

function packDecimals(column: Float64Array): Decimals | undefined {
  const scale = scaleOf(column);
  if (scale === undefined) return undefined;
  const steps = new Int16Array(column.length);
  const escaped: number[] = [];
  if (!stepDecimals(column, scale, steps, escaped)) return undefined;
  return { packing: 'decimals', scale, steps: packRuns(steps) ?? steps, escaped: new Float64Array(escaped) };
}

/** False if too many values must be escaped. */
function stepDecimals(column: Float64Array, scale: number, steps: Int16Array, escaped: number[]): boolean {
  for (let i = 0, { length } = column, last = 0, slope = 0; i < length; i++) {
    const value = column[i];
    const units = nearestWhole(value * scale);
    const step = units - (last + slope);
    // Whatever would not come back exactly is escaped: a long step, a further digit, NaN or -0.
    if (Math.abs(step) < -DECIMAL_ESCAPE && Math.abs(units) < LARGEST_UNITS && Object.is(units / scale, value))
      steps[i] = step;
    else {
      steps[i] = DECIMAL_ESCAPE;
      if (escaped.push(value) > length * MOST_ESCAPED_DECIMALS) return false;
      if (!(Math.abs(units) < LARGEST_UNITS)) continue;
    }
    slope = units - last;
    last = units;
  }
  return true;
}

function unpackDecimals({ scale, steps: stored, escaped }: Decimals): Float64Array {
  const steps = 'packing' in stored ? unpackRuns(stored) : stored;
  const { length } = steps;
  const column = new Float64Array(length);
  for (let i = 0, next = 0, last = 0, slope = 0; i < length; i++) {
    let units = last + slope + steps[i];
    if (steps[i] !== DECIMAL_ESCAPE) column[i] = units / scale;
    else {
      units = nearestWhole((column[i] = escaped[next++]) * scale);
      if (!(Math.abs(units) < LARGEST_UNITS)) continue;
    }
    slope = units - last;
    last = units;
  }
  return column;
}

/** The low and the high half of each double, in turn. */
const halvesOf = ({ buffer, byteOffset, length }: Float64Array): Int32Array =>
  new Int32Array(buffer, byteOffset, 2 * length);

function packHeads(column: Float64Array, isSmooth: boolean): Heads | undefined {
  const { length } = column;
  const halves = halvesOf(column);
  const steps = new Int8Array(length);
  const escaped: number[] = [];
  if (!stepHeads(halves, isSmooth, steps, escaped)) return undefined;
  const [tails, middles] = [new Int32Array(length), isSmooth ? undefined : new Uint16Array(length)];
  copyTails(halves, tails, middles);
  return { packing: 'heads', steps, escaped: new Int32Array(escaped), middles, tails };
}

/** False if the column is not smooth after all. */
function stepHeads(halves: Int32Array, isSmooth: boolean, steps: Int8Array, escaped: number[]): boolean {
  for (let i = 0, { length } = steps, last = 0, slope = 0; i < length; i++) {
    const high = halves[2 * i + 1];
    // With the sign as its lowest bit, an error that changes sides makes a small step.
    const head = isSmooth ? high : ((high >>> 15) & 0xfffe) | (high >>> 31);
    const step = (head - last - slope) | 0;
    if (step > HEAD_ESCAPE && step < -HEAD_ESCAPE) steps[i] = step;
    else {
      steps[i] = HEAD_ESCAPE;
      if (escaped.push(head) > (i + ROWS_OF_GRACE) * MOST_ESCAPED_SMOOTH && isSmooth) return false;
    }
    if (isSmooth) slope = (head - last) | 0;
    last = head;
  }
  return true;
}

function copyTails(halves: Int32Array, tails: Int32Array, middles: Uint16Array | undefined): void {
  for (let i = 0, { length } = tails; i < length; i++) {
    tails[i] = halves[2 * i];
    if (middles) middles[i] = halves[2 * i + 1];
  }
}

function unpackHeads({ steps, escaped, middles, tails }: Heads): Float64Array {
  const { length } = steps;
  const column = new Float64Array(length);
  const halves = halvesOf(column);
  for (let i = 0, next = 0, last = 0, slope = 0; i < length; i++) {
    const head = steps[i] === HEAD_ESCAPE ? escaped[next++] : (last + slope + steps[i]) | 0;
    halves[2 * i] = tails[i];
    halves[2 * i + 1] = middles ? (head << 31) | ((head >>> 1) << 16) | middles[i] : head;
    if (!middles) slope = (head - last) | 0;
    last = head;
  }
  return column;
}
