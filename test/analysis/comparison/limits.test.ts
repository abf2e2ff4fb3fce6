import { compared, SHIPPED, times, wordsOf } from './by-hand.ts';

const kmh = (value) => value / 3.6;
const report = (distance, error, over, under = over) => ({
  position_kind: 'position reports',
  balise_distance: distance,
  odometry_error: error,
  along_track_error: error,
  interval_over: over,
  interval_under: under,
});
const fix = (area, error, level?, speed = 5) => ({
  area,
  speed,
  along_track_error: error,
  interval_over: level,
  interval_under: level,
});
const speed = (at, error, interval?) => ({
  speed: kmh(at),
  speed_error: kmh(error),
  speed_interval: interval && kmh(interval),
});
const acceleration = (error, interval?) => ({ acceleration_error: error, acceleration_interval: interval });

/** The truth's bounds are 0.5 m, 0.1 km/h and 0.01 m/s². Each case is a system with this one sample. */
const CASES = {
  'SUBSET-041 5.3.1.1': {
    // At 1,000 ± 0.5 m the limit is 55 ± 0.025 m. At the group it is from 5 to 5.025 m.
    met: [
      report(1000, 0, 54.97),
      report(0, 0, 5),
      report(3000, 0, 154.9),
      report(100, 7.4, 8, 2),
      report(100, -1.4, 8, 2),
    ],
    undecided: [report(1000, 0, 55), report(100, 7.6, 8, 2), report(100, -2.4, 8, 2)],
    'not met': [
      report(1000, 0, 55.03),
      report(1000, 0, 10, 55.03),
      report(0, 0, 5.03),
      report(3000, 0, 155.1),
      report(100, 0, 20),
      report(100, 8.6, 8, 2),
      report(100, -2.6, 8, 2),
      { ...report(1000, 55.6, null), position_kind: 'odometer readings' },
    ],
  },
  'SUBSET-041 5.3.1.2': {
    // Halfway from 30 to 500 km/h, at 265 km/h, the limit is 7 km/h.
    met: [speed(10, 1.89), speed(29, -1.89), speed(265, 6.89), speed(500, 11.89)],
    undecided: [speed(10, 1.91), speed(10, 2.09), speed(265, -7)],
    'not met': [speed(10, 2.11), speed(29, -2.11), speed(265, 7.11), speed(500, -12.11)],
  },
  'SUBSET-041 5.3.1.3': { met: [{ report_age: 0.999 }], undecided: [], 'not met': [{ report_age: 1 }] },
  'OCORA-7239': {
    met: [fix('mainline', 0, 30), fix('dense', 0, 49.9, 50), fix('node', 9.4, 10), fix('precise', 0, 10, 50)],
    undecided: [fix('mainline', 0, 50, 50), fix('node', 9.6, 10)],
    'not met': [
      fix('mainline', 0, 30.01),
      fix('dense', 0, 50.1, 50),
      fix('node', 0, 10.01),
      fix('precise', 0, 10.01, 50),
      fix('mainline', -10.6, 10),
    ],
  },
  'OCORA-7240': {
    met: [fix('mainline', 4.5), fix('dense', -4.49), fix('tunnel', 4.49), fix('node', 0.49), fix('precise', -0.49)],
    undecided: [fix('mainline', 4.51), fix('mainline', 5.5), fix('node', 0.51), fix('precise', 1.49)],
    'not met': [fix('mainline', 5.51), fix('dense', -5.51), fix('node', 1.51), fix('precise', -1.51)],
  },
  'OCORA-7247': {
    met: [speed(10, 1.89, 2), speed(265, 0, 6.99), speed(500, 0, 11.99)],
    undecided: [speed(10, 1.91, 2), speed(265, 0, 7)],
    'not met': [speed(10, 0, 2.01), speed(265, 0, 7.01), speed(500, 0, 12.01), speed(10, -1.11, 1)],
  },
  'OCORA-7248': {
    met: [speed(10, 0.89), speed(99, -0.89), speed(200, 1.89)],
    undecided: [speed(99, 0.91), speed(200, 2.09)],
    'not met': [speed(10, 1.11), speed(99, -1.11), speed(200, 2.11)],
  },
  'OCORA-7251': {
    met: [acceleration(0.189, 0.2)],
    undecided: [acceleration(0.191, 0.2)],
    'not met': [acceleration(0, 0.201), acceleration(-0.111, 0.1)],
  },
  'OCORA-7252': {
    met: [acceleration(-0.039)],
    undecided: [acceleration(0.041), acceleration(0.059)],
    'not met': [acceleration(-0.061)],
  },
};

test.each(SHIPPED.map(({ id }) => id))('%s, at both sides of its limit', async (id) => {
  const cases = Object.entries(CASES[id]).flatMap(([word, rows]) =>
    rows.map((row, i) => ({ word, row: { area: 'mainline', ...row, system: `${word} ${i}` } })),
  );
  expect(wordsOf(await compared(id, { samples: cases.map(({ row }) => row) }))).toEqual(
    Object.fromEntries(cases.map(({ word, row }) => [`${row.system} ${row.area}`, word])),
  );
});

test.each(SHIPPED.map(({ id }) => id))('%s, at both sides of its share', async (id) => {
  const [[good], [bad]] = [CASES[id].met, CASES[id]['not met']];
  const allowed = ['OCORA-7240', 'OCORA-7248', 'OCORA-7252'].includes(id) ? 46 : 0;
  const samples = [allowed, allowed + 1].flatMap((missed, i) => [
    { ...good, system: `s${i}`, duration: (1000 - missed) / 100 },
    ...times(missed, { ...bad, system: `s${i}`, duration: 0.01 }),
  ]);
  expect(wordsOf(await compared(id, { samples }))).toEqual({ 's0 mainline': 'met', 's1 mainline': 'not met' });
});
