import { join } from 'node:path';
import { explainTrials, RIGHT_CAUSES } from '../../../trials/explain.ts';
import { dataPath, describeWithData, scratchFolder } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { unpackRelease } from '../../support/releases.ts';
import { causesOf, findingsIn, pointsOf } from './support.ts';

const DAY = { networkLength: 40, runsPerDay: 2 };

async function expectPointsToAddUp(lake, findings) {
  const [runs] = await select(
    lake,
    "SELECT vehicle || '/' || run_id AS name, sum(point_count - verified_count) AS rejected FROM runs GROUP BY 1",
  );
  expect(runs.some(({ rejected }) => rejected > 0)).toBe(true);
  for (const { name, rejected } of runs) {
    expect(pointsOf(findings[name])).toBe(rejected);
    expect(pointsOf(findings[name].flatMap(({ stretches }) => stretches))).toBe(rejected);
  }
}

describe.each(['report', 'refined'])('under the method %s', (method) => {
  test.each([1, 5])('nine in ten simulated faults get their cause at %d Hz', async (sampleRate) => {
    const folder = scratchFolder();
    const runs = await explainTrials(folder, { ...DAY, sampleRate }, { method }, [51]);
    const events = runs.flatMap((run) => run.events).filter(({ cause }) => cause);
    const right = events.filter(({ fault, cause }) => cause === RIGHT_CAUSES[fault]);
    // The simulated recording and map lack no value, though a bogie may reach into a gap.
    expect(runs.flatMap(({ findings }) => causesOf(findings))).not.toContain('missing-data');
    expect(new Set(right.map(({ cause }) => cause)).size).toBe(8);
    expect(right.length / events.length).toBeGreaterThanOrEqual(0.9);
    await expectPointsToAddUp(
      join(folder, 'lake'),
      Object.fromEntries(runs.map((run) => [`SIM1/${run.id}`, run.findings])),
    );
  });

  test.each(['ideal', 'mewa12'])('clean runs of grade %s have only noise', async (grade) => {
    const runs = await explainTrials(scratchFolder(), { ...DAY, faults: 'none', grade }, { method }, [51]);
    expect(new Set(runs.flatMap(({ findings }) => findings.map(({ cause }) => cause)))).toEqual(new Set(['noise']));
  });

  test('a position at the coach’s centre, taken for the rear bogie’s, is a shift that names bogieDistance', async () => {
    const options = { ...DAY, runsPerDay: 1, faults: 'none', bogieDistance: 0 };
    const [{ findings }] = await explainTrials(scratchFolder(), options, { method }, [51]);
    // Half of 19 m.
    const evidence = expect.stringMatching(/about 9\.\d m/);
    const remedy = expect.stringContaining('vehicles.SIM1.bogieDistance');
    expect(findings).toContainEqual(expect.objectContaining({ cause: 'along-track-shift', evidence, remedy }));
  });
});

test('bounds that are withheld for a worn wheel are the odometer’s', async () => {
  const options = { ...DAY, runsPerDay: 1, runMinutes: 10, faults: 'none', odometerScale: 1.05 };
  const [{ findings }] = await explainTrials(scratchFolder(), options, { method: 'refined' }, [51]);
  expect(findings).toMatchObject([{ cause: 'odometer', points: 600 }]);
});

test.each([
  [
    'balises that contradict the track’s shape',
    { faults: 'none', baliseAntennaOffset: 8 },
    { method: 'refined' },
    { cause: 'along-track-shift', evidence: expect.stringMatching(/No along-track bound.* [78]\.\d m apart/) },
  ],
  [
    'enforced balises that fail',
    { faults: 'none', baliseAntennaOffset: 8 },
    { baliseCheck: 'enforce' },
    { cause: 'along-track-shift', remedy: expect.stringContaining('baliseAntennaOffset') },
  ],
  [
    'a limit that no bound meets',
    { faults: 'none' },
    { method: 'refined', alongTrackLimit: 0.5 },
    { cause: 'noise', remedy: expect.stringContaining('raise alongTrackLimit') },
  ],
])('points that pass every check are explained by %s', async (_, options, settings, expected) => {
  const [{ findings }] = await explainTrials(
    scratchFolder(),
    { ...DAY, runsPerDay: 1, runMinutes: 15, ...options },
    settings,
    [51],
  );
  expect(findings[0]).toMatchObject(expected);
});

test('a lake of the last release is explained', async () => {
  const lake = join(unpackRelease(), 'lake');
  const findings = await findingsIn(lake);
  await expectPointsToAddUp(lake, findings);
  // It was simulated with gnss-jump and wheel-slide.
  expect(new Set(Object.values(findings).flatMap(causesOf))).toEqual(new Set(['position-fault', 'odometer']));
});

describeWithData('along-track-sbb')('an independent simulation', () => {
  test('each run gets the cause that it was made with', async () => {
    const findings = await findingsIn(await lakeFrom(dataPath('along-track-sbb/uploads')));
    const causes = Object.entries(findings).map(([name, own]) => [name, [...new Set(causesOf(own))]]);
    expect(Object.fromEntries(causes)).toEqual({
      'MEWA12/backwards': [],
      'MEWA12/clean': [],
      'MEWA12/drift': ['along-track-shift'],
      'MEWA12/shift': ['along-track-shift'],
      'MEWA12/slide': ['odometer'],
    });
  });
});

describeWithData('brussels')('real positions', () => {
  test('drift in the airport tunnel is blamed on the position, and never on map or route', async () => {
    const findings = await findingsIn(await lakeFrom(dataPath('brussels/uploads')));
    for (const run of [29083, 29584, 29835, 31259]) expect(findings[`INFRABEL/${run}`][0].cause).toBe('position-fault');
    expect(new Set(Object.values(findings).flatMap(causesOf))).toEqual(new Set(['position-fault', 'unknown']));
  });
});
