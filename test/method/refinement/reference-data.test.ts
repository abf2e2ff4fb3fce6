// The figures that the refined method must reach, through the real pipeline.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataPath, describeWithData, scratchFolder, writeFiles } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';

function lakeOf(name, settings) {
  const uploads = scratchFolder();
  cpSync(dataPath(name, 'uploads'), uploads, { recursive: true });
  const file = join(uploads, 'settings.json');
  const own = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  writeFiles(uploads, { 'settings.json': JSON.stringify({ ...own, ...settings }) });
  return lakeFrom(uploads);
}

/** Of the verified points among those that `joined` gives with their true track point. A missing bound does not hold. */
const figuresOf = (joined) => `SELECT quantile_cont(miss, 0.95) AS p95, median(along_track_bound) AS bound,
  avg(CASE WHEN miss <= along_track_bound THEN 1 ELSE 0 END) AS within FROM (${joined}) WHERE status = 'verified'`;

const calibratedTo = { position: 0.1, lag: 0.005 };

/** Two points on different edges lie on either side of a joint. */
const withTruth = (name) => `WITH lengths AS (SELECT edge_id, max(to_position) AS length FROM segments GROUP BY 1)
  SELECT p.*, CASE WHEN p.edge_id = t.edge_id THEN abs(p.edge_position - t.edge_position)
    ELSE least(p.edge_position, a.length - p.edge_position) + least(t.edge_position, b.length - t.edge_position) END AS miss
  FROM points p JOIN read_csv('${dataPath(name, 'expected/truth.csv')}') t USING (run_id, epoch_us)
  JOIN lengths a ON a.edge_id = p.edge_id JOIN lengths b ON b.edge_id = t.edge_id`;

for (const [name, p95, bound] of [
  ['along-track-sbb', 0.7, 2],
  ['along-track-plain', 1.5, 2.5],
]) {
  describeWithData(name)(`${name} (simulated INS)`, () => {
    test(`with calibratedTo, the error is at most ${p95} m, the bound ${bound} m, and the bound holds`, async () => {
      const lake = await lakeOf(name, { method: 'refined', vehicles: { MEWA12: { calibratedTo } } });
      const [[figures], runs] = await select(lake, figuresOf(withTruth(name)), 'runs');
      expect(figures.p95).toBeLessThanOrEqual(p95);
      expect(figures.bound).toBeLessThanOrEqual(bound);
      expect(figures.within).toBeGreaterThanOrEqual(0.999);
      expect(runs).toHaveLength(5);
      for (const run of runs)
        expect(run.verified_count / run.point_count).toBeGreaterThanOrEqual(run.run_id === 'clean' ? 0.95 : 0.8);
    });

    test('without it, the clean run keeps a narrow bound, and the shifted one is incomplete', async () => {
      const [runs] = await select(
        await lakeOf(name, { method: 'refined' }),
        `SELECT avg(CASE WHEN status = 'verified' THEN 1 ELSE 0 END) AS kept, median(along_track_bound) AS bound
        FROM points WHERE run_id IN ('clean', 'shift') GROUP BY run_id ORDER BY run_id`,
      );
      expect(runs[0].kept).toBeGreaterThanOrEqual(0.95);
      expect(runs[0].bound).toBeLessThan(1.8);
      expect(runs[1].kept).toBe(0);
    });
  });
}

describeWithData('misleading')('misleading (a simulated INS that is right)', () => {
  const stated = { vehicles: { MEWA12: { calibratedTo } } };
  test.each([
    ...['attitude-lag', 'attitude-lag-fast', 'bogies-15-for-19', 'position-at-centre'].map((name) => [name, {}]),
    ...['features-misplaced', 'features-misplaced-3km'].flatMap((name) => [
      [name, {}],
      [name, stated],
    ]),
  ])('%s, with %j: the bound holds', async (name, settings) => {
    const [[{ bounded, beyond }]] = await select(
      await lakeOf(`misleading/${name}`, settings),
      `SELECT count(along_track_bound) AS bounded, count(CASE WHEN status = 'verified' AND miss > along_track_bound THEN 1 END) AS beyond
      FROM (${withTruth(`misleading/${name}`)})`,
    );
    expect(bounded).toBeGreaterThan(1000);
    expect(beyond).toBe(0);
  });
});

describeWithData('boreas')('boreas (a real INS on a car)', () => {
  test('a shift of 6 m is corrected to 2 m, and the bound holds', async () => {
    // Under the report's method, the track points of REAL are its recorded positions on the map.
    const vehicles = { REAL: { bogieDistance: 0, method: 'report' }, SHIFTED: { bogieDistance: 0, calibratedTo } };
    const lake = await lakeOf('boreas', { method: 'refined', alongTrackLimit: null, vehicles });
    const joined = `SELECT p.*, sqrt(pow((p.track_latitude - t.track_latitude) * 111108, 2) + pow((p.track_longitude - t.track_longitude) * 80499, 2)) AS miss
      FROM points p JOIN points t USING (epoch_us) WHERE p.vehicle = 'SHIFTED' AND t.vehicle = 'REAL'`;
    const [[figures], [run]] = await select(lake, figuresOf(joined), "SELECT * FROM runs WHERE vehicle = 'SHIFTED'");
    expect(figures.p95).toBeLessThanOrEqual(2);
    expect(figures.bound).toBeLessThanOrEqual(5);
    expect(figures.within).toBeGreaterThanOrEqual(0.99);
    expect(run.verified_count / run.point_count).toBeGreaterThanOrEqual(0.4);
  });
});
