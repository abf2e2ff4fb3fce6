import { LRUCache } from 'lru-cache';
import { CHECKS, STANDSTILL_SPEED } from '../checks/checks.ts';
import type { Verdicts } from '../checks/integrity.ts';
import type { Samples } from '../checks/samples.ts';
import { lengthOf, pointAt, type Polyline, segmentAt } from '../geometry/polyline.ts';
import { wktPoint } from '../geometry/wkt.ts';
import type { Slice } from '../stages/state.ts';
import { compareText } from '../storage/object-store.ts';
import { repeated, type RowBatch } from '../tables/arrow.ts';
import { addToTally, newTally, type Tally, tallyColumns } from './tally.ts';

interface Bin {
  edgeId: string;
  index: number;
  line: Polyline;
  /** The slice whose map gave `line`. */
  source: Slice;
  tally: Tally;
  passes: Pass[];
}

/** One run's moving points on one segment. */
interface Pass {
  slice: Slice;
  points: number;
  /** Per check, the number of violations and then the sum of their absolute errors. Absent without any. */
  violations?: number[];
}

/** The same segments are driven day after day, and printing their vertices is dear. */
const courses = new LRUCache<string, string[]>({ max: 30_000 });

/** Counts points by segment of their edge. */
export class SegmentBins {
  private readonly segmentLength: number;
  private readonly byEdge = new Map<string, Bin[]>();

  constructor(segmentLength: number) {
    this.segmentLength = segmentLength;
  }

  add(slice: Slice, lines: Polyline[], samples: Samples, { integrity, status }: Verdicts): void {
    let bin: Bin | undefined;
    for (let i = 0, edge = -1, lastIndex = 0; i < samples.length; i++) {
      if (samples.edge[i] !== edge) {
        edge = samples.edge[i];
        lastIndex = Math.max(0, Math.ceil(lengthOf(lines[edge]) / this.segmentLength) - 1);
        bin = undefined;
      }
      const index = Math.min(Math.floor(samples.edgePosition[i] / this.segmentLength), lastIndex);
      if (bin?.index !== index) bin = this.binFor(slice, slice.edgeIds[edge], lines[edge], index);
      addToTally(bin.tally, integrity[i], status[i]);

      // A standing coach, or one beyond the end of the track, says nothing about this segment's place on the map.
      if (samples.atTrackEnd[i] || Math.abs(samples.speed[i]) < STANDSTILL_SPEED) continue;
      if (bin.passes.at(-1)?.slice !== slice) bin.passes.push({ slice, points: 0 });
      const pass = bin.passes[bin.passes.length - 1];
      pass.points++;
      for (let check = 0; integrity[i] >> check; check++) {
        if (!((integrity[i] >> check) & 1)) continue;
        pass.violations ??= new Array<number>(2 * CHECKS.length).fill(0);
        pass.violations[2 * check]++;
        pass.violations[2 * check + 1] += Math.abs(samples.errors[CHECKS[check].name][i]);
      }
    }
  }

  batch(vehicle: string): RowBatch {
    const bins = [...this.byEdge].sort(([a], [b]) => compareText(a, b)).flatMap(([, some]) => some.flat());
    const failures = CHECKS.flatMap(({ name }, check) => {
      const failed = new Int32Array(bins.length);
      const errorSum = new Float64Array(bins.length);
      bins.forEach(({ passes }, row) => {
        for (const { points, violations } of passes) {
          if (!violations || 3 * violations[2 * check] < points) continue;
          failed[row]++;
          errorSum[row] += violations[2 * check + 1] / violations[2 * check];
        }
      });
      return [[`${name}_failed_passes`, failed] as const, [`${name}_error_sum`, errorSum] as const];
    });
    return {
      length: bins.length,
      columns: {
        vehicle: repeated(vehicle, bins.length),
        edge_id: bins.map(({ edgeId }) => edgeId),
        segment_index: bins.map(({ index }) => index),
        from_position: bins.map(({ index }) => index * this.segmentLength),
        to_position: bins.map((bin) => this.endOf(bin)),
        wkt: bins.map((bin) => this.courseOf(bin)),
        ...tallyColumns(bins),
        pass_count: bins.map(({ passes }) => passes.length),
        ...Object.fromEntries<ArrayLike<number>>(failures),
      },
    };
  }

  private binFor(source: Slice, edgeId: string, line: Polyline, index: number): Bin {
    const bins = this.byEdge.get(edgeId) ?? [];
    this.byEdge.set(edgeId, bins);
    const bin = (bins[index] ??= { edgeId, index, line, source, tally: newTally(), passes: [] });
    return source.mapVersion > bin.source.mapVersion ? Object.assign(bin, { line, source }) : bin;
  }

  private endOf({ index, line }: Bin): number {
    return Math.min((index + 1) * this.segmentLength, lengthOf(line));
  }

  private courseOf(bin: Bin): string {
    const key = `${bin.source.mapFingerprint} ${this.segmentLength} ${bin.edgeId}`;
    let known = courses.get(key);
    if (!known) courses.set(key, (known = []));
    return (known[bin.index] ??= lineString(bin.line, bin.index * this.segmentLength, this.endOf(bin)));
  }
}

function lineString(line: Polyline, from: number, to: number): string {
  const points = [wktPoint(...pointAt(line, from))];
  for (let i = segmentAt(line, from) + 1; line.position[i] < to; i++)
    points.push(wktPoint(line.longitude[i], line.latitude[i]));
  points.push(wktPoint(...pointAt(line, to)));
  return `LINESTRING (${points.join(', ')})`;
}
