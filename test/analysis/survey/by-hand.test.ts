// Made-up passes over level track along the equator. Edge A points east and B west, so north is to A's left.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pointAt } from '../../../shared/base/geometry/polyline.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { csv, degreesEast, degreesNorth, runFiles, straightLineMap } from '../../support/straight-line.ts';
import { dayOf, passes, rowAt, surveyed, westwards } from './support.ts';

const TRACK = 'maps/2018-01-01/track.geojson';
const MAP = straightLineMap();
const BARE_MAP = { [TRACK]: MAP[TRACK], 'settings.json': '{ "requiredChecks": ["geometry"] }' };

const northOf = (edges, id, position) => pointAt(edges.get(id), position)[1] / degreesNorth(1);
const withRoutes = (files, route, runs) => ({
  ...files,
  ...Object.fromEntries(runs.map((i) => [`routes/V/day-${i}.csv`, route])),
});
const mapOf = (out) =>
  Object.fromEntries(
    readdirSync(out).map((name) => [`maps/2018-01-01/${name}`, readFileSync(join(out, name), 'utf8')]),
  );

describe('the line', () => {
  test('is the mean of the passes, and its change is signed along each edge', async () => {
    const { edges, summary } = await surveyed({ ...MAP, ...passes([{ north: 2.9 }, { north: 3 }, { north: 3.1 }]) });
    expect([northOf(edges, 'A', 200), northOf(edges, 'B', 200)]).toEqual([expect.closeTo(3, 2), expect.closeTo(3, 2)]);
    expect(summary.changes).toMatchObject([
      { edge_id: 'A', quantity: 'lateral', difference: expect.closeTo(-3, 2), passes: 3, to_position: 450 },
      { edge_id: 'B', quantity: 'lateral', difference: expect.closeTo(3, 2), passes: 3, to_position: 450 },
    ]);
  });

  test('shows a displaced piece against the track around it, where the days are too scattered to place it', async () => {
    // The map has A 2 m too far south from 250 to 390 m.
    const track = JSON.parse(MAP[TRACK]);
    const bump = [
      [0, 0],
      [230, 0],
      [250, -2],
      [390, -2],
      [410, 0],
      [450, 0],
    ];
    track.features[0].geometry.coordinates = bump.map(([east, north]) => [degreesEast(east), degreesNorth(north)]);
    const days = passes([-1.2, 0.3, 1.8].map((north) => ({ north })));
    const { rows, summary } = await surveyed({ ...BARE_MAP, [TRACK]: JSON.stringify(track), ...days });
    expect(4 * rowAt(rows, 'A', 320).lateral_error).toBeGreaterThan(2.3);
    expect(summary.changes).toMatchObject([{ edge_id: 'A', quantity: 'lateral', difference: expect.closeTo(-2, 0) }]);
  });

  test('counts a day once, however many passes it has', async () => {
    const again = [7, 8, 9].map((hour) =>
      runFiles(`V/again-${hour}`, { start: `${dayOf(0)}T0${hour}:00:00Z`, change: () => ({ north: 0.6 }) }),
    );
    const { edges, rows } = await surveyed({
      ...MAP,
      ...passes([{ north: 0.6 }, {}, {}]),
      ...Object.assign({}, ...again),
    });
    expect(northOf(edges, 'A', 200)).toBeCloseTo(0.2, 2);
    expect(rowAt(rows, 'A', 200).passes).toBe(6);
  });

  test('is as uncertain as the days scatter, and one day never makes it exact', async () => {
    const errorOf = async (files) => rowAt((await surveyed({ ...MAP, ...files })).rows, 'A', 200).lateral_error;
    const oneDay = [6, 7, 8].map((hour) => runFiles(`V/at-${hour}`, { start: `${dayOf(0)}T0${hour}:00:00Z` }));
    // The coach faces one way, so 0.4 m for its antenna is always counted in.
    expect(await errorOf(passes([{}, {}, {}]))).toBeCloseTo(0.4, 1);
    expect(await errorOf(passes([{ north: -1.2 }, {}, { north: 1.2 }]))).toBeGreaterThan(
      Math.hypot(0.4, 1.2 / Math.sqrt(3)),
    );
    expect(await errorOf(Object.assign({}, ...oneDay))).toBeGreaterThan(1);
  });

  test('is not bent by a pass that drifts, or by a spike', async () => {
    const drift = (i) => ({ north: 12 * Math.sin((Math.PI * i) / 44) ** 2 });
    const spike = (i) => ({ north: i === 10 ? 15 : 0 });
    const { edges, summary } = await surveyed({ ...MAP, ...passes([{}, drift, spike, {}, {}]) });
    for (const position of [100, 210, 300, 440]) expect(northOf(edges, 'A', position)).toBeCloseTo(0, 1);
    expect(summary.changes).toEqual([]);
  });

  test('is not bent by dead reckoning, even where every pass agrees', async () => {
    const files = passes([0, 1, 2].map(() => (i) => ({ north: i > 30 ? 0.3 * (i - 30) : 0 })));
    for (const key of Object.keys(files).filter((name) => name.startsWith('recordings/'))) {
      const kindOf = (row) => (row === 0 ? 'fix_kind' : row > 31 ? 'dead-reckoning' : 'rtk-fixed');
      files[key] = files[key]
        .trim()
        .split('\n')
        .map((line, row) => `${line},${kindOf(row)}`)
        .join('\n');
    }
    const { edges, summary } = await surveyed({ ...MAP, ...files });
    expect(northOf(edges, 'B', 100)).toBeCloseTo(0, 3);
    expect(summary.kept).toContainEqual(expect.objectContaining({ edge_id: 'B', from_position: 0, passes: 0 }));
  });

  test('is not drawn between two tracks', async () => {
    const other = westwards(false, { north: 3.8 });
    const files = withRoutes(passes([{}, other, {}, other]), 'edge_id\nB\nA\n', [1, 3]);
    const { edges, summary } = await surveyed({ ...MAP, ...files });
    expect(northOf(edges, 'A', 200)).toBe(0);
    expect(summary.km).toMatchObject({ surveyed: 0, 'two-tracks': 0.9 });
  });

  test('is not moved onto the loop that most passes took against their route', async () => {
    // The loop leaves A's end, and lies 4.5 m north from 100 m further on.
    const loopNorth = (east) => 4.5 * Math.min(Math.max((east - 450) / 100, 0), 1);
    const track = JSON.parse(MAP[TRACK]);
    const coordinates = [450, 550, 900].map((east) => [degreesEast(east), degreesNorth(loopNorth(east))]);
    track.features.push({ type: 'Feature', properties: { id: 'loop' }, geometry: { type: 'LineString', coordinates } });
    const onLoop = (i) => ({ north: loopNorth(10 + 20 * i) });
    const files = { ...BARE_MAP, [TRACK]: JSON.stringify(track), ...passes([{}, {}, {}, ...Array(5).fill(onLoop)]) };
    const { edges, rows, summary } = await surveyed(files);
    expect(northOf(edges, 'B', 200)).toBeCloseTo(0, 2);
    expect([rowAt(rows, 'A', 200).passes, rowAt(rows, 'B', 200).passes, summary.changes]).toEqual([8, 3, []]);
  });
});

describe('the features', () => {
  // asin(30 / 1500) is 1.146°, and atan(0.005) is 0.2865°.
  const [ROLL, PITCH] = [1.146, 0.2865];

  test('are told from the mounting when the coach faces both ways', async () => {
    const east = { roll: ROLL + 0.5, pitch: PITCH + 0.2, north: -0.3 };
    const turned = westwards(false, { roll: -ROLL + 0.5, pitch: -PITCH + 0.2, north: 0.3 });
    const files = withRoutes(passes([east, turned, east, east, turned, east]), 'edge_id\nB\nA\n', [1, 4]);
    const { rows, summary, edges } = await surveyed({ ...BARE_MAP, ...files });
    expect(rowAt(rows, 'A', 200)).toMatchObject({
      cant: expect.closeTo(30, 1),
      gradient: expect.closeTo(5, 1),
      azimuth: 90,
      radius: 0,
    });
    expect(rowAt(rows, 'B', 200)).toMatchObject({
      cant: expect.closeTo(-30, 1),
      gradient: expect.closeTo(-5, 1),
      azimuth: 270,
    });
    expect(summary.settings.vehicles.V.mountingOffsets).toMatchObject({
      roll: expect.closeTo(0.5, 2),
      pitch: expect.closeTo(0.2, 2),
    });
    // The antenna is 0.3 m to the coach's right.
    expect(northOf(edges, 'A', 200)).toBeCloseTo(0, 2);
    expect(summary.calibration[0].inseparable.join()).not.toMatch(/roll offset|antenna/);
  });

  test('count the mounting in their error when it faces one way, also if it runs backwards', async () => {
    const files = withRoutes(
      passes([{ roll: 0.5 }, westwards(true, { roll: 0.5 }), { roll: 0.5 }]),
      'edge_id\nB\nA\n',
      [1],
    );
    const { rows, summary } = await surveyed({ ...BARE_MAP, ...files });
    // 0.5° is 13 mm, both as the unseen offset and as its prior.
    expect(rowAt(rows, 'A', 200)).toMatchObject({ cant: expect.closeTo(13.1, 1), cant_error: expect.closeTo(13.3, 0) });
    expect(summary.calibration[0].inseparable.join()).toMatch(/a roll offset from the cant. Turn the coach/);
    expect(summary.settings.vehicles.V.mountingOffsets.roll).toBeUndefined();
  });

  test('differ from a map that is wrong on a part, while an offset everywhere is the vehicle’s', async () => {
    const change = (i) => ({ pitch: 0.4 + (i >= 11 && i <= 15 ? PITCH : 0) });
    const { summary } = await surveyed({ ...MAP, ...passes(Array(8).fill(change)) });
    expect(summary.settings.vehicles.V.mountingOffsets.pitch).toBeCloseTo(0.4, 1);
    // The coach's centre is 9.5 m ahead of the position, so it had that gradient from 240 to 320 m.
    expect(summary.changes).toMatchObject([{ edge_id: 'A', quantity: 'gradient', difference: expect.closeTo(5, 0) }]);
    expect((summary.changes[0].from_position + summary.changes[0].to_position) / 2).toBeCloseTo(280, -1);
  });

  test('leave out a run that is askew, also where such runs are most of the passes', async () => {
    const files = passes([{}, {}, {}, {}, { pitch: 0.6 }, { pitch: 0.6 }, { pitch: 0.6 }]);
    // Two sound runs end before B's last 200 m.
    for (const day of [0, 1])
      files[`recordings/V/day-${day}.csv`] = files[`recordings/V/day-${day}.csv`].split('\n').slice(0, 35).join('\n');
    const { rows } = await surveyed({ ...BARE_MAP, ...files });
    expect([rowAt(rows, 'A', 200).gradient, rowAt(rows, 'B', 100).gradient]).toEqual([0, '']);
  });
});

describe('the new map', () => {
  test('keeps what too few passes have measured, and marks it', async () => {
    const { rows, edges, summary } = await surveyed({
      ...straightLineMap({ cant: 20 }),
      ...passes([{ north: 1 }, { north: 1 }]),
    });
    expect(northOf(edges, 'A', 200)).toBe(0);
    expect(rows).toHaveLength(92);
    expect(rowAt(rows, 'A', 200)).toMatchObject({ cant: 20, azimuth: 90, source: 'kept', passes: 2, cant_error: '' });
    expect(summary).toMatchObject({ changes: [], km: { surveyed: 0, 'few-passes': 0.9 } });
  });

  test('keeps ids, joints, balises, steps and unmeasured features, and a branch still meets its switch', async () => {
    const track = JSON.parse(MAP[TRACK]);
    const coordinates = [
      [450, 0],
      [700, -30],
    ].map(([east, north]) => [degreesEast(east), degreesNorth(north)]);
    track.features.push({
      type: 'Feature',
      properties: { id: '=branch' },
      geometry: { type: 'LineString', coordinates },
    });
    const noAttitude = { north: 2, roll: '', pitch: '', yaw: '', yawRate: '' };
    const { out, edges, rows } = await surveyed({
      ...BARE_MAP,
      [TRACK]: JSON.stringify(track),
      'maps/2018-01-01/f.csv': csv('edge_id,position,cant', [
        ['A', 195, 10],
        ['A', 205, 10],
        ['A', 205, 40],
        ['A', 215, 40],
        ['=branch', 150, 7],
      ]),
      'maps/2018-01-01/b.csv': csv('balise_id,edge_id,position,direction', [['+1x', 'B', 300, 'reverse']]),
      ...passes([noAttitude, noAttitude, noAttitude]),
    });
    expect(
      edges
        .get('A')
        .links.map(({ to }) => to)
        .sort(),
    ).toEqual(['=branch', 'B']);
    expect(edges.get('B').links).toEqual([{ end: 1, to: 'A', toEnd: 1 }]);
    expect(northOf(edges, '=branch', 0)).toBeCloseTo(2, 3);
    expect(pointAt(edges.get('=branch'), edges.get('=branch').position.at(-1))).toEqual(
      coordinates[1].map((own) => expect.closeTo(own, 8)),
    );
    expect([...edges.get('=branch').features.cant.value]).toEqual([7]);
    expect(
      rows
        .filter(({ cant }) => cant === 10 || cant === 40)
        .filter(({ position }) => Math.abs(position - 205) < 1)
        .map(({ cant }) => cant),
    ).toEqual([10, 40]);
    // A spreadsheet must not run the ids.
    const [, balise] = readFileSync(join(out, 'balises.csv'), 'utf8').split('\n');
    expect(balise).toMatch(/^B,'\+1x,300(\.[0-3]\d*)?,reverse$/);
    expect(rows.at(0).edge_id).toBe("'=branch");
  });

  test('verifies a later run, but none of the three that made it', async () => {
    const own = passes([{ north: 5 }, { north: 5 }, { north: 5 }]);
    const { out } = await surveyed({ ...MAP, ...own });
    const lake = await lakeFrom({ ...mapOf(out), ...own, ...passes([{ north: 5 }], 3) });
    const [rows] = await select(
      lake,
      'SELECT run_id, min(status) AS a, max(status) AS b FROM points WHERE edge_position BETWEEN 100 AND 400 GROUP BY 1 ORDER BY 1',
    );
    expect(rows.map(({ a, b }) => [a, b].join())).toEqual([
      ...Array(3).fill('incomplete,incomplete'),
      'verified,verified',
    ]);
  });

  test('still says what an earlier survey said of a stretch that it keeps', async () => {
    const first = await surveyed({ ...MAP, ...passes([{}, {}, {}]) });
    // Four later passes begin at 310 m.
    const later = passes(
      Array(4).fill((i) => ({ east: 310 + 10 * i, speed: 10 })),
      3,
    );
    const { survey } = (await surveyed({ ...mapOf(first.out), ...later })).edges.get('A');
    const passesAt = (position) => survey.stretches.find(({ from, to }) => from <= position && position <= to)?.passes;
    expect([passesAt(100), passesAt(400)]).toEqual([3, 4]);
    expect(Object.keys(survey.days)).toEqual([0, 1, 2, 3, 4, 5, 6].map(dayOf));
  });
});
