import { rootMeanSquare, sampleCorrelation } from 'simple-statistics';
import { FAULTS } from '../../shared/simulation/options.ts';
import { simulate } from '../../shared/simulation/simulate.ts';
import { geodesic, readMap, textsOf } from './support.ts';

const firstRun = (options) => [...simulate({ preset: 'tiny', runsPerDay: 1, ...options }).runs()][0];
const pointOf = ({ latitude, longitude }, i) => ({ latitude: latitude[i], longitude: longitude[i] });

test('the position of grade mewa12 is off by 1.6 m in plan', () => {
  const { recording, truth } = firstRun({ grade: 'mewa12', runMinutes: 600, sampleRate: 0.1 }).samples();
  const misses = [...recording.epochUs.keys()].map((i) => geodesic(pointOf(recording, i), pointOf(truth, i)).length);
  expect(Math.abs(rootMeanSquare(misses) - 1.6)).toBeLessThan(0.15);
});

test('uneven track adds roll, and its yaw rate still belongs to its yaw', () => {
  const [smooth, uneven] = [undefined, 'mewa12'].map(
    (grade) => firstRun({ grade, sampleRate: 10 }).samples().recording,
  );
  const added = (name) => Array.from(uneven[name], (value, i) => value - smooth[name][i]);
  // 4 mm across 1.5 m is 0.15°, and the mean of two bogies is a little less.
  expect(rootMeanSquare(added('roll'))).toBeGreaterThan(0.08);
  expect(rootMeanSquare(added('roll'))).toBeLessThan(0.18);
  const yaw = added('yaw').map((degrees) => degrees - 360 * Math.round(degrees / 360));
  const turned = yaw.slice(2).map((degrees, i) => degrees - yaw[i]);
  expect(sampleCorrelation(turned, added('yawRate').slice(1, -1))).toBeGreaterThan(0.9);
});

test('the surveyed map lies about 0.14 m from the exact one', () => {
  const [exact, surveyed] = [undefined, 'mewa12'].map((grade) =>
    [...readMap(textsOf(simulate({ preset: 'tiny', grade }))).edges.values()].flat(),
  );
  expect(Math.abs(rootMeanSquare(exact.map((vertex, i) => geodesic(vertex, surveyed[i]).length)) - 0.14)).toBeLessThan(
    0.05,
  );
});

test.each(['curve-shift', 'curve-drift'])(
  '%s moves the labelled positions along the track, through curves',
  (fault) => {
    const run = firstRun({ faults: [fault], runMinutes: 20, shift: 8 });
    const [{ recording, truth }, clean] = [run.samples(), firstRun({ runMinutes: 20 }).samples()];
    const moved = [...recording.epochUs.keys()].map(
      (i) => geodesic(pointOf(clean.recording, i), pointOf(recording, i)).length,
    );
    expect(moved.filter((metres, i) => truth.event[i] < 0 && metres > 0)).toEqual([]);
    expect(Math.max(...moved)).toBeCloseTo(fault === 'curve-shift' ? 8 : Math.abs(run.events[0].size), 1);
    const yaws = recording.yaw.filter((_, i) => truth.event[i] >= 0);
    expect(Math.max(...yaws) - Math.min(...yaws)).toBeGreaterThan(10);
  },
);

test('all leaves out the lasting faults, which can be added to it', () => {
  expect(simulate({ faults: 'all' }).options.faults).toEqual(FAULTS);
  expect(simulate({ faults: ['all', 'curve-drift'] }).options.faults).toEqual([...FAULTS, 'curve-drift']);
});
