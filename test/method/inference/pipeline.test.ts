import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeSimulation } from '../../../shared/simulation/write.ts';
import { queryLake } from '../../support/cli.ts';
import { dataPath, describeWithData, scratchFolder, writeFiles } from '../../support/files.ts';
import { rowsOf, runBeside, shareOf } from './reference.ts';

function withoutRoutes(dataSet, settings = {}) {
  const uploads = scratchFolder({ 'settings.json': JSON.stringify({ ...settings, missingRoute: 'infer' }) });
  for (const part of ['maps', 'recordings'])
    cpSync(dataPath(dataSet, 'uploads', part), join(uploads, part), { recursive: true });
  return uploads;
}

describeWithData('brussels')('the Brussels logs without their routes', () => {
  test.each([
    ['netrelations', true],
    ['shared end points', false],
  ])("land on tp-lib's edges, from %s", async (_, keepRelations) => {
    const uploads = withoutRoutes('brussels', { timeZone: 'Europe/Brussels', requiredChecks: ['geometry'] });
    const key = 'maps/2018-01-01/network.geojson';
    const map = JSON.parse(readFileSync(join(uploads, key), 'utf8'));
    map.features = map.features.filter(({ geometry }) => keepRelations || geometry.type === 'LineString');
    writeFiles(uploads, { [key]: JSON.stringify(map) });

    const close = rowsOf(dataPath('brussels/expected/tp-lib.csv')).filter((row) => Number(row.geometry_error) <= 3.6);
    const { lake, rows } = await runBeside(uploads, close);
    const runs = await queryLake(lake, 'SELECT run_id, route_source FROM runs');
    expect(runs.map((run) => run.route_source)).toEqual(Array(6).fill('inferred'));
    for (const { run_id } of runs) {
      const share = shareOf(
        rows.filter((row) => row.run_id === run_id),
        (row) => row.point.edge_id === row.edge_id,
      );
      expect(share).toBeGreaterThanOrEqual(0.95);
    }
  });
});

for (const dataSet of ['reference-sbb', 'reference-mountain']) {
  describeWithData(dataSet)(`${dataSet} without its routes`, () => {
    test('has the edges and the verified points of the reference', async () => {
      const expected = rowsOf(dataPath(dataSet, 'expected/points.csv')).filter((row) => row.fault !== 'gap');
      const { rows } = await runBeside(withoutRoutes(dataSet), expected);
      expect(shareOf(rows, (row) => row.point.edge_id === row.edge_id)).toBeGreaterThan(0.99);
      expect(shareOf(rows, (row) => (row.point.status === 'verified') === (row.integrity === '0'))).toBeGreaterThan(
        0.98,
      );
    });
  });
}

test('simulated runs with every fault land on their true edges, and none is verified on another track', async () => {
  const uploads = join(scratchFolder(), 'uploads');
  const simulation = await writeSimulation(uploads, { days: 1, routes: false, settings: { missingRoute: 'infer' } });
  const unmapped = simulation.mapFaults.find(({ fault }) => fault === 'unmapped-section').edgeId;
  const truth = [...simulation.runs()].flatMap((run) => {
    const { recording, truth } = run.samples();
    const driven = new Set([...truth.edgeId, ...run.route().map(({ edgeId }) => edgeId)]);
    return truth.edgeId.map((edge_id, i) => ({ run_id: run.id, epoch_us: recording.epochUs[i], edge_id, driven }));
  });
  const { rows } = await runBeside(uploads, truth);
  const mapped = rows.filter((row) => row.edge_id !== unmapped);
  expect(mapped.length).toBeLessThan(rows.length);
  expect(shareOf(mapped, (row) => row.point.edge_id === row.edge_id)).toBeGreaterThan(0.99);
  expect(rows.filter(({ point, driven }) => point.status === 'verified' && !driven.has(point.edge_id))).toEqual([]);
});
