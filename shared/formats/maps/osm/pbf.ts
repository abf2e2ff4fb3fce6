// The container of .osm.pbf: a row of compressed blocks.
import { inflateSync } from 'node:zlib';
import { InputError } from '../../../base/errors.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import { type ByteReader, withBytes } from '../../files/byte-reader.ts';
import type { InputFile } from '../../files/input-file.ts';
import type { MapReading } from '../lines/reading.ts';
import { type OsmSource, readExtract } from './extract.ts';
import { OsmBlock, ProtobufMessage } from './pbf-block.ts';

/** Bytes. The first two are the format's own limits. */
const LARGEST_HEADER = 64 * 2 ** 10;
const LARGEST_BLOCK = 32 * 2 ** 20;
const LARGEST_FILE = 5 * 2 ** 30;
const LARGEST_UNPACKED = 16 * 2 ** 30;

const KNOWN_FEATURES = ['OsmSchema-V0.6', 'DenseNodes', 'LocationsOnWays'];

/** The numbers of the fields that are read. */
const BLOB_HEADER = { type: 1, size: 3 };
const BLOB = { raw: 1, zlib: 3 };
const REQUIRED_FEATURES = 4;

export async function readOsmPbf(file: InputFile, reading: MapReading): Promise<MapFileContent> {
  const withPositions = new Set<number>();
  const source: OsmSource = {
    forEachWay: (onWay) =>
      forEachBlock(
        file,
        () => true,
        (block, index) => {
          if (block.forEachWay(onWay).hasPositions) withPositions.add(index);
        },
      ),
    forEachNode: (onNode) =>
      forEachBlock(
        file,
        (index) => withPositions.has(index),
        (block) => block.forEachNode(onNode),
      ),
  };
  return { ...(await readExtract(file.name, source, reading)), format: 'OpenStreetMap PBF' };
}

function forEachBlock(
  file: InputFile,
  isWanted: (index: number) => boolean,
  onBlock: (block: OsmBlock, index: number) => void,
): Promise<void> {
  const refuse = (problem: string): never => {
    throw new InputError(file.name, problem);
  };
  const readAll = async (reader: ByteReader): Promise<void> => {
    if ((await reader.peek(15)).toString('latin1', 6) !== 'OSMHeader')
      refuse('This is no OpenStreetMap PBF; map tiles have the same extension. Download an .osm.pbf extract.');
    for (let index = 0, unpacked = 0; !(await reader.isAtEnd()); index++) {
      const damaged = new InputError(
        file.name,
        `The block at byte ${reader.offset} is damaged. Download the file again.`,
      );
      // Only decoding is guarded, so that a failure to fetch the file is still retried.
      const decode = <T>(read: () => T): T => {
        try {
          return read();
        } catch (error) {
          throw error instanceof InputError ? error : damaged;
        }
      };
      const take = (length: number, limit: number): Promise<Buffer> =>
        length <= limit ? reader.take(length) : Promise.reject(damaged);
      const headerBytes = await take((await reader.take(4)).readUInt32BE(), LARGEST_HEADER);
      const header = decode(() => new ProtobufMessage(headerBytes));
      const blob = await take(header.number(BLOB_HEADER.size) ?? Infinity, LARGEST_BLOCK);
      if (!isWanted(index)) continue;
      decode(() => {
        const bytes =
          unpack(new ProtobufMessage(blob)) ??
          refuse('Its blocks are not compressed with zlib. Convert it with "osmium cat <file> -o track.osm.pbf".');
        if ((unpacked += bytes.length) > LARGEST_UNPACKED)
          refuse(
            `It unpacks to more than ${LARGEST_UNPACKED / 2 ** 30} GB. Keep its track with "osmium tags-filter <file> nw/railway".`,
          );
        const [type] = header.texts(BLOB_HEADER.type);
        if (type === 'OSMData') return onBlock(new OsmBlock(bytes), index);
        if (type !== 'OSMHeader') throw damaged;
        const unknown = new ProtobufMessage(bytes)
          .texts(REQUIRED_FEATURES)
          .find((name) => !KNOWN_FEATURES.includes(name));
        if (unknown)
          refuse(
            `It needs "${unknown}", which is not read. Use a plain extract; "osmium time-filter" makes one from a history.`,
          );
      });
    }
  };
  return withBytes(file, readAll, LARGEST_FILE);
}

function unpack(blob: ProtobufMessage): Uint8Array | undefined {
  const [packed] = blob.all(BLOB.zlib);
  return packed
    ? inflateSync(packed, { maxOutputLength: LARGEST_BLOCK, chunkSize: 1 << 18 })
    : blob.all(BLOB.raw).at(0);
}
