// NTv2 grids of datum shifts. proj4 reads them too, but prefers a coarse subgrid to the fine one inside it,
// takes ten times the file's size in memory, and never gives that back.
import { InputError } from '../../base/errors.ts';
import { readBytes } from '../files/byte-reader.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Pair } from './areas.ts';
import type { Ellipsoid } from './epsg.ts';

/** Bytes, unpacked. Baden-Württemberg's grid has nearly 400 MB. */
const LARGEST_GRID = 512 * 2 ** 20;

/** A header is 11 records, each a name of 8 bytes and a value of 8. A node is as long as a record. */
const RECORD = 16;
const RECORDS = 11;
const HEADER = RECORDS * RECORD;

/** The places of the records in the file's header, and in a subgrid's. */
const FILE = { subgrids: 2, unit: 3, fromName: 5, toName: 6, from: 7, to: 9 };
const SUBGRID = { south: 4, north: 5, east: 6, west: 7, latitudeStep: 8, longitudeStep: 9, nodes: 10 };

const PER_DEGREE: Record<string, number | undefined> = { SECONDS: 3600, MINUTES: 60, DEGREES: 1 };

/** In the file's unit. Its longitudes count westwards, and its nodes start in the south-east. */
interface Subgrid {
  south: number;
  east: number;
  latitudeStep: number;
  longitudeStep: number;
  rows: number;
  columns: number;
  /** The byte of its first node. */
  start: number;
}

export interface CorrectionGrid {
  fileName: string;
  megabytes: number;
  from: { name: string; ellipsoid: Ellipsoid };
  to: { name: string; ellipsoid: Ellipsoid };
  /** The degrees of latitude between the nodes of its finest subgrid. */
  spacing: number;
  /** The degrees east and north to add at a place. Undefined outside the grid. */
  shiftAt(place: Pair): Pair | undefined;
}

export const isGridFile = (fileName: string): boolean => /\.gsb(\.gz)?$/i.test(fileName);

export async function readCorrectionGrid(file: InputFile): Promise<CorrectionGrid> {
  const bytes = await readBytes(file, LARGEST_GRID);
  const refuse = (problem: string): never => {
    throw new InputError(file.name, `${problem} Download the grid again as a binary .gsb file, or remove it.`);
  };
  if (bytes.length < HEADER || bytes.toString('latin1', 0, 8) !== 'NUM_OREC') refuse('It is no NTv2 grid.');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittleEndian = view.getInt32(8, true) === RECORDS;
  const valueAt = (header: number, record: number): number => header + record * RECORD + 8;
  const count = (header: number, record: number): number => view.getInt32(valueAt(header, record), isLittleEndian);
  const number = (header: number, record: number): number => view.getFloat64(valueAt(header, record), isLittleEndian);
  const text = (record: number): string =>
    bytes.toString('latin1', valueAt(0, record), valueAt(0, record) + 8).replace(/[^!-~]/g, '');
  const perDegree = PER_DEGREE[text(FILE.unit).toUpperCase()] ?? refuse('Its header is damaged.');

  const subgrids: Subgrid[] = [];
  for (let header = HEADER; subgrids.length < Math.max(count(0, FILE.subgrids), 1);) {
    if (header + HEADER > bytes.length) refuse('It is cut short.');
    const [south, east] = [number(header, SUBGRID.south), number(header, SUBGRID.east)];
    const [latitudeStep, longitudeStep] = [number(header, SUBGRID.latitudeStep), number(header, SUBGRID.longitudeStep)];
    const rows = Math.round((number(header, SUBGRID.north) - south) / latitudeStep) + 1;
    const columns = Math.round((number(header, SUBGRID.west) - east) / longitudeStep) + 1;
    if (!(rows > 1 && columns > 1 && rows * columns === count(header, SUBGRID.nodes)))
      refuse(`Its subgrid ${subgrids.length + 1} is damaged.`);
    subgrids.push({ south, east, latitudeStep, longitudeStep, rows, columns, start: header + HEADER });
    header += HEADER + rows * columns * RECORD;
    if (header > bytes.length) refuse('It is cut short.');
  }
  subgrids.sort((a, b) => a.latitudeStep - b.latitudeStep);

  return {
    fileName: file.name,
    megabytes: bytes.length / 2 ** 20,
    from: { name: text(FILE.fromName), ellipsoid: [number(0, FILE.from), number(0, FILE.from + 1)] },
    to: { name: text(FILE.toName), ellipsoid: [number(0, FILE.to), number(0, FILE.to + 1)] },
    spacing: subgrids[0].latitudeStep / perDegree,
    shiftAt([longitude, latitude]) {
      for (const { south, east, latitudeStep, longitudeStep, rows, columns, start } of subgrids) {
        const [x, y] = [(-longitude * perDegree - east) / longitudeStep, (latitude * perDegree - south) / latitudeStep];
        if (!(x >= 0 && x <= columns - 1 && y >= 0 && y <= rows - 1)) continue;
        const [column, row] = [Math.min(Math.floor(x), columns - 2), Math.min(Math.floor(y), rows - 2)];
        const [across, up] = [x - column, y - row];
        // A node has the shift of latitude in its first four bytes, and that of longitude in the next.
        const [north, west] = [0, 4].map((offset) => {
          const node = (right: number, above: number): number =>
            view.getFloat32(start + ((row + above) * columns + column + right) * RECORD + offset, isLittleEndian);
          const inRow = (above: number): number => (1 - across) * node(0, above) + across * node(1, above);
          return ((1 - up) * inRow(0) + up * inRow(1)) / perDegree;
        });
        return Number.isFinite(north + west) ? [-west, north] : undefined;
      }
      return undefined;
    },
  };
}
