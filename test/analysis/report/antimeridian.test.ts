import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { splitAtAntimeridian } from '../../../shared/base/geometry/antimeridian.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { csv } from '../../support/straight-line.ts';

const pairs = (text) => text.split(', ').map((pair) => pair.split(' ').map(Number));

test('a triangle is cut where its sides cross 180°', () => {
  expect(splitAtAntimeridian(pairs('179 0, -177 0, 179 4, 179 0'))).toEqual([
    pairs('180 0, 180 3, 179 4, 179 0, 180 0'),
    pairs('-180 0, -177 0, -180 3, -180 0'),
  ]);
});

test('a cell across 180° has two narrow parts in the table, the exports and the report', async () => {
  const geometry = { type: 'LineString', coordinates: pairs('179.999 10, 180 10') };
  const lake = await lakeFrom({
    'settings.json': JSON.stringify({ h3Resolutions: [5] }),
    'maps/2020-01-01/track.geojson': JSON.stringify({
      type: 'FeatureCollection',
      features: [{ type: 'Feature', id: 'A', geometry }],
    }),
    'recordings/V/a.csv': csv('timestamp,latitude,longitude', [['2024-01-01T00:00:00Z', 10, 179.9999]]),
    'routes/V/a.csv': 'edge_id\nA\n',
  });
  const folder = scratchFolder();
  const written = async (name, ...command) => {
    expect((await railtruth([...command, '--lake', lake, '--out', join(folder, name)])).status).toBe(0);
    return readFileSync(join(folder, name), 'utf8');
  };
  const sidesOf = (rings) => rings.map((ring) => [...new Set(ring.map(([longitude]) => Math.round(longitude)))]);

  const { features } = JSON.parse(await written('cells.geojson', 'export', '--layer', 'cells'));
  expect(features[0].geometry.type).toBe('MultiPolygon');
  expect(sidesOf(features[0].geometry.coordinates.flat())).toEqual([[180], [-180]]);

  await written('cells.parquet', 'export', '--layer', 'cells');
  const [[table], [exported]] = await select(
    lake,
    'SELECT wkt::geometry::varchar AS wkt FROM cells',
    `SELECT geometry::varchar AS wkt FROM '${join(folder, 'cells.parquet')}'`,
  );
  expect(table.wkt).toMatch(/^MULTIPOLYGON/);
  expect(exported).toEqual(table);

  const { layers } = JSON.parse(/id="data"[^>]*>(.*)<\/script>/.exec(await written('report.html', 'report'))[1]);
  expect(sidesOf(layers['H3 cells, resolution 5'].map(([, ring]) => ring))).toEqual([[180], [-180]]);
});
