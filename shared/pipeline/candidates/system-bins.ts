// One system's rows in the small tables of a day.
import { lengthOf } from '../../base/geometry/polyline.ts';
import { unitVectors, type CellShape } from '../../method/availability/cell-shape.ts';
import { cellAt } from '../../method/availability/cells.ts';
import { ERROR_BINS, type SmallCandidateTable } from '../../model/candidate-tables.ts';
import type { ColumnData, RowBatch } from '../../model/row-batch.ts';
import type { Settings } from '../../model/settings.ts';
import type { EvaluatedSamples } from '../../truth/evaluation/figures.ts';
import type { Moments } from './moments.ts';
import { GroupSums, newSums, sumRows } from './tallies.ts';

const QUANTITIES = { along_track: 'alongTrack', cross_track: 'crossTrack', speed: 'speedError' } as const;

/** The last bin ends beyond any distance on Earth. */
const BIN_COUNT = 1400;
const BINS = Array.from({ length: BIN_COUNT }, (_, bin) => bin);
const LOG_RATIO = Math.log(ERROR_BINS.ratio);
const binOf = (error: number): number =>
  error <= ERROR_BINS.least ? 0 : Math.min(BIN_COUNT - 1, Math.ceil(Math.log(error / ERROR_BINS.least) / LOG_RATIO));

interface AreaBin {
  area: string | null;
  /** For each of `QUANTITIES`, the number of samples in each bin. */
  histograms: Uint32Array[];
}

interface SegmentBin {
  mapVersion: string;
  edgeId: string;
  index: number;
  edgeLength: number;
  /** Of its first row. */
  latitude: number;
  longitude: number;
}

function rowFor<Key, Group>(sums: GroupSums<Group>, rows: Map<Key, number>, key: Key, groupOf: () => Group): number {
  let row = rows.get(key);
  if (row === undefined) rows.set(key, (row = sums.addGroup(groupOf())));
  return row;
}

function markChanges(rows: Int32Array, changes: Uint8Array): void {
  for (let k = 1; k < rows.length; k++) if (rows[k] !== rows[k - 1]) changes[k] = 1;
}

export class SystemBins {
  private readonly areas = new GroupSums<AreaBin>();
  private readonly segments = new GroupSums<SegmentBin>();
  private readonly cells = new GroupSums<CellShape>();
  private readonly areaRows = new Map<string | null, number>();
  private readonly segmentRows = new Map<string, Map<number, number>>();
  private readonly cellRows = new Map<string, number>();
  private readonly settings: Settings;
  /** By run. */
  private readonly mapVersions: Map<string, string>;

  constructor(settings: Settings, mapVersions: Map<string, string>) {
    this.settings = settings;
    this.mapVersions = mapVersions;
  }

  /** Without `samples`, the rows are outages. */
  add(moments: Moments, samples?: EvaluatedSamples): void {
    const { places, measured } = moments;
    const vectors = unitVectors(places.latitude, places.longitude);
    const points = { latitude: places.latitude, longitude: places.longitude, vectors };
    const resolutions = [...new Set(this.settings.h3Resolutions)];
    const areaRows = this.areaRowsOf(moments);
    const tables: [Pick<GroupSums<unknown>, 'add'>, Int32Array][] = [
      [this.areas, areaRows],
      [this.segments, this.segmentRowsOf(moments)],
      ...resolutions.map((resolution): [GroupSums<CellShape>, Int32Array] => [
        this.cells,
        this.cellRowsOf(points, resolution),
      ]),
    ];
    // Neighbouring samples mostly share all their groups, so they are added up once for all tables.
    const changes = new Uint8Array(measured.length + 1).fill(1, -1);
    for (const [, rows] of tables) markChanges(rows, changes);
    const sums = newSums();
    for (let from = 0, to = 1; from < measured.length; from = to++) {
      while (!changes[to]) to++;
      sumRows(sums, moments, samples, from, to);
      for (let i = 0; i < tables.length; i++) if (tables[i][1][from] >= 0) tables[i][0].add(tables[i][1][from], sums);
    }
    Object.values(QUANTITIES).forEach((name, quantity) => {
      const errors = samples?.[name] ?? new Float64Array();
      for (let k = 0; k < errors.length; k++)
        if (!Number.isNaN(errors[k])) this.areas.groups[areaRows[k]].histograms[quantity][binOf(Math.abs(errors[k]))]++;
    });
  }

  /** They lack the columns `vehicle` and `system`. */
  batches(): Record<SmallCandidateTable, RowBatch> {
    const { segmentLength } = this.settings;
    const batchOf = <Group>(groups: Group[], of: Record<string, (group: Group) => unknown>, more = {}): RowBatch => ({
      length: groups.length,
      columns: {
        ...Object.fromEntries(Object.entries(of).map(([name, value]) => [name, groups.map(value) as ColumnData])),
        ...more,
      },
    });
    const bins = this.areas.groups.flatMap(({ area, histograms }) =>
      Object.keys(QUANTITIES).flatMap((quantity, i) =>
        BINS.filter((bin) => histograms[i][bin] > 0).map((bin) => ({ area, quantity, bin, count: histograms[i][bin] })),
      ),
    );
    const place = {
      latitude: ({ latitude }: CellShape | SegmentBin) => latitude,
      longitude: ({ longitude }: CellShape | SegmentBin) => longitude,
    };
    return {
      candidate_areas: batchOf(this.areas.groups, { area: ({ area }) => area }, this.areas.columns()),
      candidate_histograms: batchOf(bins, {
        area: ({ area }) => area,
        quantity: ({ quantity }) => quantity,
        error_up_to: ({ bin }) => ERROR_BINS.least * ERROR_BINS.ratio ** bin,
        sample_count: ({ count }) => count,
      }),
      candidate_segments: batchOf<SegmentBin>(
        this.segments.groups,
        {
          map_version: ({ mapVersion }) => mapVersion,
          edge_id: ({ edgeId }) => edgeId,
          segment_index: ({ index }) => index,
          from_position: ({ index }) => index * segmentLength,
          to_position: ({ index, edgeLength }) => Math.min((index + 1) * segmentLength, edgeLength),
          ...place,
        },
        this.segments.columns(),
      ),
      candidate_cells: batchOf<CellShape>(
        this.cells.groups,
        { resolution: ({ resolution }) => resolution, cell: ({ cell }) => cell, ...place },
        this.cells.columns(),
      ),
    };
  }

  private areaRowsOf({ areas }: Moments): Int32Array {
    const rows = new Int32Array(areas.length);
    const newBin = (area: string | null): AreaBin => ({
      area,
      histograms: Object.keys(QUANTITIES).map(() => new Uint32Array(BIN_COUNT)),
    });
    for (let k = 0; k < rows.length; k++) {
      const area = areas[k];
      rows[k] =
        k > 0 && area === areas[k - 1] ? rows[k - 1] : rowFor(this.areas, this.areaRows, area, () => newBin(area));
    }
    return rows;
  }

  private segmentRowsOf({ places, measured: { run } }: Moments): Int32Array {
    const { segmentLength } = this.settings;
    const { edgeId: ids, edgePosition, latitude, longitude } = places;
    const rows = new Int32Array(ids.length).fill(-1);
    for (let from = 0, to = 1; from < rows.length; from = to++) {
      while (to < rows.length && ids[to] === ids[from] && run[to] === run[from]) to++;
      const edge = run[from]?.map.edges.get(ids[from] ?? '');
      if (!edge) continue;
      const [mapVersion, edgeLength] = [this.mapVersions.get(run[from]?.id ?? '') ?? '', lengthOf(edge)];
      const ofEdge = this.segmentRows.get(mapVersion + edge.id) ?? new Map<number, number>();
      this.segmentRows.set(mapVersion + edge.id, ofEdge);
      const lastIndex = Math.max(0, Math.ceil(edgeLength / segmentLength) - 1);
      for (let k = from; k < to; k++) {
        const index = Math.max(0, Math.min(Math.floor(edgePosition[k] / segmentLength), lastIndex));
        let row = ofEdge.get(index);
        if (row === undefined) {
          const bin = {
            mapVersion,
            edgeId: edge.id,
            index,
            edgeLength,
            latitude: latitude[k],
            longitude: longitude[k],
          };
          ofEdge.set(index, (row = this.segments.addGroup(bin)));
        }
        rows[k] = row;
      }
    }
    return rows;
  }

  private cellRowsOf(points: Parameters<typeof cellAt>[1], resolution: number): Int32Array {
    const rows = new Int32Array(points.latitude.length).fill(-1);
    let last: CellShape | undefined;
    for (let k = 0, row = -1; k < rows.length; k++) {
      if (Number.isNaN(points.latitude[k])) continue;
      const shape = cellAt(last, points, k, resolution);
      if (shape !== last) row = rowFor(this.cells, this.cellRows, shape.cell, () => shape);
      last = shape;
      rows[k] = row;
    }
    return rows;
  }
}
