// A small part of `bench/locating.ts`.
import { FAULTS } from '../../../shared/simulation/options.ts';
import { inferredDay, locateReference, locateSimulated, locatingFigures } from '../../../trials/locating.ts';
import { describeWithData } from '../../support/files.ts';

const during = (answers, ...faults) => answers.filter(({ fault }) => faults.includes(fault));

test.each([
  [1, 'ideal'],
  [2, 'mewa12'],
])('with seed %i and grade %s, the hard places are bridged, and no wrong track is', async (seed, grade) => {
  const faults = FAULTS.filter((fault) => fault !== 'mounting-bias');
  const options = { seed, grade, faults, networkLength: 40, runsPerDay: 2 };
  const answers = await locateSimulated(options, { antennaOffsets: [0, 150] });
  expect(locatingFigures(answers)).toMatchObject({ beyond: 0, onWrongTrack: 0 });
  const hard = locatingFigures(during(answers, 'wheel-slide', 'tunnel-drift'));
  expect(hard.located / hard.asked).toBeGreaterThan(0.8);
  expect(hard.worstSpeedError).toBeLessThan(0.3);
  expect(locatingFigures(during(answers, 'wrong-track'), ['bridged'])).toMatchObject({ located: 0 });
  expect(during(answers, 'wrong-track').length).toBeGreaterThan(50);
});

test('an inferred route that follows the position onto the wrong track is not bridged there', async () => {
  const answers = await locateSimulated(inferredDay(16));
  const bridged = locatingFigures(answers, ['bridged']);
  expect(bridged.located).toBeGreaterThan(200);
  expect(bridged.onWrongTrack).toBe(0);
});

describeWithData('along-track-sbb')('on the SBB alignment', () => {
  test('random instants are located, in slides too, to 0.7 m and within their bound', async () => {
    const answers = await locateReference('along-track-sbb', true);
    const [all, slides] = [answers, during(answers, 'wheel-slide')].map((some) => locatingFigures(some));
    expect(all.located / all.asked).toBeGreaterThan(0.99);
    expect(all.error).toBeLessThan(0.7);
    expect(all.beyond / all.located).toBeLessThan(0.001);
    expect(slides.asked).toBeGreaterThan(150);
    expect(slides.located / slides.asked).toBeGreaterThan(0.9);
    expect(slides).toMatchObject({ withoutSpeed: 0 });
    expect(slides.worstSpeedError).toBeLessThan(0.3);
  });

  test('with an attitude that lags, what is bridged stays within its bound', async () => {
    const bridged = locatingFigures(await locateReference('misleading/attitude-lag', false), ['bridged']);
    expect(bridged.located).toBeGreaterThan(50);
    expect(bridged.beyond).toBe(0);
  });
});
