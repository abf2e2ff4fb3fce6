/** Up to so many digits, one division by a power of ten gives what `Number` would. */
export const EXACT_DIGITS = 15;
export const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

const [COMMA, MINUS, POINT, ZERO, NINE] = [44, 45, 46, 48, 57];

/** The decimal marks that a file has shown. With both, one of them may group thousands. */
export interface Marks {
  point: boolean;
  comma: boolean;
}

/** The number in a cell, or NaN. */
export function parseNumber(bytes: Buffer, start: number, end: number, marks?: Marks): number {
  const isNegative = bytes[start] === MINUS;
  let digits = 0;
  let value = 0;
  let point = -1;
  for (let i = isNegative ? start + 1 : start; i < end; i++) {
    const byte = bytes[i];
    if (byte >= ZERO && byte <= NINE) {
      value = value * 10 + (byte - ZERO);
      digits++;
    } else if (point < 0 && (byte === POINT || byte === COMMA)) {
      point = digits;
      if (marks && byte === POINT) marks.point = true;
      else if (marks) marks.comma = true;
    } else {
      if (marks && bytes.subarray(start, end).includes(COMMA)) marks.comma = true;
      return parseUnusual(bytes.toString('utf8', start, end));
    }
  }
  if (digits === 0) return NaN;
  if (digits > EXACT_DIGITS) return Number(bytes.toString('latin1', start, end).replace(',', '.'));
  return (isNegative ? -value : value) / POWERS_OF_TEN[point < 0 ? 0 : digits - point];
}

function parseUnusual(cell: string): number {
  const text = cell
    .replace('−', '-')
    .replace(/°$/, '')
    .replace(/(?<=\d)['’\s](?=\d{3}\b)/g, '')
    .replace(',', '.')
    .trim();
  if (/^[+-]?(inf(inity)?|∞)$/i.test(text)) return Infinity;
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
}

/** Degrees, minutes and seconds, with a sign or a hemisphere. */
export function parseDms(text: string): number {
  const parts = text.match(/\d+([.,]\d+)?/g)?.map((part) => Number(part.replace(',', '.'))) ?? [];
  const [degrees, minutes = 0, seconds = 0] = parts;
  if (parts.length > 3 || minutes >= 60 || seconds > 60) return NaN;
  return (/[-SW]/.test(text) ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600);
}

/** Decimal degrees with the hemisphere's letter before or after them, or NaN. */
export function parseWithHemisphere(text: string): number {
  const [, before, degrees, after] = /^([NSEW]?)\s*(\d+(?:[.,]\d+)?)\s*°?\s*([NSEW]?)$/.exec(text) ?? [];
  const hasOneLetter = Boolean(before) !== Boolean(after);
  if (!hasOneLetter) return NaN;
  return (/[SW]/.test(before + after) ? -1 : 1) * Number(degrees.replace(',', '.'));
}
