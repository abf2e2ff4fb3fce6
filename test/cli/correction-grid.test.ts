import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { collectReport } from '../../shared/analysis/report/collect.ts';
import { openDuckDb } from '../../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { from, trackIn } from '../formats/coordinates/lines.ts';
import { railtruth } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { processed, select } from '../support/lake.ts';
import { ELLIPSOIDS, LONDON_GRID, ntv2File } from '../support/ntv2-files.ts';
import { csv } from '../support/straight-line.ts';

const TRACK = trackIn(4277, from([-0.2, 51.4]));
const GRID = ntv2File([LONDON_GRID], { from: ELLIPSOIDS.airy });

/** Northwards, on the line where the grid puts it. */
const RECORDING = csv(
  'timestamp,latitude,longitude',
  [1, 2, 3, 4, 5].map((i) => [`2025-03-01T10:00:0${i}Z`, 51.4005 + 0.00015 * i, -0.2016]),
);

async function doubtsOf(folder) {
  const lake = new FolderStore(folder);
  const engine = await openDuckDb(lake);
  const { verdict } = await collectReport(engine, { lake }, {}).finally(() => engine.close());
  return verdict.statements.filter(({ lead }) => lead.includes('metres off')).map(({ text }) => text);
}

test('the report doubts a map that lacks its grid, until the grid is added and the map is put right', async () => {
  const { uploads, lake } = await processed({
    'settings.json': '{"missingRoute": "infer", "requiredChecks": ["geometry"]}',
    'maps/2025-01-01/track.geojson': TRACK,
    // No run is on this one.
    'maps/2026-01-01/later.geojson': TRACK,
    'recordings/V/a.csv': RECORDING,
  });
  expect(await doubtsOf(lake)).toEqual([expect.stringMatching(/^maps\/2025-01-01\/track\.geojson: .*grid OSTN15/)]);

  writeFiles(uploads, { 'maps/2025-01-01/own.gsb': GRID });
  await runLocally(uploads, lake);
  const [[{ error }]] = await select(lake, 'SELECT max(abs(geometry_error)) AS error FROM points');
  expect([await doubtsOf(lake), error]).toEqual([[], expect.closeTo(0, 2)]);
});

test('check and init find the grid beside a file', async () => {
  const cwd = scratchFolder({ 'track.geojson': TRACK, 'OSTN15_NTv2_OSGBtoETRS.gsb': GRID, 'a.csv': RECORDING });
  expect(await railtruth(['check', 'track.geojson'], { cwd })).toEqual({
    status: 0,
    stdout: expect.stringContaining('transformation: the grid OSTN15_NTv2_OSGBtoETRS.gsb, good to 0.03 m'),
    stderr: '',
  });
  await railtruth(['init', 'uploads', '--map', 'track.geojson', '--recording', 'a.csv'], { cwd });
  expect(readFileSync(join(cwd, 'uploads/maps/2025-03-01/OSTN15_NTv2_OSGBtoETRS.gsb'))).toEqual(GRID);
});
