import { LRUCache } from 'lru-cache';
import { lengthOf, pointAt, type Polyline, segmentAt } from '../../base/geometry/polyline.ts';
import { wktPoint } from '../../base/geometry/wkt.ts';
import { compareText } from '../../base/text-order.ts';
import { CHECKS, STANDSTILL_SPEED } from '../../model/checks.ts';
import { repeated, type RowBatch } from '../../model/row-batch.ts';
import type { Verdicts } from '../checks/integrity.ts';
import type { Samples } from '../checks/samples.ts';
import { Passes } from './passes.ts';
import { Tallies } from './tally.ts';

/** The edges that one run drove, and the map that they are from. */
export interface DrivenEdges {
  mapVersion: string;
  mapFingerprint: string;
  edgeIds: string[];
}

/** An edge as one map draws it. */
interface Course {
  mapVersion: string;
  line: Polyline;
  /** The WKT of those of its segments that were needed so far. */
  texts: string[];
}

interface Bin {
  /** Its row in the tallies and in the passes. */
  row: number;
  edgeId: string;
  index: number;
  /** From the latest map with which the segment was driven. */
  course: Course;
}

/** Turning vertices into text is slow, and the same segments are driven day after day, so their WKT is kept. */
const textsByMap = new LRUCache<string, Map<string, string[]>>({ max: 2 });

/** Counts points by segment of their edge. */
export class SegmentBins {
  private readonly segmentLength: number;
  private readonly byEdge = new Map<string, Bin[]>();
  private readonly tallies = new Tallies();
  private readonly passes = new Passes();
  private run: DrivenEdges | undefined;
  private textsByEdge = new Map<string, string[]>();

  constructor(segmentLength: number) {
    this.segmentLength = segmentLength;
  }

  /** The parts of one run must follow each other. */
  add(run: DrivenEdges, lines: Polyline[], samples: Samples, verdicts: Verdicts): void {
    if (run !== this.run) this.startRun(run);
    const rows = new Int32Array(samples.length);
    for (let i = 0; i < samples.length;) i = this.findRowsOnEdge(run, lines, samples, i, rows);
    this.count(rows, samples, verdicts);
  }

  batch(vehicle: string): RowBatch {
    this.passes.endRun();
    const bins: Bin[] = [];
    for (const edgeId of [...this.byEdge.keys()].sort(compareText))
      this.byEdge.get(edgeId)?.forEach((bin) => bins.push(bin));
    const rows = new Int32Array(bins.map(({ row }) => row));
    return {
      length: bins.length,
      columns: {
        vehicle: repeated(vehicle, bins.length),
        edge_id: bins.map(({ edgeId }) => edgeId),
        segment_index: bins.map(({ index }) => index),
        from_position: bins.map(({ index }) => index * this.segmentLength),
        to_position: bins.map((bin) => this.endOf(bin)),
        wkt: bins.map((bin) => (bin.course.texts[bin.index] ??= this.lineString(bin))),
        ...this.tallies.columns(rows),
        ...this.passes.columns(rows),
      },
    };
  }

  private startRun(run: DrivenEdges): void {
    this.passes.endRun();
    this.run = run;
    const key = `${run.mapFingerprint} ${this.segmentLength}`;
    this.textsByEdge = textsByMap.get(key) ?? new Map();
    textsByMap.set(key, this.textsByEdge);
  }

  /** Finds the rows of the samples from `first` until the edge changes, and returns where that is. */
  private findRowsOnEdge(
    run: DrivenEdges,
    lines: Polyline[],
    samples: Samples,
    first: number,
    rows: Int32Array,
  ): number {
    const { segmentLength } = this;
    const edge = samples.edge[first];
    const edgeId = run.edgeIds[edge];
    let texts = this.textsByEdge.get(edgeId);
    if (!texts) this.textsByEdge.set(edgeId, (texts = []));
    const course = { mapVersion: run.mapVersion, line: lines[edge], texts };
    const lastIndex = Math.max(0, Math.ceil(lengthOf(course.line) / segmentLength) - 1);
    let bins = this.byEdge.get(edgeId);
    if (!bins) this.byEdge.set(edgeId, (bins = []));
    let i = first;
    for (let bin: Bin | undefined; i < rows.length && samples.edge[i] === edge; i++) {
      const index = Math.min(Math.floor(samples.edgePosition[i] / segmentLength), lastIndex);
      if (bin?.index !== index) {
        bin = bins[index] ??= { row: this.addRow(), edgeId, index, course };
        if (course.mapVersion > bin.course.mapVersion) bin.course = course;
      }
      rows[i] = bin.row;
    }
    return i;
  }

  private addRow(): number {
    this.passes.addRow();
    return this.tallies.addRow();
  }

  private count(rows: Int32Array, samples: Samples, { integrity, status }: Verdicts): void {
    const errors = CHECKS.map(({ name }) => samples.errors[name]);
    for (let i = 0; i < rows.length; i++) {
      this.tallies.add(rows[i], integrity[i], status[i]);
      // A standing coach, or one beyond the end of the track, says nothing about this segment's place on the map.
      if (samples.atTrackEnd[i] || Math.abs(samples.speed[i]) < STANDSTILL_SPEED) continue;
      this.passes.add(rows[i], integrity[i], errors, i);
    }
  }

  private endOf({ index, course }: Bin): number {
    return Math.min((index + 1) * this.segmentLength, lengthOf(course.line));
  }

  private lineString(bin: Bin): string {
    const { line } = bin.course;
    const [from, to] = [bin.index * this.segmentLength, this.endOf(bin)];
    const points = [`LINESTRING (${wktPoint(...pointAt(line, from))}`];
    for (let i = segmentAt(line, from) + 1; line.position[i] < to; i++)
      points.push(wktPoint(line.longitude[i], line.latitude[i]));
    points.push(`${wktPoint(...pointAt(line, to))})`);
    return points.join(', ');
  }
}
