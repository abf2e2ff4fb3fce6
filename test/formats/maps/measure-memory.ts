// Compiles simulated maps near each limit, and prints the peak memory: node test/formats/maps/measure-memory.ts [case…]
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readdirSync, rmSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { localFile } from '../../../shared/runtime/local/local-file.ts';
import { readMapFolder } from '../../../shared/formats/maps/map-folder.ts';
import { writeMap } from '../../../shared/lake/compiled-map.ts';
import { resolveSettings } from '../../../shared/model/settings.ts';
import { geoPackage } from '../../support/gis-files.ts';
import { ifcFile } from '../../support/ifc-files.ts';
import { pbfBlock, pbfHeader } from '../../support/osm-files.ts';

/** A heap that may fill the function, so that garbage is collected as late as it could be there. */
const NODE_FLAGS = ['--max-old-space-size=1843', '--max-semi-space-size=102'];

const range = (length, make) => Array.from({ length }, (_, i) => make(i));

function write(path, head, count, piece, tail = '') {
  const file = openSync(path, 'w');
  writeSync(file, head);
  for (let i = 0; i < count; i++) writeSync(file, piece(i));
  writeSync(file, tail);
  closeSync(file);
}

/** Edges join end to start, in rows. Their vertices are 7.6 m apart. */
const course = (edge, vertices) => {
  const perRow = Math.ceil(20_000 / vertices);
  return range(vertices, (i) => [
    (80_000 + (edge % perRow) * (vertices - 1) + i) / 1e4,
    (47_000 + Math.floor(edge / perRow)) / 1e3,
    400,
  ]);
};
const geoJson = (folder, edges, vertices) =>
  write(
    join(folder, 'a.geojson'),
    '{"features":[',
    edges,
    (i) =>
      (i ? ',' : '') +
      JSON.stringify({ id: `edge-${i}`, geometry: { type: 'LineString', coordinates: course(i, vertices) } }),
    ']}',
  );

const CASES = {
  /** 100 million nodes and 10 million roads, around 325,000 ways of track. */
  country(folder) {
    const [nodes, roads, tracks, size] = [100e6, 10e6, 325_000, 8000];
    const trackNode = (i) => 30 * i + 1;
    const node = (id) => {
      const i = Math.floor(id / 30);
      return { id, x: 6 + (i % 10_000) * 0.00057, y: 48 + Math.floor(i / 10_000) * 0.0002 };
    };
    const road = (i) => ({ id: 1e6 + i, nodes: range(8, (k) => 10 * i + k), tags: { highway: 'service' } });
    // Every sixth way is a crossover, which splits two others.
    const track = (i) => {
      const first = 10 * (i - Math.floor(i / 6));
      const way =
        i % 6 === 5 ? [first - 5, first + 9_996] : range(first % 10_000 === 9_990 ? 10 : 11, (k) => first + k);
      return { id: i + 1, nodes: way.map(trackNode), tags: { railway: 'rail' } };
    };
    const [nodeBlocks, wayBlocks] = [nodes / size, roads / size];
    const perBlock = tracks / wayBlocks;
    write(join(folder, 'a.osm.pbf'), pbfHeader(), nodeBlocks + wayBlocks, (block) => {
      const b = block - nodeBlocks;
      return b < 0
        ? pbfBlock({ nodes: range(size, (i) => node(block * size + i)) })
        : pbfBlock({
            ways: [...range(size, (i) => road(b * size + i)), ...range(perBlock, (i) => track(b * perBlock + i))],
          });
    });
  },
  edges: (folder) => geoJson(folder, 382_000, 6),
  points: (folder) => geoJson(folder, 1590, 10_000),
  rows(folder) {
    geoJson(folder, 800, 2);
    write(join(folder, 'f.csv'), 'edge_id,position,latitude,longitude,cant,gradient,radius,azimuth\n', 595, (edge) =>
      range(10_000, (i) => `edge-${edge},${i / 1000},47.0000001,8.0000001,100,12.5,1200,90.1\n`).join(''),
    );
  },
  balises(folder) {
    geoJson(folder, 1, 2);
    write(join(folder, 'b.csv'), 'balise_id,edge_id,position\n', 199, (k) =>
      range(10_000, (i) => `balise-${k}-${i},edge-0,1\n`).join(''),
    );
  },
  landxml(folder) {
    const line = (x, y) => `<Line length="100" dir="0"><Start>${y} ${x}</Start><End>${y + 100} ${x}</End></Line>`;
    write(
      join(folder, 'a.xml'),
      '<LandXML><CoordinateSystem epsgCode="25832"/><Alignments>',
      5,
      (k) =>
        `<Alignment name="A${k}"><CoordGeom>${range(34_000, (i) => line(5e5 + 10 * k, 3e6 + 100 * i)).join('\n')}</CoordGeom></Alignment>`,
      '</Alignments></LandXML>',
    );
  },
  ifc(folder) {
    const alignment = (k) => ({
      name: `A${k}`,
      plan: range(1000, (i) => [100 * i, 10 * k, 0, 0, 0, 100, '$', 'LINE']),
    });
    writeFileSync(join(folder, 'a.ifc'), ifcFile(range(205, alignment)));
  },
  async 'zipped-geopackage'(folder) {
    const lines = range(240_000, (i) => ({
      get parts() {
        return [course(i, 11)];
      },
      properties: { id: `edge-${i}`, note: 'x'.repeat(600) },
    }));
    const bytes = await geoPackage({ track: lines });
    writeFileSync(
      join(folder, 'a.zip'),
      zipSync({ 'a.gpkg': [bytes, { level: 1 }], 'b.bin': [Buffer.alloc(165 << 20), { level: 0 }] }),
    );
  },
};

async function compile(folder) {
  const files = await Promise.all(readdirSync(folder).map((name) => localFile(join(folder, name))));
  const map = await readMapFolder(files, resolveSettings({ featuresFromLine: true }));
  await writeMap({ write: async () => {} }, '', map);
  const km = Math.round(map.edges.reduce((sum, { position }) => sum + position.at(-1), 0) / 1000);
  console.log(
    `${map.edges.length} edges, ${km} km, ${Math.round(process.resourceUsage().maxRSS / 1024)} MB at most, ${Math.round(process.uptime())} s`,
  );
}

const [first, ...rest] = process.argv.slice(2);
if (first === '--write') await CASES[rest[1]](rest[0]);
else if (first === '--compile') await compile(rest[0]);
else {
  for (const name of first ? [first, ...rest] : Object.keys(CASES)) {
    const folder = mkdtempSync(join(tmpdir(), 'railtruth-memory-'));
    // Each step has a process of its own, since a child's peak starts from the size of its parent.
    spawnSync(process.execPath, [import.meta.filename, '--write', folder, name], { stdio: 'inherit' });
    const bytes = readdirSync(folder).reduce((sum, file) => sum + statSync(join(folder, file)).size, 0);
    process.stdout.write(`${name} (${Math.round(bytes / 2 ** 20)} MB): `);
    spawnSync(process.execPath, [...NODE_FLAGS, import.meta.filename, '--compile', folder], { stdio: 'inherit' });
    rmSync(folder, { recursive: true });
  }
}
