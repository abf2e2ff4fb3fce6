import type { Cells } from './cells.ts';

const POWERS_OF_TEN = Array.from({ length: 16 }, (_, exponent) => Number(`1e${exponent}`));
const [COMMA, MINUS, POINT, ZERO] = [0x2c, 0x2d, 0x2e, 0x30];

const PLAIN = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;
const COULD_BE_GROUPED = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const DMS =
  /^([NSEW]?)\s*([-+]?)(\d{1,3})[°ºd:\s]\s*(\d\d?(?:\.\d+)?)(?:['′’m:\s]\s*(\d\d?(?:\.\d+)?))?["″”'s]{0,2}\s*([NSEW]?)$/;
const WITH_HEMISPHERE = /^([NSEW]?)\s*([-+]?\d+(?:\.\d+)?)\s*°?\s*([NSEW]?)$/;

/** How programs write that there is no value. */
export const NO_VALUE = /^(|[-+]?nan|na|#?n\/a|#nv|null|none|nil|\\n|-+|[–—?.]|[-+]?(inf|infinity|∞))$/i;

/** Degrees from degrees, minutes and seconds, or from a value with a degree sign or hemisphere. */
export function parseAngle(cell: string): number {
  const text = cell.replace(',', '.').replace('−', '-');
  const simple = WITH_HEMISPHERE.exec(text);
  if (simple) return /[SW]/.test(simple[1] + simple[3]) ? -Math.abs(Number(simple[2])) : Number(simple[2]);
  const match = DMS.exec(text);
  if (!match) return NaN;
  const [, before, sign, degrees, minutes, seconds = '0', after] = match;
  if (Number(minutes) >= 60 || Number(seconds) > 60) return NaN;
  const size = Number(degrees) + Number(minutes) / 60 + Number(seconds) / 3600;
  return /[-SW]/.test(before + sign + after) ? -size : size;
}

/** Degrees from NMEA's ddmm.mmmm. */
export function fromDegreesMinutes(value: number): number {
  const degrees = Math.trunc(value / 100);
  const minutes = value - 100 * degrees;
  return Math.abs(minutes) < 60 ? degrees + minutes / 60 : NaN;
}

/** Reads the numbers of one file, and keeps track of whether `1,234` or `1.234` could mean a thousand. */
export class NumberReader {
  line = 0;
  /** For the point and the comma: whether it was seen where it can only be a decimal mark. */
  private readonly isDecimal = [false, false];
  private readonly doubts: ({ text: string; line: number } | undefined)[] = [undefined, undefined];
  private readonly groupMark: number;

  constructor(decimalMark: '.' | ',' | undefined) {
    this.groupMark = decimalMark === '.' ? COMMA : decimalMark === ',' ? POINT : -1;
  }

  /** Up to 15 digits and a power of ten are both exact, so their quotient is what `Number` gives. */
  read(cells: Cells, cell: number): number {
    if (cells.isEmpty(cell)) return NaN;
    const { bytes } = cells;
    const end = cells.end[cell];
    const isNegative = bytes[cells.start[cell]] === MINUS;
    const first = cells.start[cell] + (isNegative ? 1 : 0);
    let mantissa = 0;
    let mark = -1;
    for (let i = first; i < end; i++) {
      const digit = bytes[i] - ZERO;
      if (digit >= 0 && digit <= 9) mantissa = mantissa * 10 + digit;
      else if (mark < 0 && (bytes[i] === POINT || bytes[i] === COMMA)) mark = i;
      else return this.parse(cells.text(cell));
    }
    const digits = end - first - (mark < 0 ? 0 : 1);
    const isSettled = mark < 0 || this.isDecimal[bytes[mark] === POINT ? 0 : 1];
    if (digits === 0 || digits > 15 || !isSettled) return this.parse(cells.text(cell));
    const size = mark < 0 ? mantissa : mantissa / POWERS_OF_TEN[end - mark - 1];
    return isNegative ? -size : size;
  }

  /** The first value whose mark may separate thousands. A point is doubted only beside decimal commas. */
  doubt(): { text: string; line: number } | undefined {
    const [point, comma] = this.isDecimal;
    return comma ? (point ? undefined : this.doubts[0]) : this.doubts[1];
  }

  private parse(cell: string): number {
    if (cell.length > 400) return NaN;
    const text = cell.replace('−', '-');
    const mark = text.includes(',') ? 1 : text.includes('.') ? 0 : -1;
    const hasGroupMark = mark >= 0 && (mark === 1 ? COMMA : POINT) === this.groupMark;
    if (PLAIN.test(text) && !hasGroupMark) {
      if (mark >= 0 && this.groupMark < 0 && COULD_BE_GROUPED.test(text))
        this.doubts[mark] ??= { text, line: this.line };
      else if (mark >= 0) this.isDecimal[mark] = true;
      return Number(mark === 1 ? text.replace(',', '.') : text);
    }
    const separator = GROUPED.exec(text)?.[1];
    if (separator) return Number(text.replaceAll(separator, '').replace(',', '.'));
    return /^[-+]?(inf|infinity|∞)$/i.test(text) ? Infinity : NaN;
  }
}
