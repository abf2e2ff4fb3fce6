import { InputError } from '../../../base/errors.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import { type ByteReader, headOf, withBytes } from '../../files/byte-reader.ts';
import type { InputFile } from '../../files/input-file.ts';
import { MOST_VERTICES_OF_EDGE } from '../../files/map-budget.ts';
import { readText } from '../../files/text.ts';
import { tooManyVertices } from '../lines/edge-line.ts';
import { layerCrs, LineLayer } from '../lines/line-layer.ts';
import type { MapReading } from '../lines/reading.ts';
import { sidecarsOf } from './sidecars.ts';
import { type DbaseTable, encodingNamed, openDbase } from './dbase.ts';

const FILE_CODE = 9994;
const HEADER = 100; // bytes
const LARGEST_NOTE = 2 ** 20; // bytes, of a .prj or .cpg
const SHAPE = { none: 0, line: 3, lineWithHeights: 13, lineWithMeasures: 23 };
const LINE_SHAPES = [SHAPE.line, SHAPE.lineWithHeights, SHAPE.lineWithMeasures];
const OTHER_SHAPES = [SHAPE.none, 1, 5, 8, 11, 15, 18, 21, 25, 28, 31];

/** Bytes: each vertex may have x, y, height and measure, and start a part. */
const LARGEST_RECORD = 100 + 36 * MOST_VERTICES_OF_EDGE;

/** The format writes a value below this for one that is unknown. */
const NO_DATA = -1e38;

/** False only for a sound file of other shapes, so that a damaged one is read and refused. */
export async function holdsLines(file: InputFile): Promise<boolean> {
  const head = await headOf(file, HEADER);
  return head.length < HEADER || head.readInt32BE(0) !== FILE_CODE || !OTHER_SHAPES.includes(head.readInt32LE(32));
}

/** Streams the shapes and their attributes side by side. */
export async function readShapefile(file: InputFile, reading: MapReading): Promise<MapFileContent> {
  if (!(await holdsLines(file)))
    return {
      format: 'Shapefile',
      edges: [],
      warnings: [`${file.name} is not read, since it holds points or areas, and no lines.`],
    };
  const own = sidecarsOf(
    file.name,
    reading.siblings.map(({ name }) => name),
  );
  const [dbf, prj, cpg] = [/dbf(\.gz)?$/i, /prj(\.gz)?$/i, /cpg(\.gz)?$/i].map((pattern) =>
    reading.siblings.find(({ name }) => own.includes(name) && pattern.test(name)),
  );
  // A Shapefile's parts are uploaded one by one. If it were read before its .dbf, its edges would get made-up ids.
  if (!dbf)
    throw new InputError(
      file.name,
      'Its .dbf file is missing. Put the .dbf and the .prj beside it, or upload all in a zip.',
    );
  const stated = (prj && (await readText(prj, LARGEST_NOTE)).trim()) || undefined;
  const layer = new LineLayer(file.name, 'Shapefile', await layerCrs(file.name, stated, reading), reading);
  const encoding = cpg && encodingNamed(await readText(cpg, LARGEST_NOTE), cpg.name);
  await withBytes(dbf, async (rows) => {
    const table = await openDbase(dbf.name, rows, encoding);
    await withBytes(file, (shapes) => readShapes(file.name, shapes, table, layer));
    // A zip's checksum is tested at the end of a member.
    await rows.peek(LARGEST_NOTE);
  });
  const content = layer.finish();
  if (!stated && !reading.override)
    content.warnings.push(
      `${file.name} has no .prj, and is read in mapCrs, ${reading.settings.mapCrs}. Add the .prj if that is wrong.`,
    );
  return content;
}

async function readShapes(fileName: string, reader: ByteReader, table: DbaseTable, layer: LineLayer): Promise<void> {
  const refuse = (problem: string): never => {
    throw new InputError(fileName, `${problem} Export the Shapefile again.`);
  };
  const header = await reader.take(HEADER);
  if (header.readInt32BE(0) !== FILE_CODE || !LINE_SHAPES.includes(header.readInt32LE(32)))
    refuse('It is damaged, or no Shapefile.');
  const size = 2 * header.readUInt32BE(24);
  const unequal = 'It does not have as many shapes as its .dbf has rows, so they do not belong together.';
  let number = 0;
  while (reader.offset < size) {
    const start = await reader.take(8);
    if (++number > table.length) refuse(unequal);
    // An editor may leave a changed shape out of order, where it would get the attributes of another.
    // Some count from 0.
    if (![number, number - 1].includes(start.readInt32BE(0))) refuse(`Shape ${number} is damaged or out of order.`);
    const length = 2 * start.readUInt32BE(4);
    if (length > LARGEST_RECORD) throw tooManyVertices(fileName, `Feature ${number}`);
    const parts = partsOf(await reader.take(length)) ?? refuse(`Shape ${number} is damaged.`);
    const properties = await table.next();
    if (properties) layer.add({ number, properties, parts });
  }
  if (number < table.length) refuse(unequal);
  await reader.peek(LARGEST_NOTE);
}

/** Undefined if the record is no whole line. */
function partsOf(record: Buffer): number[][][] | undefined {
  const type = record.length >= 4 ? record.readInt32LE(0) : NaN;
  if (type === SHAPE.none) return [];
  if (!LINE_SHAPES.includes(type) || record.length < 44) return undefined;
  // After the type and a bounding box come both counts, each part's first vertex, the points, and a range and heights.
  const [partCount, count] = [record.readUInt32LE(36), record.readUInt32LE(40)];
  const points = 44 + 4 * partCount;
  const heights = type === SHAPE.lineWithHeights ? points + 16 * count + 16 : undefined;
  if ((heights ? heights + 8 * count : points + 16 * count) > record.length || partCount > count) return undefined;
  const starts = [...Array.from({ length: partCount }, (_, part) => record.readUInt32LE(44 + 4 * part)), count];
  if (starts[0] !== 0 || starts.some((start, part) => start > starts[part + 1])) return undefined;
  const positionAt = (i: number): number[] => {
    const position = [record.readDoubleLE(points + 16 * i), record.readDoubleLE(points + 16 * i + 8)];
    const height = heights ? record.readDoubleLE(heights + 8 * i) : NaN;
    return Math.abs(height) < -NO_DATA ? [...position, height] : position;
  };
  return starts
    .slice(1)
    .map((end, part) => Array.from({ length: end - starts[part] }, (_, i) => positionAt(starts[part] + i)));
}
