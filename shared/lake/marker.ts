// lake.json marks a lake as ours, and holds what the lake must remember when its uploads are gone.
import * as z from 'zod';
import { UserError } from '../base/errors.ts';
import { isDay } from '../base/operating-day.ts';
import { VERSION } from '../base/version.ts';
import { LAKE_MARKER_KEY, MARKER_COPY_KEY } from './layout.ts';
import { type ObjectStore, writeJson } from './object-store.ts';
import { readState } from './work-files.ts';

/** Version 3 has the memory below and the tables' manifests. The files of versions 1 and 2 are read as they are. */
const FORMAT_VERSION = 3;
const MARKER_START = '{"formatVersion":';

const memorySchema = z.object({
  /** The version of railtruth that last worked on the lake. */
  writtenBy: z.string(),
  /** The bucket of the uploads from which the lake was made. A folder has none. */
  bucket: z.string().optional(),
  /** Whether those uploads had a settings.json. */
  hasSettings: z.boolean(),
  /** They have been found empty since, so what is in them now may be only a part. */
  wasEmptied: z.boolean().optional(),
  /** What the settings last said of it. */
  frozenBefore: z.string().refine(isDay).optional(),
});

export type LakeMemory = z.output<typeof memorySchema>;

/**
 * `earlier` is of an earlier format, and `foreign` is someone else's file.
 * `damaged` is what a power cut leaves of a marker: nothing, its start, or zeros.
 */
export type Marker = 'present' | 'earlier' | 'absent' | 'damaged' | 'foreign';

/** Looks at the file that marks a lake as ours. A lake of a later release is refused. */
export async function readMarker(lake: ObjectStore): Promise<Marker> {
  const bytes = await lake.read(LAKE_MARKER_KEY);
  if (!bytes) return 'absent';
  const [text] = new TextDecoder().decode(bytes).split('\0');
  const version = /^\s*\{[^]*"formatVersion"\s*:\s*(\d+)[^]*\}\s*$/.exec(text)?.[1];
  if (version === undefined) return MARKER_START.startsWith(text.slice(0, MARKER_START.length)) ? 'damaged' : 'foreign';
  if (Number(version) === FORMAT_VERSION) return 'present';
  if (Number(version) < FORMAT_VERSION) return 'earlier';
  throw new UserError(
    `The lake has format version ${version}, and this railtruth knows version ${FORMAT_VERSION}. Upgrade railtruth.`,
  );
}

/** Undefined for a new lake, and for one of an earlier format. */
export async function readMemory(lake: ObjectStore): Promise<LakeMemory | undefined> {
  return (await readState(lake, LAKE_MARKER_KEY, memorySchema)) ?? readState(lake, MARKER_COPY_KEY, memorySchema);
}

/** Writes the marker and its copy, unless they say this already. Tells whether it wrote either. */
export async function markLake(lake: ObjectStore, facts: Omit<LakeMemory, 'writtenBy'>): Promise<boolean> {
  await readMarker(lake);
  const memory = memorySchema.parse({ ...facts, writtenBy: VERSION });
  let hasWritten = false;
  for (const key of [LAKE_MARKER_KEY, MARKER_COPY_KEY]) {
    if (JSON.stringify(await readState(lake, key, memorySchema)) === JSON.stringify(memory)) continue;
    await writeJson(lake, key, { formatVersion: FORMAT_VERSION, ...memory });
    hasWritten = true;
  }
  return hasWritten;
}
