import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { lengthOf, pointAt } from '../../../shared/base/geometry/polyline.ts';
import { Projector } from '../../../shared/base/geometry/projector.ts';
import { sqlText } from '../../../shared/lake/sql/engine.ts';
import { judgeLater, mapErrors, sizesOf } from '../../../trials/survey-traced.ts';
import { readMapIn, surveyIn } from '../../../trials/survey.ts';
import { dataPath, describeWithData, scratchFolder } from '../../support/files.ts';
import { lakeFrom } from '../../support/lake.ts';

const copyOf = (source) => {
  const folder = scratchFolder();
  cpSync(source, join(folder, 'uploads'), { recursive: true });
  return folder;
};

describeWithData('many-passes')('twelve simulated passes', () => {
  const data = (...parts) => dataPath('many-passes', ...parts);
  let [folder, summary, truth] = [];
  beforeAll(async () => {
    folder = copyOf(data('uploads'));
    [summary, truth] = [await surveyIn(folder), await readMapIn(data('expected/true-map'))];
  });

  test('make a traced map exact, and state their errors truly', async () => {
    const errors = await mapErrors(join(folder, 'surveyed'), truth);
    for (const [name, limit] of Object.entries({
      lateral: 0.35,
      cant: 5,
      gradient: 0.5,
      azimuth: 0.08,
      curvature: 3e-5,
    })) {
      const { p95, ratio } = sizesOf(errors[name]);
      expect({ name, isExact: p95 <= limit, isTrue: ratio > 1 / 1.5 && ratio < 1.5 }).toEqual({
        name,
        isExact: true,
        isTrue: true,
      });
    }
  });

  test('give a map on which later runs are verified, within their bounds', async () => {
    const later = scratchFolder();
    cpSync(data('later'), later, { recursive: true });
    cpSync(join(folder, 'surveyed'), join(later, 'maps/2019-05-20'), { recursive: true });
    writeFileSync(join(later, 'settings.json'), JSON.stringify({ method: 'refined', ...summary.settings }));
    const truthSql = `SELECT * FROM read_csv(${sqlText(data('expected/later.csv'))})`;
    const { points, verified } = await judgeLater(await lakeFrom(later), truthSql, truth);
    expect(verified.length / points).toBeGreaterThan(0.95);
    expect(sizesOf(verified).p95).toBeLessThan(0.85);
    expect(verified.filter(({ error, stated }) => error > stated)).toEqual([]);
  });

  test('find the three faults of a stale map, and no other', async () => {
    const stale = scratchFolder();
    for (const kind of ['recordings', 'routes'])
      cpSync(data('uploads', kind), join(stale, 'uploads', kind), { recursive: true });
    cpSync(data('stale-map'), join(stale, 'uploads/maps/2019-01-01'), { recursive: true });
    const { changes } = await surveyIn(stale);
    const expected = parse(readFileSync(data('expected/changes.csv')), { columns: true, cast: true });
    expect(changes).toHaveLength(3);
    for (const { edge_id, quantity, difference } of expected) {
      const found = changes.find((change) => change.edge_id === edge_id && change.quantity === quantity);
      expect(Math.abs(found.difference / difference - 1)).toBeLessThan(0.25);
    }
  });
});

describeWithData('brussels')('six real logs', () => {
  test('do not bend the line in the tunnel, and their disagreement is in its error', async () => {
    const folder = copyOf(dataPath('brussels/uploads'));
    const summary = await surveyIn(folder);
    const [before, after] = await Promise.all(
      ['uploads/maps/2018-01-01', 'surveyed'].map((path) => readMapIn(join(folder, path))),
    );
    let furthest = 0;
    for (const [id, edge] of after) {
      const mapped = new Projector(before.get(id));
      for (let at = 0; at < lengthOf(edge); at += 10)
        furthest = Math.max(furthest, mapped.project(...pointAt(edge, at)).distance);
    }
    // Infrabel's map lies about 1.5 m from its RTK fixes, and the dead reckoning up to 200 m.
    expect(furthest).toBeGreaterThan(1);
    expect(furthest).toBeLessThan(2.5);
    // One of three logs lies 1.2 m or more beside the others, which alone makes 0.4 m. The antenna adds 0.4 m.
    expect(summary.errors.lateral).toBeGreaterThan(Math.hypot(0.4, 0.4));
    expect(summary.changes).toEqual([]);
  });
});
