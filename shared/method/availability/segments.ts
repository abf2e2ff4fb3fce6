import { LRUCache } from 'lru-cache';
import { lengthOf, pointAt, type Polyline, segmentAt } from '../../base/geometry/polyline.ts';
import { wktPoint } from '../../base/geometry/wkt.ts';
import { compareText } from '../../base/text-order.ts';
import { CHECKS, STANDSTILL_SPEED } from '../../model/checks.ts';
import { LACKS_SATELLITES } from '../../model/fix-kinds.ts';
import { type ColumnData, repeated, type RowBatch } from '../../model/row-batch.ts';
import type { Settings } from '../../model/settings.ts';
import { type Verdicts, VERIFIED } from '../checks/integrity.ts';
import type { Samples } from '../checks/samples.ts';
import { BoundTallies } from './bounds.ts';
import { MapDifferences } from './differences.ts';
import { Passes } from './passes.ts';
import { Tallies } from './tally.ts';

/** An edge as one map draws it. */
export interface Course {
  edgeId: string;
  line: Polyline;
  mapVersion: string;
  mapFingerprint: string;
  /** Courses of one id share their rows only if this is the same. It fills a column of its own. */
  label: string | number | null;
  /** Narrows a segment, given from and to (m), to the part that counts. */
  clip?(from: number, to: number): [number, number];
}

/** Points on courses. One whose `edge` is -1 is passed over. */
export interface PlacedPoints extends Samples, Verdicts {
  /** The checks that count against a pass, if they are not those of `integrity`. */
  failures?: Uint8Array;
}

interface Bin {
  /** Its row in the tallies and in the passes. */
  row: number;
  index: number;
  /** From the latest map with which the segment was driven. */
  course: Course;
}

/** Turning vertices into text is slow, and the same segments are driven day after day, so their WKT is kept. */
const textsByMap = new LRUCache<string, Map<string, string[]>>({ max: 4, memoMethod: () => new Map() });

/** Counts points by segment of their edge. */
export class SegmentBins {
  private readonly segmentLength: number;
  private readonly railDistance: number;
  private readonly byEdge = new Map<string, Bin[]>();
  private readonly tallies = new Tallies();
  private readonly bounds = new BoundTallies();
  private readonly passes = new Passes();

  constructor({ segmentLength, railDistance }: Pick<Settings, 'segmentLength' | 'railDistance'>) {
    this.railDistance = railDistance;
    this.segmentLength = segmentLength;
  }

  /** The points that follow make new passes. */
  startRun(): void {
    this.passes.endRun();
  }

  /** `points.edge` is an index into `courses`. */
  add(courses: Course[], points: PlacedPoints): void {
    const rows = new Int32Array(points.edge.length).fill(-1);
    for (let i = 0; i < rows.length;)
      i = points.edge[i] < 0 ? i + 1 : this.findRowsOnEdge(courses[points.edge[i]], points, i, rows);
    this.count(rows, courses, points);
  }

  batch(vehicle: string, labelColumn: string): RowBatch {
    this.passes.endRun();
    const bins: Bin[] = [];
    for (const key of [...this.byEdge.keys()].sort(compareText)) this.byEdge.get(key)?.forEach((bin) => bins.push(bin));
    const rows = new Int32Array(bins.map(({ row }) => row));
    const spans = bins.map((bin) => this.spanOf(bin));
    return {
      length: bins.length,
      columns: {
        vehicle: repeated(vehicle, bins.length),
        edge_id: bins.map(({ course }) => course.edgeId),
        segment_index: bins.map(({ index }) => index),
        from_position: spans.map(([from]) => from),
        to_position: spans.map(([, to]) => to),
        wkt: { recurring: this.lineStrings(bins, spans) },
        ...this.tallies.columns(rows),
        ...this.passes.columns(rows),
        ...this.bounds.columns(rows),
        [labelColumn]: bins.map(({ course }) => course.label) as ColumnData,
      },
    };
  }

  /** Finds the rows of the points from `first` until the edge changes, and returns where that is. */
  private findRowsOnEdge(course: Course, points: PlacedPoints, first: number, rows: Int32Array): number {
    const { segmentLength } = this;
    const lastIndex = Math.max(0, Math.ceil(lengthOf(course.line) / segmentLength) - 1);
    const key = `${course.edgeId}\0${course.label}`;
    let bins = this.byEdge.get(key);
    if (!bins) this.byEdge.set(key, (bins = []));
    let i = first;
    for (let bin: Bin | undefined; i < rows.length && points.edge[i] === points.edge[first]; i++) {
      const index = Math.min(Math.floor(points.edgePosition[i] / segmentLength), lastIndex);
      if (bin?.index !== index) {
        bin = bins[index] ??= { row: this.addRow(), index, course };
        if (course.mapVersion > bin.course.mapVersion) bin.course = course;
      }
      rows[i] = bin.row;
    }
    return i;
  }

  private addRow(): number {
    this.passes.addRow();
    this.bounds.addRow();
    return this.tallies.addRow();
  }

  private count(rows: Int32Array, courses: Course[], points: PlacedPoints): void {
    const { integrity, status, bound, offRoute, fixKind, failures = integrity } = points;
    const errors = {
      errors: CHECKS.map(({ name }) => points.errors[name]),
      differences: new MapDifferences(points, failures, courses, this.railDistance),
    };
    for (let i = 0; i < rows.length; i++) {
      if (rows[i] < 0) continue;
      this.tallies.add(rows[i], integrity[i], status[i]);
      if (bound) this.bounds.add(rows[i], status[i] === VERIFIED ? bound[i] : NaN);
      // A coach that stands, or is off the route, says nothing about this segment's place on the map.
      if (points.atTrackEnd[i] || offRoute?.[i] || Math.abs(points.speed[i]) < STANDSTILL_SPEED) continue;
      this.passes.add(rows[i], failures[i], errors, i, fixKind ? LACKS_SATELLITES[fixKind[i]] : 0);
    }
  }

  private spanOf({ index, course }: Bin): [number, number] {
    const [from, to] = [index * this.segmentLength, Math.min((index + 1) * this.segmentLength, lengthOf(course.line))];
    return course.clip?.(from, to) ?? [from, to];
  }

  private lineStrings(bins: Bin[], spans: [number, number][]): string[] {
    let texts: string[] = [];
    return bins.map(({ index, course }, i) => {
      if (course.clip) return lineString(course.line, ...spans[i]);
      if (course !== bins[i - 1]?.course) {
        const ofMap = textsByMap.memo(`${course.mapFingerprint} ${this.segmentLength}`);
        ofMap.set(course.edgeId, (texts = ofMap.get(course.edgeId) ?? []));
      }
      return (texts[index] ??= lineString(course.line, ...spans[i]));
    });
  }
}

function lineString(line: Polyline, from: number, to: number): string {
  const points = [`LINESTRING (${wktPoint(...pointAt(line, from))}`];
  for (let i = segmentAt(line, from) + 1; line.position[i] < to; i++)
    points.push(wktPoint(line.longitude[i], line.latitude[i]));
  points.push(`${wktPoint(...pointAt(line, to))})`);
  return points.join(', ');
}
