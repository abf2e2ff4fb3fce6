import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { InputError, messageOf } from '../../base/errors.ts';
import { formatCount } from '../../base/wording.ts';
import { readBytes } from './byte-reader.ts';
import type { InputFile } from './input-file.ts';

/** Bytes. A zip's directory is at its end, so the archive is held in memory. */
const LARGEST_ZIP = 200 * 2 ** 20;
const MOST_MEMBERS = 10_000;

/** Folders, hidden files, and what macOS adds. */
const LITTER = /\/$|(^|\/)(\.[^./]|__MACOSX\/)/;

/** The files in a zip, named `<zip>/<path>`. Each is unpacked as it is read, to no more than its stated size. */
export async function zipMembers(file: InputFile): Promise<InputFile[]> {
  const bytes = await readBytes(file, LARGEST_ZIP);
  const damaged = (cause: string): InputError =>
    new InputError(file.name, `It cannot be unpacked (${cause}). Zip it again, without a password, or unpack it.`);
  const members: InputFile[] = [];
  try {
    const zip = await yauzl.fromBufferPromise(bytes);
    if (zip.entryCount > MOST_MEMBERS) throw new Error(`it holds more than ${formatCount(MOST_MEMBERS)} files`);
    for await (const entry of zip.eachEntry()) {
      if (LITTER.test(entry.fileName)) continue;
      async function* open(): AsyncGenerator<Uint8Array> {
        let checksum = 0;
        try {
          for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
            checksum = crc32(chunk, checksum);
            yield chunk;
          }
        } catch (error) {
          throw damaged(messageOf(error));
        }
        if (checksum !== entry.crc32) throw damaged(`${entry.fileName} fails its checksum`);
      }
      members.push({ name: `${file.name}/${entry.fileName}`, size: entry.uncompressedSize, open });
    }
  } catch (error) {
    throw damaged(messageOf(error));
  }
  return members;
}
