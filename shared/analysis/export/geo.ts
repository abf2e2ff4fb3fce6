import { wktCoordinates } from '../../base/geometry/wkt.ts';
import { encodeParquet } from '../../formats/parquet/write.ts';
import { type ResultPage, type Row, rowsOf } from '../../lake/sql/engine.ts';
import { batchOfRows, type RowBatch } from '../../model/row-batch.ts';
import type { Column } from '../../model/tables.ts';

const WKB_CODES = { Point: 1, LineString: 2, Polygon: 3 };

function geometryOf({ wkt, track_longitude, track_latitude }: Row): {
  type: keyof typeof WKB_CODES;
  points: number[][];
} {
  if (typeof wkt !== 'string') return { type: 'Point', points: [[Number(track_longitude), Number(track_latitude)]] };
  return { type: wkt.startsWith('POLYGON') ? 'Polygon' : 'LineString', points: wktCoordinates(wkt) };
}

export async function* geoJsonChunks(pages: AsyncIterable<ResultPage>): AsyncGenerator<string> {
  yield '{"type":"FeatureCollection","features":[';
  let count = 0;
  for await (const page of pages) {
    yield rowsOf(page)
      .map((row) => {
        const { type, points } = geometryOf(row);
        const geometry = { type, coordinates: { Point: points[0], LineString: points, Polygon: [points] }[type] };
        return `${count++ ? ',' : ''}\n${JSON.stringify({ type: 'Feature', geometry, properties: { ...row, wkt: undefined } })}`;
      })
      .join('');
  }
  yield '\n]}\n';
}

function wkbOf(row: Row): Uint8Array {
  const { type, points } = geometryOf(row);
  const head = [WKB_CODES[type], ...{ Point: [], LineString: [points.length], Polygon: [1, points.length] }[type]];
  const littleEndian = Buffer.of(1);
  return Buffer.concat([
    littleEndian,
    Buffer.from(new Uint32Array(head).buffer),
    Buffer.from(new Float64Array(points.flat()).buffer),
  ]);
}

export function geoParquetChunks(pages: AsyncIterable<ResultPage>, columns: Column[]): AsyncGenerator<Uint8Array> {
  const plain = columns.filter(({ name }) => name !== 'wkt');
  async function* batches(): AsyncGenerator<RowBatch> {
    for await (const page of pages) {
      const rows = rowsOf(page);
      for (const row of rows) if (row.recorded_at) row.recorded_at = Date.parse(String(row.recorded_at));
      const batch = batchOfRows(plain, rows);
      yield { ...batch, columns: { ...batch.columns, geometry: rows.map(wkbOf) } };
    }
  }
  const geo = {
    version: '1.1.0',
    primary_column: 'geometry',
    columns: { geometry: { encoding: 'WKB', geometry_types: [] } },
  };
  return encodeParquet([...plain, { name: 'geometry', type: 'binary' }], batches(), {
    geo: JSON.stringify(geo),
  });
}
