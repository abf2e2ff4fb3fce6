// A GeoPackage's geometry: a header, and then well-known binary.
import { MOST_VERTICES_OF_EDGE } from '../../files/map-budget.ts';

const TYPE = { line: 2, lines: 5, collection: 7, arcs: 8, compound: 9, curves: 11 };
const GROUPS = [TYPE.lines, TYPE.compound, TYPE.curves];
const POINTS_AND_AREAS = [1, 3, 4, 6, 10, 12, 15, 16, 17];

/** Bytes of the header's envelope, by its code. */
const ENVELOPES = [0, 32, 48, 48, 64];

/** The parts of a line, or why there are none. */
export type LineOrProblem = number[][][] | 'other' | 'collection' | 'arcs' | 'damaged' | 'too long';

export function geometryOf(blob: Uint8Array): LineOrProblem {
  const view = new DataView(blob.buffer, blob.byteOffset, blob.length);
  let at = 8 + ENVELOPES[(blob[3] >> 1) & 7];
  if (blob[0] !== 0x47 || blob[1] !== 0x50 || Number.isNaN(at)) return 'damaged';
  const parts: number[][][] = [];
  let size = 0;

  const read = (depth: number): Exclude<LineOrProblem, object> | undefined => {
    if (at + 9 > blob.length || blob[at] > 1 || depth > 2) return 'damaged';
    const isLittle = blob[at] === 1;
    const [code, count] = [view.getUint32(at + 1, isLittle), view.getUint32(at + 5, isLittle)];
    at += 9;
    // ISO counts heights and measures in thousands; PostGIS sets the highest bits.
    const [type, thousands] = [(code & 0xffff) % 1000, Math.floor((code & 0xffff) / 1000)];
    const hasHeight = (thousands & 1) > 0 || code >>> 31 > 0;
    const hasMeasure = (thousands & 2) > 0 || (code & 0x40000000) > 0;
    if (type === TYPE.arcs) return 'arcs';
    if (depth === 0 && type === TYPE.collection) return 'collection';
    if (depth === 0 && POINTS_AND_AREAS.includes(type)) return 'other';
    if (count > blob.length) return 'damaged';
    if ((size += count) > MOST_VERTICES_OF_EDGE) return 'too long';
    if (GROUPS.includes(type)) {
      for (let member = 0; member < count; member++) {
        const problem = read(depth + 1);
        if (problem) return problem;
      }
      return undefined;
    }
    const stride = 8 * (2 + Number(hasHeight) + Number(hasMeasure));
    if (type !== TYPE.line || at + count * stride > blob.length) return 'damaged';
    const offsets = hasHeight ? [0, 8, 16] : [0, 8];
    parts.push(
      Array.from({ length: count }, (_, i) =>
        offsets.map((offset) => view.getFloat64(at + i * stride + offset, isLittle)),
      ),
    );
    at += count * stride;
    return undefined;
  };
  return read(0) ?? parts;
}
