import { compareSystems } from '../../../shared/analysis/comparison/compare.ts';
import { comparisonPageOf } from '../../../shared/analysis/comparison/page-data.ts';
import { requirementSetOf, requirementsOf, shippedSet } from '../../../shared/analysis/comparison/requirements.ts';
import { expectAthenaSql } from '../../support/trino.ts';
import { compared, NO_TRUTH, run, SHIPPED, times, withTables, wordsOf } from './by-hand.ts';

const POSITION = 'OCORA-7240';
const own = (requirement) =>
  requirementSetOf({ requirements: [{ id: 'R', ...requirement }] }, 'own.json').requirements[0];

describe('time that is not sure never helps', () => {
  test.each([
    ['no_truth', { samples: times(5, NO_TRUTH) }],
    ['no_truth', { samples: times(5, { ...NO_TRUTH, area: null }) }],
    ['not_recorded', { samples: times(5, { ...NO_TRUTH, basis: 'not_recorded', run_id: null, area: null }) }],
    ['no_bound', { samples: times(5, { truth_bound: null }) }],
    ['coarse_map', { samples: times(5, { undecided: 'coarse_map' }) }],
    ['own_recording', { samples: times(5, { undecided: 'own_recording' }) }],
    ['not_placed', { samples: times(5, { along_track_error: null }) }],
    ['aside', { samples: times(5, { cross_track_error: -6 }) }],
    ['no_limit', { samples: times(5, { area: null }) }],
    ['outage', { outages: times(5) }],
    ['not_logged', { outages: times(5, { outcome: 'not_logged', area: null }) }],
  ])('%s', async (cause, { samples = [], outages }) => {
    const { verdicts } = await compared(POSITION, { samples: [...times(95), ...samples], outages });
    expect(verdicts).toMatchObject([
      { verdict: 'undecided', seconds: 100, meetingShare: 0.95, missingShare: 0, doubts: [{ cause, share: 0.05 }] },
    ]);
    expect(verdicts[0].explanation).toContain('For 5.0% of the time, ');
  });

  test('nor does it count as missed', async () => {
    const samples = [...times(4, { along_track_error: 9 }), ...times(96, { along_track_error: 9, truth_bound: null })];
    expect(wordsOf(await compared(POSITION, { samples }))).toEqual({ 'a mainline': 'undecided' });
  });

  test('an area in which the system is silent gets a verdict of its own', async () => {
    const found = await compared(POSITION, { samples: times(9), outages: times(9, { area: 'tunnel' }) });
    expect(wordsOf(found)).toEqual({ 'a mainline': 'met', 'a tunnel': 'undecided' });
  });

  test('a burst of good samples weighs only as much as its time', async () => {
    const samples = [...times(100, { duration: 0.01 }), { along_track_error: 9 }];
    expect((await compared(POSITION, { samples })).verdicts).toMatchObject([{ verdict: 'not met', missingShare: 0.5 }]);
  });

  test('a sample vouches for 10 s at most', async () => {
    const { verdicts } = await compared(POSITION, { samples: times(2, { duration: 40 }) });
    expect(verdicts).toMatchObject([{ verdict: 'undecided', doubts: [{ cause: 'sparse', share: 0.75 }] }]);
  });

  test.each([
    ['refused', {}, 'undecided'],
    ['pending', { withinRuns: true }, 'undecided'],
    ['waiting', {}, 'undecided'],
    ['waiting', { withinRuns: true }, 'met'],
    ['refused', { from: '2025-01-13', to: '2025-01-13' }, 'met'],
    ['done', {}, 'met'],
  ])('with a log that is %s and the options %j, it is %s', async (status, options, word) => {
    const logs = [{ system: 'a', vehicle: 'V', log: 'late', status }];
    const found = await withTables({ samples: [{}, { system: 'b' }] }, (engine) =>
      compareSystems(engine, [own({ quantity: 'position', limit: 5 })], options, logs),
    );
    expect(wordsOf(found)).toEqual({ 'a mainline': word, 'b mainline': 'met' });
  });

  test('a sample of no duration can still miss', async () => {
    const samples = [{ report_age: 0.5 }, { report_age: 2, duration: 0 }];
    expect(wordsOf(await compared('SUBSET-041 5.3.1.3', { samples }))).toEqual({ 'a mainline': 'not met' });
  });

  test('a run counts if it lies among those that any system has logged, or in the chosen days', async () => {
    const runs = [run('r1', 6, 10), run('r2', 7, 10), run('r3', 8, 10)];
    const samples = [{ duration: 10 }, ...['r1', 'r2'].map((run_id) => ({ system: 'b', run_id, duration: 10 }))];
    const both = await compared(POSITION, { samples, runs });
    expect(wordsOf(both)).toEqual({ 'a mainline': 'undecided', 'b mainline': 'met' });
    expect(both.verdicts[0].doubts).toEqual([{ cause: 'missed_run', share: 0.5 }]);
    expect(both.scope.runsLeftOut).toEqual(['V/r3']);
    expect(wordsOf(await compared(POSITION, { samples, runs }, { systems: ['a'] }))).toEqual({ 'a mainline': 'met' });
    const wholeDay = await compared(POSITION, { samples, runs }, { from: '2025-01-13', to: '2025-01-13' });
    expect(wholeDay.verdicts.map(({ meetingShare }) => meetingShare)).toEqual([1 / 3, 2 / 3]);
  });

  test('samples outside the runs can be left out on request', async () => {
    const samples = [{}, { ...NO_TRUTH, run_id: null, area: null }];
    expect(wordsOf(await compared(POSITION, { samples }, { withinRuns: true }))).toEqual({ 'a mainline': 'met' });
  });

  test('steps of 5 km/h cannot show 2 km/h, but can show a gross error', async () => {
    const samples = [0, 7.2].map((kmh, i) => ({ system: `s${i}`, speed_error: kmh / 3.6, speed_step: 5 / 3.6 }));
    const { verdicts } = await compared('SUBSET-041 5.3.1.2', { samples });
    expect(verdicts).toMatchObject([{ verdict: 'undecided', doubts: [{ cause: 'stepped' }] }, { verdict: 'not met' }]);
  });

  test('a row that lacks one side of its interval is not sure', async () => {
    const samples = [{ interval_over: 9, interval_under: 9 }, { interval_over: 9 }];
    expect((await compared('OCORA-7239', { samples })).verdicts[0].doubts).toEqual([{ cause: 'no_value', share: 0.5 }]);
  });
});

test('an undecided verdict names the bound that would decide it', async () => {
  const errors = (system, ...groups) =>
    groups.flatMap(([count, error]) =>
      times(count, { system, area: 'node', truth_bound: 2, along_track_error: error }),
    );
  // 96 of a's samples are at least 0.6 m within 1 m. 5 of b's are 1.5 m beyond it.
  const samples = [...errors('a', [90, 0.1], [6, 0.4], [4, 0.9]), ...errors('b', [95, 0.1], [5, 2.5])];
  const [a, b] = (await compared(POSITION, { samples })).verdicts;
  expect(a.decidingBound).toBeGreaterThan(0.56);
  expect(a.decidingBound).toBeLessThanOrEqual(0.6);
  expect(a.explanation).toContain('it would be met');
  expect(b.explanation).toContain('under 1.4 m would decide it. With the same errors, it would be not met');
});

test('a too wide interval is unavailable, and one that errs is unsafe', async () => {
  const level = (metres, error) => ({ interval_over: metres, interval_under: metres, along_track_error: error });
  const samples = [level(20, 0), level(40, 0), level(40, 0), level(20, 25)];
  expect((await compared('OCORA-7239', { samples })).verdicts).toMatchObject([
    { meetingShare: 0.25, unavailableShare: 0.5, unsafeShare: 0.25 },
  ]);
});

test('what a log does not give is not measured', async () => {
  const odometer = {
    system: 'wheel',
    position_kind: 'odometer readings',
    balise_distance: 50,
    odometry_error: 1,
    speed_error: 0,
  };
  const { verdicts, notMeasured } = await withTables({ samples: [{}, odometer] }, (engine) =>
    compareSystems(engine, SHIPPED),
  );
  expect(verdicts.map(({ system, requirement }) => `${system} ${requirement}`)).toEqual([
    'wheel SUBSET-041 5.3.1.2',
    'a OCORA-7240',
    'wheel OCORA-7248',
  ]);
  expect(notMeasured).toHaveLength(2 * 9 - 3);
  expect(notMeasured).toContainEqual({ system: 'a', requirement: 'OCORA-7248', reason: 'Its logs give no speed.' });
});

test('errors stand side by side on the shared time, but an outage of one system hides no miss of another', async () => {
  const samples = [...[1, 2, 3, 4, 50].map((error) => ({ along_track_error: error })), ...times(4, { system: 'b' })];
  const found = await compared(POSITION, { samples, outages: [{ system: 'b' }] });
  expect(found.distributions).toMatchObject([
    { system: 'a', seconds: 4, p50: 2, max: 4 },
    { system: 'b', seconds: 4, max: 0 },
  ]);
  expect(wordsOf(found)).toEqual({ 'a mainline': 'not met', 'b mainline': 'undecided' });
});

describe('a file of requirements', () => {
  test('may name only some kinds of area, in any text, and bend its limit', async () => {
    const area = "o'clock";
    const requirement = own({
      quantity: 'position',
      limitIn: {
        [area]: {
          bySpeed: [
            [0, 1],
            [36, 3],
            [72, 4],
          ],
        },
      },
    });
    // At 54 km/h the limit is 3.5 m.
    const samples = [2.9, 4.1].map((error, i) => ({ system: `s'${i}`, area, speed: 15, along_track_error: error }));
    const found = await compared(requirement, { samples: [...samples, { along_track_error: 99 }] });
    expect(wordsOf(found)).toEqual({ [`s'0 ${area}`]: 'met', [`s'1 ${area}`]: 'not met' });
    expect(found.notMeasured).toMatchObject([{ system: 'a', reason: expect.stringContaining(area) }]);
  });

  test('cannot be met by distance where there is none', async () => {
    const requirement = own({
      quantity: 'position',
      limit: {
        byDistance: [
          [0, 5],
          [1, 6],
        ],
      },
    });
    expect((await compared(requirement, { samples: [{}] })).verdicts[0].doubts).toEqual([
      { cause: 'no_limit', share: 1 },
    ]);
  });

  test.each([
    [{ quantity: 'speed' }, 'Give a limit'],
    [{ quantity: 'speed', limit: 1, share: 95.4 }, 'such as 0.954'],
    [{ quantity: 'speed', limt: 1 }, 'Did you mean "limit"?'],
    [{ quantity: 'sped', limit: 1 }, 'speedInterval'],
    [{ quantity: 'speed', limit: '5 m' }, 'Expected a number'],
    [
      {
        quantity: 'speed',
        limit: {
          bySpeed: [
            [0, 2],
            [9, 1],
          ],
        },
      },
      'must not fall',
    ],
  ])('is refused for %j', (requirement, message) => {
    expect(() => own(requirement)).toThrow(message);
  });

  test('may not repeat an id', () => {
    expect(() => requirementsOf([shippedSet('ocora'), shippedSet('ocora')])).toThrow('"OCORA-7239"');
  });
});

test('the page gets the worst sample of each run, and all its SQL is Athena’s', async () => {
  const samples = [6, 9, 7, 0].map((error) => ({ along_track_error: error, interval_over: 40, interval_under: 40 }));
  const statements = [];
  const page = await withTables(
    { samples },
    async (engine) => comparisonPageOf(engine, await compareSystems(engine, SHIPPED), { sets: [], isSimulated: false }),
    statements,
  );
  const event = page.events.find(({ requirement }) => requirement === POSITION);
  expect(event).toMatchObject({ epoch_us: 1e6, excess: 3.5, judgement: 'beyond_limit' });
  expect(event.samples.map(({ seconds, error }) => [seconds, error])).toEqual([
    [-1, 6],
    [0, 9],
    [1, 7],
    [2, 0],
  ]);
  expect(page.failures).toContainEqual({ system: 'a', requirement: POSITION, latitude: 47, longitude: 8, us: 3e6 });
  expectAthenaSql(statements);
}, 60_000);
