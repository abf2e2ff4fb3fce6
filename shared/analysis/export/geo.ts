import { wktCoordinates, wktRings } from '../../base/geometry/wkt.ts';
import { encodeParquet } from '../../formats/parquet/write.ts';
import { type ResultPage, type Row, rowsOf } from '../../lake/sql/engine.ts';
import { batchOfRows, type RowBatch } from '../../model/row-batch.ts';
import type { Column } from '../../model/tables.ts';

type Geometry =
  | { type: 'Point'; coordinates: number[] }
  | { type: 'LineString'; coordinates: number[][] }
  | { type: 'Polygon'; coordinates: number[][][] }
  | { type: 'MultiPolygon'; coordinates: number[][][][] };

function geometryOf({ wkt, track_longitude, track_latitude }: Row): Geometry {
  if (typeof wkt !== 'string') return { type: 'Point', coordinates: [Number(track_longitude), Number(track_latitude)] };
  if (wkt.startsWith('LINESTRING')) return { type: 'LineString', coordinates: wktCoordinates(wkt) };
  const rings = wktRings(wkt);
  return rings.length === 1
    ? { type: 'Polygon', coordinates: rings }
    : { type: 'MultiPolygon', coordinates: rings.map((ring) => [ring]) };
}

export async function* geoJsonChunks(pages: AsyncIterable<ResultPage>): AsyncGenerator<string> {
  yield '{"type":"FeatureCollection","features":[';
  let count = 0;
  for await (const page of pages) {
    yield rowsOf(page)
      .map((row) => {
        const geometry = geometryOf(row);
        return `${count++ ? ',' : ''}\n${JSON.stringify({ type: 'Feature', geometry, properties: { ...row, wkt: undefined } })}`;
      })
      .join('');
  }
  yield '\n]}\n';
}

export function wkbOf({ type, coordinates }: Geometry): Uint8Array {
  const littleEndian = Buffer.of(1);
  const head = (...words: number[]): Buffer[] => [littleEndian, Buffer.from(new Uint32Array(words).buffer)];
  const doubles = (values: number[]): Buffer => Buffer.from(new Float64Array(values).buffer);
  switch (type) {
    case 'Point':
      return Buffer.concat([...head(1), doubles(coordinates)]);
    case 'LineString':
      return Buffer.concat([...head(2, coordinates.length), doubles(coordinates.flat())]);
    case 'Polygon':
      return Buffer.concat([...head(3, 1, coordinates[0].length), doubles(coordinates[0].flat())]);
    case 'MultiPolygon': {
      const parts = coordinates.map((polygon) => wkbOf({ type: 'Polygon', coordinates: polygon }));
      return Buffer.concat([...head(6, parts.length), ...parts]);
    }
  }
}

/** DuckDB's expression for `wkbOf` a track point. A cast to bits gives a double's big-endian bytes, which are then turned. */
export const POINT_WKB_SQL = String.raw`st_aswkb(st_geomfromwkb(
  '\x00\x00\x00\x00\x01'::blob || track_longitude::bit::blob || track_latitude::bit::blob))`;

export const GEOMETRY_COLUMN = { name: 'geometry', type: 'binary' } as const;

export const GEO_METADATA = {
  geo: JSON.stringify({
    version: '1.1.0',
    primary_column: GEOMETRY_COLUMN.name,
    columns: { geometry: { encoding: 'WKB', geometry_types: [] } },
  }),
};

export function geoParquetChunks(pages: AsyncIterable<ResultPage>, columns: Column[]): AsyncGenerator<Uint8Array> {
  const plain = columns.filter(({ name }) => name !== 'wkt');
  async function* batches(): AsyncGenerator<RowBatch> {
    for await (const page of pages) {
      const rows = rowsOf(page);
      for (const row of rows) if (row.recorded_at) row.recorded_at = Date.parse(String(row.recorded_at));
      const batch = batchOfRows(plain, rows);
      yield { ...batch, columns: { ...batch.columns, geometry: rows.map(geometryOf).map(wkbOf) } };
    }
  }
  return encodeParquet([...plain, GEOMETRY_COLUMN], batches(), GEO_METADATA);
}
