// The rows of the integrity stage's two tables.
import { unknownColumn } from '../../base/columns.ts';
import type { Slice } from '../../lake/state.ts';
import { type Criteria, FLAG_COUNTS, judgeSamples } from '../../method/checks/integrity.ts';
import type { Samples } from '../../method/checks/samples.ts';
import { CHECKS, encodeFlags, type PerCheck, STATUSES } from '../../model/checks.ts';
import { FIX_KIND_BY_CODE } from '../../model/fix-kinds.ts';
import { batchOfRows, repeated, type RowBatch } from '../../model/row-batch.ts';
import { TABLES } from '../../model/tables.ts';
import type { DaySamples } from './day-samples.ts';

export function thresholdBatch(vehicle: string, { thresholds }: Criteria, caps: PerCheck<number>): RowBatch {
  const rows = CHECKS.map(({ name }) => ({ vehicle, check_name: name, ...thresholds[name], cap: caps[name] }));
  return batchOfRows(TABLES.thresholds.columns, rows);
}

export async function* pointBatches(vehicle: string, day: DaySamples, criteria: Criteria): AsyncGenerator<RowBatch> {
  for (const slice of day.slices)
    for await (const { samples } of day.of(slice)) yield pointBatch(vehicle, slice, samples, criteria);
}

function pointBatch(vehicle: string, slice: Slice, samples: Samples, criteria: Criteria): RowBatch {
  const { length, latitude, longitude, height, speed, roll, pitch, yaw, curvature, kilometrage, skipped } = samples;
  const { integrity, status, fixRefused, bound, boundFailed } = judgeSamples(samples, criteria);
  const unknown = unknownColumn(bound ? 0 : length);
  const zeros = new Uint8Array(length);
  const derived = {
    recordedAt: new Float64Array(length),
    flagCount: new Float64Array(length),
    missing: new Float64Array(length),
  };
  derive(samples, integrity, encodeFlags(criteria.requiredChecks), derived);
  return {
    length,
    columns: {
      ...{ latitude, longitude, height, speed, roll, pitch, yaw, curvature, kilometrage, integrity, skipped },
      ...Object.fromEntries(CHECKS.map(({ name }) => [`${name}_error`, samples.errors[name]])),
      vehicle: repeated(vehicle, length),
      run_id: repeated(slice.run, length),
      recorded_at: derived.recordedAt,
      epoch_us: samples.epochUs,
      edge_id: { values: slice.edgeIds, codes: samples.edge },
      edge_position: samples.edgePosition,
      along_edge: samples.alongEdge,
      track_latitude: samples.trackLatitude,
      track_longitude: samples.trackLongitude,
      flag_count: derived.flagCount,
      status: { values: STATUSES, codes: status },
      running_backwards: samples.backwards,
      missing: derived.missing,
      balise_failed: samples.baliseFailed,
      bound_failed: boundFailed ?? unknown,
      along_track_correction: samples.alongTrackCorrection ?? unknown,
      along_track_bound: bound ?? unknown,
      fix_refused: fixRefused ?? zeros,
      fix_kind: { values: FIX_KIND_BY_CODE, codes: samples.fixKind ?? zeros },
    },
  };
}

function derive(
  { epochUs, lacking }: Samples,
  integrity: Uint8Array,
  required: number,
  { recordedAt, flagCount, missing }: Record<'recordedAt' | 'flagCount' | 'missing', Float64Array>,
): void {
  for (let i = 0; i < integrity.length; i++) {
    recordedAt[i] = Math.floor(epochUs[i] / 1000);
    flagCount[i] = FLAG_COUNTS[integrity[i]];
    missing[i] = lacking[i] & required;
  }
}
