// map_faults and explain give a map fault's signed size: measured less mapped, seen along the edge.
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../shared/simulation/simulate.ts';
import { findingsIn } from '../analysis/findings/support.ts';
import { dataPath, describeWithData, scratchFolder, writeFiles } from '../support/files.ts';
import { lakeFrom, select } from '../support/lake.ts';
import { runFiles, straightLineMap, straightLineRecording } from '../support/straight-line.ts';

const within = (size, share) => ({ asymmetricMatch: (value) => Math.abs(value / size - 1) <= share });
const sizesIn = async (lake, view = 'map_faults') =>
  (await select(lake, `SELECT edge_id, quantity, difference FROM ${view} ORDER BY 1, 2`))[0].map(Object.values);

/** The coach drives east, along edge A and against B. It has `fault` from 100 to 300 m and from 650 to 850 m. */
const faultyAt = (fault) => (i) => ((i >= 5 && i < 15) || (i >= 32 && i < 42) ? fault : {});
const threeDays = (recordingOn) =>
  Object.assign({}, ...[1, 2, 3].map((day) => runFiles(`V/r${day}`, recordingOn(day))));
const recordingWith = (change) => (day) => straightLineRecording({ start: `2019-05-0${day}T06:00:00Z`, change });

test.each([
  // 1000 mm × sin 3° and 1000 × tan 1°, and 10°/s over 20 m/s. North is to the left of A, and to the right of B.
  [{ roll: 3 }, 'cant', 52.34, -52.34],
  [{ pitch: 1 }, 'gradient', 17.46, -17.46],
  [{ yaw: 80 }, 'azimuth', -10, -10],
  [{ yawRate: 10 }, 'curvature', 0.008727, -0.008727],
  [{ north: 8 }, 'lateral', -8, 8],
])('%j on three days, between rails that are 1 m apart', async (fault, quantity, onA, onB) => {
  const settings = JSON.stringify({ railDistance: 1, sigmaCaps: { curvature: 0.001 } });
  const files = { ...straightLineMap(), ...threeDays(recordingWith(faultyAt(fault))), 'settings.json': settings };
  const lake = await lakeFrom(files);
  const [a, b] = [
    ['A', quantity, within(onA, 0.001)],
    ['B', quantity, within(onB, 0.001)],
  ];
  expect(await sizesIn(lake)).toEqual([a, b]);
  expect((await sizesIn(lake, 'map_fault_segments')).filter(([edge]) => edge === 'A')).toEqual([a, a]);
});

test('under the report’s method, the lean is taken from the points that pass', async () => {
  // At 20 m/s, this yaw rate is balanced by 5°. A body that leans by a tenth records −0.5° if level, and 2.8° on 3°.
  const leaning = (i) => ({ yawRate: 2.4525, roll: -0.5, ...faultyAt({ roll: 2.8 })(i) });
  const lake = await lakeFrom({ ...straightLineMap(), ...threeDays(recordingWith(leaning)) });
  expect(await sizesIn(lake)).toContainEqual(['A', 'cant', within(1500 * 0.05234, 0.005)]);
});

test('a day with a dead-reckoned pass adds nothing to the lateral difference', async () => {
  const [header, ...rows] = recordingWith(faultyAt({ north: -40 }))(4)
    .trim()
    .split('\n');
  const reckoned = [`${header},position_type`, ...rows.map((row) => `${row},PROPAGATED`)].join('\n');
  const sound = [1, 2, 3, 5].map((day) => runFiles(`V/r${day}`, recordingWith(faultyAt({ north: 8 }))(day)));
  const lake = await lakeFrom(Object.assign(straightLineMap(), ...sound, runFiles('V/r4', reckoned)));
  expect((await sizesIn(lake))[0]).toEqual(['A', 'lateral', within(-8, 0.001)]);
});

test('passes that are carried over are measured against the later map', async () => {
  const lake = await lakeFrom({
    ...straightLineMap(),
    ...straightLineMap({ version: '2020-01-01', cant: 100 }),
    ...threeDays(recordingWith(() => ({}))),
  });
  expect(await sizesIn(lake)).toEqual(['A', 'B'].map((edge) => [edge, 'cant', within(-100, 0.001)]));
});

describe.each(['report', 'refined'])('under the method %s', (method) => {
  const QUANTITIES = { 'wrong-cant': 'cant', 'wrong-features': 'gradient', 'displaced-track': 'lateral' };
  const options = { seed: 31, days: 3, runsPerDay: 1, runMinutes: 15, truth: false, settings: { method } };
  const filesOf = (simulation) =>
    Object.fromEntries([...simulation.files()].map(({ key, chunks }) => [key, [...chunks()].join('')]));

  test('both undo what the simulator adds to the map, although its coach leans by 15%', async () => {
    const simulation = simulate({ ...options, faults: Object.keys(QUANTITIES) });
    const lake = await lakeFrom(filesOf(simulation));
    const faults = simulation.mapFaults.map(({ edgeId, fault, size }) => [
      edgeId,
      QUANTITIES[fault],
      within(-size, 0.07),
    ]);
    const findings = (await findingsIn(lake))['SIM1/2025-01-13-1'].filter(({ cause }) => cause === 'map-fault');
    const explained = findings.map(({ stretches, quantity, difference }) => [
      stretches[0].edgeId,
      quantity,
      difference,
    ]);
    expect(await sizesIn(lake)).toEqual(expect.arrayContaining(faults));
    expect(explained).toEqual(expect.arrayContaining(faults));
    expect(findings.map(({ evidence }) => evidence).join()).toMatch(/cant less the mapped one is [+−]\d+ mm/);
  });

  test('a later map that mends a large fault of the cant leaves nothing of it but its steps', async () => {
    const simulation = simulate({ ...options, faults: ['wrong-cant'], faultScale: 2 });
    const mended = Object.entries(filesOf(simulate({ ...options, faults: [] })))
      .filter(([key]) => key.startsWith('maps/'))
      .map(([key, text]) => [key.replace('2025-01-13', '2026-01-01'), text]);
    const lake = await lakeFrom({ ...filesOf(simulation), ...Object.fromEntries(mended) });
    const [{ edgeId, from, to }] = simulation.mapFaults;
    const inside = `edge_id = '${edgeId}' AND from_position > ${from} AND to_position < ${to}`;
    const [driven, failing] = await select(
      lake,
      `SELECT segment_index FROM segment_availability WHERE ${inside}`,
      `SELECT segment_index FROM map_fault_segments WHERE ${inside}`,
    );
    expect([driven.length > 0, failing]).toEqual([true, []]);
  });
});

describeWithData('many-passes')('twelve simulated passes on a stale map', () => {
  test('show its cant and its gradient, and explain does not call them noise', async () => {
    const uploads = scratchFolder();
    for (const [from, to] of [
      ['uploads/recordings/MEWA12', 'recordings/MEWA12'],
      ['uploads/routes/MEWA12', 'routes/MEWA12'],
      ['stale-map', 'maps/2019-01-01'],
    ]) {
      const folder = dataPath('many-passes', from);
      for (const name of readdirSync(folder)) cpSync(join(folder, name), join(uploads, to, name));
    }
    writeFiles(uploads, { 'settings.json': '{ "method": "refined" }' });
    const lake = await lakeFrom(uploads);
    expect(await sizesIn(lake)).toEqual([
      ['E0003', 'gradient', within(3, 0.25)],
      ['E0027', 'cant', within(-25, 0.25)],
    ]);
    expect((await findingsIn(lake))['MEWA12/pass-01']).toContainEqual(
      expect.objectContaining({ cause: 'map-fault', quantity: 'cant', difference: within(-25, 0.25) }),
    );
  });
});
