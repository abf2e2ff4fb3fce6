import { formatCount } from '../format.ts';
import type { Cells } from './cells.ts';
import type { Column } from './columns.ts';
import { fromDegreesMinutes, NO_VALUE, type NumberReader, parseAngle } from './numbers.ts';

export const BLOCK_ROWS = 8192;

/** Counts lines that share a fault, and keeps the first few. */
export class LineTally {
  count = 0;
  readonly first: number[] = [];

  add(line: number): void {
    if (this.count++ < 5) this.first.push(line);
  }

  toString(): string {
    const more = this.count > 5 ? ` and ${formatCount(this.count - 5)} more` : '';
    return `${this.count === 1 ? 'line' : 'lines'} ${this.first.join(', ')}${more}`;
  }
}

/** Grows by blocks, so that a long file is never held twice. */
export class Store {
  block = new Float64Array(0);
  private blocks: Float64Array[] = [];

  extend(): void {
    this.blocks.push((this.block = new Float64Array(BLOCK_ROWS)));
  }

  take(length: number): Float64Array {
    const all = new Float64Array(length);
    this.blocks.forEach((block, i) => all.set(block.subarray(0, length - i * BLOCK_ROWS), i * BLOCK_ROWS));
    this.blocks = [];
    return all;
  }
}

/** Reads one column's cells into our units. */
export class ColumnStore extends Store {
  readonly column: Column;
  readonly texts: Map<string, number> | undefined;
  readonly unreadable = new LineTally();
  example = '';
  private readonly factor: number;
  private readonly notation: string | undefined;
  private readonly missing: number[] | undefined;

  constructor(column: Column, missing: number[] | undefined) {
    super();
    this.column = column;
    this.texts = column.field.kind === 'text' ? new Map() : undefined;
    this.factor = column.scale * (column.unit?.factor ?? 1);
    this.notation = column.unit?.name;
    this.missing = missing;
  }

  read(cells: Cells, numbers: NumberReader): number {
    const { index, field } = this.column;
    if (this.texts) {
      const text = cells.text(index).normalize();
      if (text !== '' && !this.texts.has(text)) this.texts.set(text, this.texts.size);
      return this.texts.get(text) ?? NaN;
    }
    let value = this.notation === 'dms' ? NaN : numbers.read(cells, index);
    if (this.missing?.includes(value)) return NaN;
    if (this.notation === 'ddmm') value = fromDegreesMinutes(value);
    if (Number.isFinite(value) || (field.infinite && !Number.isNaN(value))) return value * this.factor;
    if (cells.isEmpty(index)) return NaN;
    const text = cells.text(index);
    if (NO_VALUE.test(text)) return NaN;
    // Packed forms such as 47.2230 for 47° 22′ 30″ cannot be told from decimal degrees.
    const isPacked = this.notation === 'dms' && /^[-+]?[\d.,]+$/.test(text);
    const isAngle = field.kind === 'angle' && Math.abs(this.factor) === 1 && this.notation !== 'ddmm';
    if (isAngle && !isPacked && text.length < 40) value = parseAngle(text);
    if (Number.isFinite(value)) return value * this.factor;
    this.example ||= text.slice(0, 40);
    this.unreadable.add(numbers.line);
    return NaN;
  }
}
