import { UserError } from '../base/errors.ts';
import { LAKE_MARKER_KEY } from './layout.ts';
import type { ObjectStore } from './object-store.ts';

/** Version 2 packs the samples in work/, and leaves the track's lines in the map. The files of version 1 are read as they are. */
const FORMAT_VERSION = 2;
const MARKER_TEXT = JSON.stringify({ formatVersion: FORMAT_VERSION });

/**
 * `earlier` is of an earlier format, and `foreign` is someone else's file.
 * `damaged` is what a power cut leaves of a marker: nothing, its start, or zeros.
 */
export type Marker = 'present' | 'earlier' | 'absent' | 'damaged' | 'foreign';

/** Looks at the file that marks a lake as ours. A lake of a later release is refused. */
export async function readMarker(lake: ObjectStore): Promise<Marker> {
  const bytes = await lake.read(LAKE_MARKER_KEY);
  if (!bytes) return 'absent';
  const text = new TextDecoder().decode(bytes).replaceAll('\0', '');
  const version = /^\s*\{[^]*"formatVersion"\s*:\s*(\d+)[^]*\}\s*$/.exec(text)?.[1];
  if (version === undefined) return MARKER_TEXT.startsWith(text.replace(/\d$/, '')) ? 'damaged' : 'foreign';
  if (Number(version) === FORMAT_VERSION) return 'present';
  if (Number(version) < FORMAT_VERSION) return 'earlier';
  throw new UserError(
    `The lake has format version ${version}, and this railtruth knows version ${FORMAT_VERSION}. Upgrade railtruth.`,
  );
}

export async function markLake(lake: ObjectStore): Promise<void> {
  if ((await readMarker(lake)) !== 'present') await lake.write(LAKE_MARKER_KEY, Buffer.from(MARKER_TEXT));
}
