const POWERS = Array.from({ length: 16 }, (_, power) => 10 ** power);

/** The decimal marks that a file has shown. With both, one of them may group thousands. */
export interface Marks {
  point: boolean;
  comma: boolean;
}

/** The number in a cell, or NaN. Up to 15 digits, one exact division gives what `Number` would. */
export function parseNumber(bytes: Buffer, start: number, end: number, marks?: Marks): number {
  const isNegative = bytes[start] === 45;
  let digits = 0;
  let value = 0;
  let point = -1;
  for (let i = isNegative ? start + 1 : start; i < end; i++) {
    const byte = bytes[i];
    if (byte >= 48 && byte <= 57 && ++digits <= 15) value = value * 10 + (byte - 48);
    else if (point < 0 && (byte === 46 || byte === 44)) {
      point = digits;
      if (marks && byte === 46) marks.point = true;
      else if (marks) marks.comma = true;
    } else {
      if (marks && bytes.subarray(start, end).includes(44)) marks.comma = true;
      return parseUnusual(bytes.toString('utf8', start, end));
    }
  }
  if (digits === 0) return NaN;
  return (isNegative ? -value : value) / POWERS[point < 0 ? 0 : digits - point];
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
