import { randomUUID } from 'node:crypto';
import type { Polyline } from '../../base/geometry/polyline.ts';
import type { DaySpan } from '../../base/operating-day.ts';
import { compareText } from '../../base/text-order.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import {
  ObjectChangedError,
  type ObjectStore,
  readColumns,
  readJson,
  type StoredObject,
  writeColumns,
  writeJson,
} from '../../lake/object-store.ts';
import type { Slice } from '../../lake/state.ts';
import { missingDataCauses } from '../../method/checks/missing-data.ts';
import { measureSamples, type Samples } from '../../method/checks/samples.ts';
import type { RunId } from '../../model/uploads.ts';
import type { PreparedRun } from './prepare-run.ts';

/** Some 20 MB. Later stages hold one part at a time. */
const PART_ROWS = 1 << 17;

/** Writes a run's data under a new prefix, and points each day's slice at it. */
export async function writeSlices(
  lake: ObjectStore,
  id: RunId,
  { placement, ...source }: NonNullable<PreparedRun['result']>,
  spans: DaySpan[],
  requiredMask: number,
): Promise<{ prefix: string; missingData: string[] }> {
  const prefix = `${lakeKeys.runData(id)}${randomUUID()}/`;
  const { edges } = placement.match.trajectory;
  const track = `${prefix}track.cbor`;
  await writeColumns(lake, track, joinLines(edges));
  const causes = new Set<string>();
  for (const [index, { day, from, to, endUs }] of spans.entries()) {
    const parts: string[] = [];
    for (let start = from; start < to; start += PART_ROWS) {
      const samples = measureSamples(placement, placement.model, start, Math.min(start + PART_ROWS, to));
      for (const cause of missingDataCauses(samples, placement, start, requiredMask)) causes.add(cause);
      parts.push(`${prefix}samples-${start}.cbor`);
      await writeColumns(lake, parts[parts.length - 1], samples);
    }
    // A passage outside the recording goes to the nearest of its days.
    const passages = placement.passages.filter(
      ({ epochUs }) =>
        (index === 0 || epochUs >= spans[index - 1].endUs) && (index === spans.length - 1 || epochUs < endUs),
    );
    const edgeIds = edges.map((edge) => edge.id);
    const slice: Slice = {
      ...source,
      run: id.run,
      samples: to - from,
      startedUs: placement.recording.epochUs[from],
      startMetres: placement.motion.kilometrage[Math.max(0, from - 1)],
      parts,
      track,
      edgeIds,
      passages,
    };
    await writeJson(lake, lakeKeys.slice({ ...id, day }), slice);
  }
  return { prefix, missingData: [...causes] };
}

export async function listSlices(lake: ObjectStore, id: DayId): Promise<StoredObject[]> {
  return (await lake.list(lakeKeys.slices(id))).filter(({ key }) => key.endsWith('.json'));
}

/** In the order of the day, so that no result depends on the order of uploads. */
export async function readSlices(lake: ObjectStore, objects: StoredObject[]): Promise<Slice[]> {
  const slices = await Promise.all(
    objects.map(async ({ key }) => (await readJson<Slice>(lake, key)) ?? Promise.reject(new ObjectChangedError(key))),
  );
  return slices.sort((a, b) => a.startedUs - b.startedUs || compareText(a.run, b.run));
}

/** A day of up to this many samples stays in memory, since it is read twice by the integrity stage and once by the aggregate stage. */
const KEPT_SAMPLES = 4 * PART_ROWS;

/** Reads the parts of one day's slices. */
export class DayParts {
  /** The parts of the last day that was read, by key. They cannot go stale, since a new result gets new keys. */
  private static kept = new Map<string, Samples>();
  readonly samples: number;
  private readonly lake: ObjectStore;

  constructor(lake: ObjectStore, slices: Slice[]) {
    this.lake = lake;
    this.samples = slices.reduce((sum, slice) => sum + slice.samples, 0);
    const keys = new Set(slices.flatMap(({ parts }) => parts));
    DayParts.kept = new Map([...DayParts.kept].filter(([key]) => keys.has(key)));
  }

  async *of(slice: Slice): AsyncGenerator<Samples> {
    for (const key of slice.parts) {
      const samples = DayParts.kept.get(key) ?? (await readColumns<Samples>(this.lake, key));
      if (this.samples <= KEPT_SAMPLES) DayParts.kept.set(key, samples);
      yield samples;
    }
  }
}

/** Lines end to end: a few long arrays are stored much faster than many short ones. */
interface JoinedLines extends Polyline {
  starts: number[];
}

function joinLines(lines: Polyline[]): JoinedLines {
  const starts = [0];
  for (const { position } of lines) starts.push(starts[starts.length - 1] + position.length);
  const join = (name: keyof Polyline): Float64Array => {
    const values = new Float64Array(starts[lines.length]);
    lines.forEach((line, i) => values.set(line[name], starts[i]));
    return values;
  };
  return { starts, longitude: join('longitude'), latitude: join('latitude'), position: join('position') };
}

/** The lines of a slice's `edgeIds`. */
export async function readTrack(lake: ObjectStore, slice: Slice): Promise<Polyline[]> {
  const { starts, longitude, latitude, position } = await readColumns<JoinedLines>(lake, slice.track);
  return slice.edgeIds.map((_, i) => ({
    longitude: longitude.subarray(starts[i], starts[i + 1]),
    latitude: latitude.subarray(starts[i], starts[i + 1]),
    position: position.subarray(starts[i], starts[i + 1]),
  }));
}
