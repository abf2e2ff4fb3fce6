// How long runs and large networks are cut down to fit the page.
import { binRun } from '../../../shared/analysis/report/bins.ts';
import { weakPlacesOf } from '../../../shared/analysis/report/network.ts';
import { binsPerRun, RunDigest } from '../../../shared/analysis/report/run-digest.ts';
import { perCheck, STATUSES } from '../../../shared/model/checks.ts';
import { fromSteps, unpack } from '../../../web/report/unpack.ts';

/** At 100 Hz and 20 m/s, with errors that do not repeat and so pack badly. */
function cleanRun(length, run = 'r') {
  const column = (of) => Float64Array.from({ length }, (_, i) => of(i));
  const [unknown, noise] = [column(() => NaN), () => column(() => Math.random() - 0.5)];
  const [latitude, longitude] = [column(() => 47), column((i) => 8 + i / 4e5)];
  return {
    ...{
      vehicle: 'V',
      run,
      length,
      edgeIds: [],
      latitude,
      longitude,
      trackLatitude: latitude,
      trackLongitude: longitude,
    },
    ...Object.fromEntries(['status', 'integrity', 'skipped', 'missing'].map((name) => [name, new Uint8Array(length)])),
    ...Object.fromEntries(
      ['speed', 'roll', 'pitch', 'yaw', 'curvature', 'alongTrackCorrection', 'alongTrackBound'].map((name) => [
        name,
        unknown,
      ]),
    ),
    days: [{ day: '2020-01-01', fromRow: 0, toRow: length, thresholds: perCheck(() => 1) }],
    epochUs: column((i) => i * 1e4),
    kilometrage: column((i) => i / 5),
    errors: perCheck(noise),
  };
}

test('a single violation among 100,000 points is in its bin, with its size, cause and place', () => {
  const run = cleanRun(100_000);
  run.errors.pitch[54_321] = -600;
  run.integrity[54_321] = 2;
  run.status[54_321] = STATUSES.indexOf('violated');
  run.latitude = run.latitude.with(54_321, 47.5);
  const { bins, signals } = binRun(run, [{ cause: 'odometer', stretches: [{ fromRow: 50_000, toRow: 60_000 }] }], 100);
  const only = (value, others = 0) => Array(100).fill(others).with(54, value);
  expect(fromSteps(bins.violated)).toEqual(only(2));
  expect(fromSteps(bins.rejected)).toEqual(only(1));
  // The third of the causes.
  expect(fromSteps(bins.causes)).toEqual(only(4));
  expect(fromSteps(bins.latitude)).toEqual(only(47.5, 47));
  expect(fromSteps(signals.pitch.low)[54]).toBe(-600);
  expect(signals.bound).toBeUndefined();
});

test('each day of a run keeps its threshold, and a pause is marked', () => {
  const run = cleanRun(4);
  run.days = [1, 2].map((day) => ({ fromRow: 2 * day - 2, toRow: 2 * day, thresholds: perCheck(() => day) }));
  run.epochUs[3] = 60e6;
  const { thresholds, bins } = binRun(run, [], 100);
  expect([thresholds.yaw, bins.paused].map(fromSteps)).toEqual([
    [1, 1, 2, 2],
    [0, 0, 1, 0],
  ]);
});

test('short runs stay whole, and the long ones share what is left', () => {
  expect(binsPerRun([1e6, 100, 5000, 300], 2400)).toBe(1000);
  expect(binsPerRun([100, 300], 400)).toBe(Infinity);
});

test('5,000 runs all have their plots, in under 10 MB', () => {
  const sizes = Array.from({ length: 5000 }, (_, i) => ({ name: `V/${i}`, points: 100 }));
  const findings = [...Array(9).fill('odometer'), 'noise'].map((cause) => ({ cause, points: 2, stretches: [] }));
  const digest = new RunDigest(sizes, []);
  for (let i = 0; i < sizes.length; i++) digest.add(cleanRun(100, String(i)), findings);
  const { runs, details } = digest.finish();
  expect(details.join().length).toBeLessThan(10e6);
  // There is room for three findings of each run, but no cause is left out.
  expect(runs[0].findings.map(({ cause }) => cause)).toEqual(['odometer', 'odometer', 'odometer', 'noise']);
  expect(Object.fromEntries(runs[0].costs)).toEqual({ odometer: 18, noise: 2 });
  const parcels = details.map(unpack);
  expect(runs.filter(({ name, parcel }) => parcels[parcel][name].bins.row.changes.length >= 16)).toHaveLength(5000);
});

test('weak neighbours on one edge are one place', () => {
  const segment = (edge_id, segment_index, verified_count) => ({
    ...{
      edge_id,
      segment_index,
      verified_count,
      point_count: 10,
      availability: verified_count / 10,
      wkt: 'LINESTRING (0 0, 1 1)',
    },
    ...{ from_position: 100 * segment_index, to_position: 100 * segment_index + 100 },
  });
  const segments = [...[0, 9, 5, 2, 10].map((verified, i) => segment('A', i, verified)), segment('B', 4, 4)];
  expect(weakPlacesOf(segments).map(({ edge, from, to, verified }) => [edge, from, to, verified])).toEqual([
    ['A', 200, 400, 7],
    ['A', 0, 100, 0],
    ['B', 400, 500, 4],
    ['A', 100, 200, 9],
  ]);
});
