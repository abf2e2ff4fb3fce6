import { createHash } from 'node:crypto';
import { compareText } from '../base/text-order.ts';
import type { RunFiles } from '../lake/find-uploads.ts';
import type { StoredObject } from '../lake/object-store.ts';
import type { IntegrityState } from '../lake/state.ts';
import { mapSettings } from '../model/map-settings.ts';
import { type Settings, vehicleSettings } from '../model/settings.ts';
import { RESULTS_REVISION } from './results-revision.ts';

/** A hash of the inputs of a unit of work. While it stays the same, the work need not be done again. */
export function fingerprintOf(...inputs: unknown[]): string {
  return createHash('sha256')
    .update(JSON.stringify([RESULTS_REVISION, inputs], withSortedKeys))
    .digest('hex')
    .slice(0, 32);
}

/** The order in which settings are written, or defaults filled in, changes nothing. */
function withSortedKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareText(a, b)));
}

/** Of one map's files and settings. The offset of another map changes nothing. */
export function mapFingerprint(files: StoredObject[], settings: Settings): string {
  const own = Object.entries(settings.mapOffset ?? {}).find(([day]) => files[0].key.startsWith(`maps/${day}/`));
  return fingerprintOf(files, { ...mapSettings(settings), mapOffset: own?.[1] });
}

/** Of a run's files alone. A copy under another Unicode form is the same file. */
export function filesFingerprint(files: RunFiles): string {
  return fingerprintOf(
    Object.values(files).map((objects) => objects.map(({ key, version }) => [key.normalize(), version])),
  );
}

/** Of a run's files, given by their fingerprint, and of the settings that the preprocess stage uses. */
export function runFingerprint(files: string | undefined, settings: Settings, vehicle: string): string {
  // Settings that only other stages use, or that the vehicle's own repeat, are blanked. A new one counts unless listed.
  const blank = {
    sigmaCaps: 0,
    requiredChecks: 0,
    method: 0,
    alongTrackLimit: 0,
    vehicles: 0,
    segmentLength: 0,
    h3Resolutions: 0,
    refusedFixKinds: undefined,
    frozenBefore: undefined,
    mapOffset: undefined,
    candidates: undefined,
  };
  const own = { ...vehicleSettings(settings, vehicle), sigmaCaps: 0, refusedFixKinds: undefined };
  return fingerprintOf(files, { ...settings, ...blank }, own);
}

export function integrityFingerprint(slicesFingerprint: string, settings: Settings, vehicle: string): string {
  const { sigmaCaps, requiredChecks, alongTrackLimit, refusedFixKinds = [] } = vehicleSettings(settings, vehicle);
  return fingerprintOf(slicesFingerprint, sigmaCaps, requiredChecks, alongTrackLimit, ...refusedFixKinds);
}

export function aggregateFingerprint(integrity: IntegrityState, { segmentLength, h3Resolutions }: Settings): string {
  return fingerprintOf(integrity.fingerprint, segmentLength, h3Resolutions);
}
