import { randomUUID } from 'node:crypto';
import { calendarOf } from '../../base/operating-day.ts';
import { lineChecksum } from '../../lake/driven-lines.ts';
import { lakeKeys } from '../../lake/layout.ts';
import { type ObjectStore, writeJson } from '../../lake/object-store.ts';
import { packColumns } from '../../lake/packed-columns.ts';
import type { RunState, Slice } from '../../lake/state.ts';
import { type Checksums, writeColumns } from '../../lake/work-files.ts';
import { missingDataCauses } from '../../method/checks/missing-data.ts';
import type { Placement } from '../../method/checks/place-run.ts';
import { encodeFlags } from '../../model/checks.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import type { RunId } from '../../model/uploads.ts';
import { RESULTS_REVISION } from '../results-revision.ts';
import type { PreparedRun } from './prepare-run.ts';

/** Some 20 MB. Later stages hold one part at a time. */
export const PART_ROWS = 1 << 17;

/** Writes a run's data under a new prefix, and points the slices of `days` at it. */
export async function writeSlices(
  lake: ObjectStore,
  id: RunId,
  { placement, measured, spans, ...source }: NonNullable<PreparedRun['result']>,
  days: string[],
  settings: Settings,
): Promise<Pick<RunState, 'dataPrefix' | 'missingData'>> {
  const requiredMask = encodeFlags(vehicleSettings(settings, id.vehicle).requiredChecks);
  const prefix = `${lakeKeys.runData(id)}${randomUUID()}/`;
  const { edges } = placement.match.trajectory;
  const causes = new Set<string>();
  for (const [index, { day, from, to, endUs }] of spans.entries()) {
    if (!days.includes(day)) continue;
    const parts: string[] = [];
    const checksums: Checksums = {};
    for (let start = from; start < to; start += PART_ROWS) {
      const samples = measured.samples(start, Math.min(start + PART_ROWS, to));
      for (const cause of missingDataCauses(samples, placement, start, requiredMask)) causes.add(cause);
      const key = `${prefix}samples-${start}.cbor`;
      parts.push(key);
      checksums[key] = await writeColumns(lake, key, packColumns(samples));
    }
    // A passage outside the recording goes to the nearest of its days.
    const passages = placement.passages.filter(
      ({ epochUs }) =>
        (index === 0 || epochUs >= spans[index - 1].endUs) && (index === spans.length - 1 || epochUs < endUs),
    );
    const slice: Slice = {
      ...source,
      run: id.run,
      revision: RESULTS_REVISION,
      samples: to - from,
      startedUs: placement.recording.epochUs[from],
      endedUs: placement.recording.epochUs[to - 1],
      calendar: calendarOf(settings),
      startMetres: measured.kilometrage[Math.max(0, from - 1)],
      lasting: measured.findings?.lasting,
      channels: channelCount(placement),
      parts,
      track: prefix,
      checksums,
      edgeIds: edges.map(({ id }) => id),
      lineChecksums: edges.map(lineChecksum),
      passages,
    };
    await writeJson(lake, lakeKeys.slice({ ...id, day }), slice);
  }
  return { dataPrefix: prefix, missingData: [...causes] };
}

/** A channel that is there at all counts, and so do balise passages. */
function channelCount({ recording, passages }: Placement): number {
  const { height, roll, pitch, yaw, yawRate, speed } = recording;
  const present = [height, roll, pitch, yaw, yawRate, speed].filter((values) => values.some(Number.isFinite));
  return present.length + Math.min(passages.length, 1);
}
