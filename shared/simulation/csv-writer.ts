const [COMMA, LINE_FEED, MINUS, POINT, ZERO] = [',', '\n', '-', '.', '0'].map((character) => character.charCodeAt(0));
const POWERS_OF_TEN = Array.from({ length: 10 }, (_, exponent) => 10 ** exponent);
const MINUTE_US = 60e6;

/** Bytes that are kept free for the next row. */
const LONGEST_ROW = 512;

/**
 * Builds CSV from numbers and the simulator's own ASCII names, which need no quotes.
 * Writing digits as bytes is several times faster than `toFixed`.
 */
export class CsvWriter {
  private bytes = new Uint8Array(1 << 16);
  private length = 0;
  private minute = NaN;
  private minuteText = '';

  text(text: string): this {
    this.append(text);
    this.bytes[this.length++] = COMMA;
    return this;
  }

  /** At most 9 decimals, and 9 digits before them. */
  number(value: number, decimals: number): this {
    const unit = POWERS_OF_TEN[decimals];
    const scaled = Math.round(Math.abs(value) * unit);
    const whole = Math.floor(scaled / unit);
    if (value < 0 && scaled > 0) this.bytes[this.length++] = MINUS;
    let width = 1;
    while (whole >= POWERS_OF_TEN[width]) width++;
    this.digits(whole, width);
    this.bytes[this.length++] = POINT;
    this.digits(scaled - whole * unit, decimals);
    this.bytes[this.length++] = COMMA;
    return this;
  }

  /** ISO 8601 in UTC, to the millisecond. */
  timestamp(epochUs: number): this {
    const minute = Math.floor(epochUs / MINUTE_US);
    if (minute !== this.minute) this.minuteText = new Date(minute * 60_000).toISOString().slice(0, 17);
    this.minute = minute;
    const milliseconds = Math.floor((epochUs - minute * MINUTE_US) / 1000);
    this.append(this.minuteText);
    this.digits(Math.floor(milliseconds / 1000), 2);
    this.bytes[this.length++] = POINT;
    this.digits(milliseconds % 1000, 3);
    return this.text('Z');
  }

  endRow(): void {
    this.bytes[this.length - 1] = LINE_FEED;
    if (this.length + LONGEST_ROW < this.bytes.length) return;
    const larger = new Uint8Array(2 * this.bytes.length);
    larger.set(this.bytes);
    this.bytes = larger;
  }

  /** The rows since the last call. */
  take(): string {
    const text = new TextDecoder().decode(this.bytes.subarray(0, this.length));
    this.length = 0;
    return text;
  }

  private append(text: string): void {
    for (let i = 0; i < text.length; i++) this.bytes[this.length++] = text.charCodeAt(i);
  }

  private digits(value: number, width: number): void {
    const { bytes, length } = this;
    for (let i = width - 1, rest = value | 0; i >= 0; i--, rest = (rest / 10) | 0)
      bytes[length + i] = ZERO + (rest % 10);
    this.length += width;
  }
}
