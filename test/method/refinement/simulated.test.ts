// The refined method on simulated days, from CSV to the tables.
import { runTrials } from '../../../trials/detection.ts';
import { EVERY_FAULT } from '../../../shared/simulation/options.ts';

const trials = (options, method = 'refined', seeds = 3) =>
  runTrials({ networkLength: 40, runsPerDay: 2, runMinutes: 30, faults: 'none', ...options }, { method }, seeds);
const availability = (verdicts) => verdicts.filter(({ verified }) => verified).length / verdicts.length;
const withFault = (verdicts, fault) => verdicts.filter(({ run, event }) => run.events[event]?.fault === fault);

describe.each(['ideal', 'mewa12'])('grade %s', (grade) => {
  test('97% of a clean day is verified', async () => {
    expect(availability(await trials({ grade }))).toBeGreaterThan(0.97);
  });

  test('with every fault on, the bounds hold, and sliding along the track explains no wrong track or map away', async () => {
    const options = { grade, faults: [...EVERY_FAULT] };
    // Points beyond their bound come in clusters, so a rate of 1 in 1,000 needs many days.
    const [refined, report] = [await trials(options, 'refined', 30), await trials(options, 'report', 30)];
    const verified = refined.filter((verdict) => verdict.verified);
    expect(verified.filter(({ missAlong, bound }) => !(missAlong <= bound)).length).toBeLessThan(
      verified.length / 1000,
    );
    for (const fault of ['curve-shift', 'curve-drift'])
      expect(availability(withFault(refined, fault))).toBeGreaterThan(0.3);
    for (const fault of ['wrong-track', 'wrong-cant', 'wrong-features', 'unmapped-section'])
      expect(availability(withFault(refined, fault))).toBe(0);
    const displaced = (verdicts) => availability(withFault(verdicts, 'displaced-track'));
    expect(displaced(refined)).toBeLessThanOrEqual(grade === 'ideal' ? 0.02 : displaced(report));
  });
});

test.each(['roll', 'pitch', 'yaw'])('a %s bias of 0.2° on a day with reversals is caught', async (angle) => {
  const biased = await trials({ mountingOffsets: { [angle]: 0.2 }, runsPerDay: 1 });
  expect(availability(biased)).toBe(0);
  expect(biased.filter(({ integrity }) => integrity > 0).length / biased.length).toBeGreaterThan(0.75);
});

test('a bias on one run of two leaves the other run’s thresholds as they were', async () => {
  const verdicts = await trials({ faults: ['mounting-bias'], faultScale: 0.25 });
  const violated = withFault(verdicts, 'mounting-bias').filter(({ integrity }) => integrity > 0);
  expect(violated.length / (verdicts.length / 2)).toBeGreaterThan(0.99);
});

test('balises give a bound where the track has no features', async () => {
  const shifted = async (balises) =>
    withFault(await trials({ faults: ['along-track-shift'], balises }), 'along-track-shift');
  const verified = (await shifted(true)).filter((verdict) => verdict.verified);
  expect(verified.length).toBeGreaterThan(100);
  expect(verified.filter(({ missAlong }) => missAlong > 1)).toEqual([]);
  expect(availability(await shifted(false))).toBe(0);
});
