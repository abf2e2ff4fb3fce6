import { dataPath, describeWithData } from '../support/files.ts';
import { lakeFrom, select } from '../support/lake.ts';

const TOLERANCES = { roll: 0.01, pitch: 0.005, yaw: 0.02, curvature: 1e-5, longitudinal: 0.03, geometry: 0.03 };
const share = (condition) => `avg(CASE WHEN ${condition} THEN 1 ELSE 0 END)`;

for (const name of ['reference-sbb', 'reference-mountain']) {
  describeWithData(name)(`${name} (simulated INS, independent implementation)`, () => {
    const joined = `read_csv('${dataPath(name, 'expected/points.csv')}') e LEFT JOIN points p USING (run_id, epoch_us)`;
    const outsideGaps = `${joined} WHERE fault IS DISTINCT FROM 'gap'`;
    let lake;
    beforeAll(async () => (lake = await lakeFrom(dataPath(name, 'uploads'))));

    test('integrity and day agree, gaps are violated, and no sample is on another turn of the helix', async () => {
      const [[rest], [gaps]] = await select(
        lake,
        `SELECT ${share('e.integrity = p.integrity')} AS same, ${share('e.operating_day::varchar = p.operating_day')} AS days,
          ${share('e.edge_id = p.edge_id AND abs(e.edge_position - p.edge_position) < 0.5')} AS placed FROM ${outsideGaps}`,
        `SELECT ${share("status = 'violated'")} AS violated FROM ${joined} WHERE fault = 'gap' AND e.integrity > 0`,
      );
      expect(rest.same).toBeGreaterThanOrEqual(0.99);
      expect([rest.days, rest.placed, gaps.violated]).toEqual([1, 1, 1]);
    });

    test.each(Object.entries(TOLERANCES))('%s errors are within %d', async (check, tolerance) => {
      const close = `coalesce(abs(e.${check}_error - p.${check}_error) <= ${tolerance}, e.${check}_error IS NULL AND p.${check}_error IS NULL)`;
      const [[row]] = await select(lake, `SELECT ${share(close)} AS close FROM ${outsideGaps}`);
      expect(row.close).toBeGreaterThanOrEqual(0.995);
    });

    test('thresholds are within 5%', async () => {
      const [rows] = await select(
        lake,
        `SELECT t.threshold / e.threshold AS ratio FROM read_csv('${dataPath(name, 'expected/thresholds.csv')}') e
          LEFT JOIN thresholds t ON t.check_name = e.check_name AND t.operating_day = e.operating_day::varchar`,
      );
      expect(rows.length).toBeGreaterThanOrEqual(6);
      for (const { ratio } of rows) expect(Math.abs(ratio - 1)).toBeLessThan(0.05);
    });
  });
}

describeWithData('brussels')('Brussels (real logs, against tp-lib)', () => {
  const joined = `read_csv('${dataPath('brussels/expected/tp-lib.csv')}') e JOIN points p ON p.run_id = e.run_id::varchar AND p.epoch_us = e.epoch_us`;
  const apart =
    'sqrt(pow((e.track_latitude - p.track_latitude) * 111245, 2) + pow((e.track_longitude - p.track_longitude) * 70350, 2))';
  let lake;
  beforeAll(async () => (lake = await lakeFrom(dataPath('brussels/uploads'))));

  test('the clean log lies on tp-lib’s track points and is verified', async () => {
    const [[row]] = await select(
      lake,
      `SELECT ${share(`${apart} < 0.05`)} AS close, ${share("status = 'verified'")} AS verified FROM ${joined} WHERE p.run_id = '28876'`,
    );
    expect(row.close).toBeGreaterThanOrEqual(0.99);
    expect(row.verified).toBeGreaterThanOrEqual(0.9);
  });

  test('no point 3.6 m off is verified, and matching recovers after every drift', async () => {
    const [[far], runs] = await select(
      lake,
      "SELECT count(*) AS n FROM points WHERE geometry_error >= 3.6 AND status = 'verified'",
      `SELECT ${share('p.geometry_error < e.geometry_error + 0.05')} AS recovered FROM ${joined} WHERE e.geometry_error < 3.6 GROUP BY p.run_id`,
    );
    expect(far.n).toBe(0);
    expect(runs.map(({ recovered }) => recovered)).toEqual([1, 1, 1, 1, 1, 1]);
  });
});
