// Puts text together as bytes. For millions of numbers and times, that is several times quicker than joining strings.

const [MINUS, POINT, ZERO] = [45, 46, 48];
const HOUR_MS = 3_600_000;
const SCALES = Array.from({ length: 17 }, (_, power) => Number(`1e${power}`));

/** Bytes that a number or a time can take. */
const LONGEST_NUMBER = 40;
/** Digits are taken off in groups of so many, since arithmetic on small integers is much the quickest. */
const GROUP = { digits: 9, size: 1e9 };

export class TextBuffer {
  private bytes = Buffer.allocUnsafe(1 << 16);
  private length = 0;
  /** By hour since 1970, such as "2025-01-13T05:". */
  private readonly hours = new Map<number, string>();

  /** What has been written since the last call. */
  take(): Uint8Array {
    const taken = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }

  text(text: string): void {
    // A unit of UTF-16 takes at most three bytes.
    this.reserve(3 * text.length);
    const { bytes, length } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f) return void (this.length += bytes.write(text, length));
      bytes[length + i] = code;
    }
    this.length += text.length;
  }

  /** A finite number, rounded to so many decimals, and with no zeros at its end. */
  number(value: number, decimals: number): void {
    const scale = SCALES[decimals];
    const scaled = Math.round(Math.abs(value) * scale);
    if (scaled > Number.MAX_SAFE_INTEGER) return this.text(String(value));
    this.reserve(LONGEST_NUMBER);
    if (value < 0 && scaled > 0) this.bytes[this.length++] = MINUS;
    const whole = Math.floor(scaled / scale);
    let digits = 1;
    while (whole >= SCALES[digits]) digits++;
    this.digits(whole, digits);
    if (scaled === whole * scale) return;
    this.bytes[this.length++] = POINT;
    this.digits(scaled - whole * scale, decimals);
    while (this.bytes[this.length - 1] === ZERO) this.length--;
  }

  /** Whole milliseconds since 1970, as `toISOString` writes them. */
  instant(epochMs: number): void {
    const hour = Math.floor(epochMs / HOUR_MS);
    let start = this.hours.get(hour);
    if (!start) this.hours.set(hour, (start = new Date(hour * HOUR_MS).toISOString().slice(0, -'00:00.000Z'.length)));
    const rest = epochMs - hour * HOUR_MS;
    this.text(start);
    this.reserve(LONGEST_NUMBER);
    this.digits(Math.floor(rest / 60_000), 2);
    this.text(':');
    this.digits(Math.floor(rest / 1000) % 60, 2);
    this.text('.');
    this.digits(rest % 1000, 3);
    this.text('Z');
  }

  /** Exactly so many digits of a whole number, with zeros before it. */
  private digits(value: number, count: number): void {
    if (count > GROUP.digits) {
      const high = Math.floor(value / GROUP.size);
      this.digits(high, count - GROUP.digits);
      return this.digits(value - high * GROUP.size, GROUP.digits);
    }
    const { bytes, length } = this;
    for (let at = length + count - 1, rest = value | 0; at >= length; at--, rest = (rest / 10) | 0)
      bytes[at] = ZERO + (rest % 10);
    this.length += count;
  }

  private reserve(size: number): void {
    if (this.length + size <= this.bytes.length) return;
    this.bytes = Buffer.concat([this.bytes], 2 * (this.length + size));
  }
}
