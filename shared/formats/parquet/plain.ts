// Parquet's plain encoding, a whole column at a time.
// It is little-endian, as are all machines that Node runs on but s390.
import type { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import type { ColumnType } from '../../model/tables.ts';

interface Known {
  /** The values that are not NaN. */
  known: Float64Array;
  /** 1 for each of them and 0 for each NaN, if there is one. */
  levels: Int32Array | undefined;
  least: number;
  greatest: number;
}

export function knownOf(values: Float64Array): Known {
  const result: Known = { known: values, levels: undefined, least: Infinity, greatest: -Infinity };
  const count = countKnown(values, result);
  if (count === values.length) return result;
  result.known = new Float64Array(count);
  result.levels = new Int32Array(values.length);
  copyKnown(values, result.known, result.levels);
  return result;
}

/** Finds the bounds in the same pass. */
function countKnown(values: Float64Array, bounds: Known): number {
  let count = values.length;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value >= bounds.least && value <= bounds.greatest) continue;
    if (value < bounds.least) bounds.least = value;
    if (value > bounds.greatest) bounds.greatest = value;
    if (Number.isNaN(value)) count--;
  }
  return count;
}

function copyKnown(values: Float64Array, known: Float64Array, levels: Int32Array): void {
  for (let i = 0, count = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    known[count++] = values[i];
    levels[i] = 1;
  }
}

/** All but doubles must be whole. */
export function plainNumbers(writer: ByteWriter, values: Float64Array, type: Exclude<ColumnType, 'string'>): void {
  if (type === 'double') return writer.appendBytes(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  const size = type === 'boolean' ? Math.ceil(values.length / 8) : (type === 'int' ? 4 : 8) * values.length;
  writer.ensure(size);
  const target = new DataView(writer.buffer, writer.index, size);
  if (type === 'boolean') writeBits(target, values);
  else if (type === 'int') writeInt32s(target, values);
  else writeInt64s(target, values);
  writer.index += size;
}

function writeBits(target: DataView, values: Float64Array): void {
  for (let i = 0, byte = 0; i < values.length; i++) {
    // Eight values share a byte, the first in its lowest bit.
    byte = (i & 7 ? byte : 0) | (values[i] << (i & 7));
    target.setUint8(i >> 3, byte);
  }
}

function writeInt32s(target: DataView, values: Float64Array): void {
  for (let i = 0; i < values.length; i++) target.setInt32(4 * i, values[i], true);
}

/** Writing the halves avoids a BigInt for each value. */
function writeInt64s(target: DataView, values: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    const high = Math.floor(values[i] / 2 ** 32);
    target.setUint32(8 * i, values[i] - high * 2 ** 32, true);
    target.setInt32(8 * i + 4, high, true);
  }
}

export function plainBytes(writer: ByteWriter, values: (string | Uint8Array)[]): void {
  // UTF-8 takes at most three bytes for each of a string's code units.
  writer.ensure(values.reduce((size, value) => size + 4 + 3 * value.length, 0));
  const target = Buffer.from(writer.buffer);
  for (const value of values) {
    const start = writer.index + 4;
    if (typeof value !== 'string') target.set(value, start);
    const size = typeof value === 'string' ? target.write(value, start) : value.length;
    writer.view.setUint32(writer.index, size, true);
    writer.index = start + size;
  }
}
