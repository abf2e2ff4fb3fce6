import { operatingDayAt } from '../../../shared/base/operating-day.ts';
import { ThresholdEstimator, thresholdWarnings } from '../../../shared/method/checks/thresholds.ts';
import { perCheck } from '../../../shared/model/checks.ts';

function thresholdsOf(errors, speeds = errors.map(() => 10)) {
  const estimator = new ThresholdEstimator(
    perCheck(({ cap }) => cap),
    errors.length,
  );
  estimator.add({
    length: errors.length,
    speed: Float64Array.from(speeds),
    errors: perCheck(() => Float64Array.from(errors)),
  });
  return estimator.finish();
}
const alternating = (a, b) => Array.from({ length: 100 }, (_, i) => (i % 2 ? a : b));

test('σ is taken about the mean, but for geometry; outliers and standing samples stay out', () => {
  const { roll, geometry } = thresholdsOf(
    [...alternating(0.1, 0.7), 50, 2.9, NaN, 0.4],
    [...alternating(5, NaN), 5, 5, 5, 0.05],
  );
  expect(roll).toEqual({
    samples: 100,
    mean: expect.closeTo(0.4, 9),
    sigma: expect.closeTo(0.3, 9),
    threshold: expect.closeTo(0.9, 9),
    capped: false,
  });
  expect(geometry).toMatchObject({ samples: 100, mean: 0, threshold: expect.closeTo(1.5, 9) });
});

test('σ is held between floor and cap, and a blind curvature check is reported', () => {
  expect(thresholdsOf(alternating(0, 0)).roll).toMatchObject({ sigma: 0, threshold: 0.03, capped: false });
  const wide = thresholdsOf(alternating(-0.2, 0.2));
  expect(wide.pitch).toMatchObject({ threshold: 0.36, capped: true });
  expect(thresholdWarnings(wide)).toEqual([expect.stringContaining('blind')]);
  expect(thresholdsOf([]).yaw).toEqual({ samples: 0, mean: null, sigma: null, threshold: 3, capped: true });
});

test('an operating day starts at its local time, also when the clocks change', () => {
  const at = (time) => operatingDayAt(Date.parse(time) * 1000, { timeZone: 'Europe/Zurich', dayStartsAt: '03:00' });
  expect(at('2019-10-27T01:59:59Z')).toEqual({ day: '2019-10-26', endUs: Date.parse('2019-10-27T02:00:00Z') * 1000 });
  expect(at('2019-10-27T02:00:00Z').day).toBe('2019-10-27');
});
