// The files in work/ may be lost, empty or cut short. Nothing is taken from them unchecked.
import { crc32 } from 'node:zlib';
import { decode } from 'cbor-x/decode';
import { Encoder } from 'cbor-x/encode';
import type * as z from 'zod';
import { UserError } from '../base/errors.ts';
import { listSome } from '../base/wording.ts';
import type { ObjectStore } from './object-store.ts';

/** Files in work/ are missing or unreadable. The stages that wrote them can make them again. */
export class DamagedError extends UserError {
  readonly keys: string[];

  constructor(...keys: string[]) {
    super(damageMessage(keys));
    this.keys = keys;
  }
}

/** For `catch`, where a damaged file can be done without. */
export function ignoreDamage(error: unknown): undefined {
  if (error instanceof DamagedError) return undefined;
  throw error;
}

export function damageMessage(keys: string[]): string {
  return `In the lake, ${listSome(keys)} ${keys.length === 1 ? 'is' : 'are'} missing or damaged. "railtruth run" mends that, and on a stack "railtruth reprocess".`;
}

/** A JSON file as its schema reads it. Undefined if it is missing, or damaged, which `onDamage` is told of. */
export async function readState<T>(
  lake: ObjectStore,
  key: string,
  schema: z.ZodType<T>,
  onDamage?: (key: string) => void,
): Promise<T | undefined> {
  const bytes = await lake.read(key);
  try {
    return bytes && schema.parse(JSON.parse(new TextDecoder().decode(bytes)));
  } catch {
    onDamage?.(key);
    return undefined;
  }
}

/** The CRC-32 of each file of columns, by key. Those of the first release have none. */
export type Checksums = Record<string, number>;

/** Undefined if the file is missing, or does not have its checksum. */
export async function readChecked(
  lake: ObjectStore,
  key: string,
  checksums: Checksums | undefined,
): Promise<Uint8Array | undefined> {
  const bytes = await lake.read(key);
  return bytes && (!checksums || checksums[key] === crc32(bytes)) ? bytes : undefined;
}

/** Reads columns that a state points to. They are also missing if that state has just been replaced. */
export async function readColumns<T>(lake: ObjectStore, key: string, checksums: Checksums | undefined): Promise<T> {
  const bytes = await readChecked(lake, key, checksums);
  try {
    const value: unknown = bytes && decode(bytes);
    if (typeof value === 'object') return value as T;
  } catch {
    // A file without a checksum shows its damage only here.
  }
  throw new DamagedError(key);
}

// cbor-x documents useBuffer, but its types lack it.
const encoder = new Encoder({ useRecords: false }) as Encoder & { useBuffer(buffer: Buffer): void };

/** The buffer of the last finished write. Filling fresh memory is several times slower. */
let spareBuffer: Buffer | undefined;

/** Writes CBOR, which keeps typed arrays as their bytes, and returns the checksum. */
export async function writeColumns(lake: ObjectStore, key: string, value: unknown): Promise<number> {
  encoder.useBuffer(spareBuffer ?? Buffer.allocUnsafeSlow(1 << 16));
  spareBuffer = undefined;
  const bytes = encoder.encode(value);
  const checksum = crc32(bytes);
  await lake.write(key, bytes);
  spareBuffer = Buffer.from(bytes.buffer);
  return checksum;
}
