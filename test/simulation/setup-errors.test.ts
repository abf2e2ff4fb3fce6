import { SETUP_FAULTS } from '../../shared/simulation/options.ts';
import { simulate } from '../../shared/simulation/simulate.ts';
import { geodesic, parseCsv, readMap, textsOf, turn, worst } from './support.ts';

const simulated = (faults, errorSize?) =>
  simulate({ preset: 'tiny', runsPerDay: 1, sampleRate: 10, faults, errorSize });
const clean = textsOf(simulated('none'));
const recordingOf = (texts) => parseCsv(texts['recordings/SIM1/2025-01-13-1.csv']);

test.each([
  ['attitude-lag', (a, b) => turn(a.yaw, b.yaw), 0.05],
  ['speed-lag', (a, b) => a.speed - b.speed, 0.15],
])('%s of 15 m gives each row the value of 0.5 s before', (fault, difference, noise) => {
  const [rows, late] = [clean, textsOf(simulated([fault], 15))].map(recordingOf);
  const worstAt = (back) => worst(late.slice(5).map((row, i) => difference(rows[i + 5 - back], row)));
  expect(worstAt(5)).toBeLessThan(noise);
  expect(worstAt(0)).toBeGreaterThan(2 * noise);
  expect(late.map(({ latitude }) => latitude)).toEqual(rows.map(({ latitude }) => latitude));
});

test('a lever arm of 19 m makes the position the front bogie’s, while the settings name the rear one', () => {
  const texts = textsOf(simulated(['lever-arm'], 19));
  const front = textsOf(simulate({ preset: 'tiny', runsPerDay: 1, sampleRate: 10, bogieDistance: -19 }));
  expect(recordingOf(texts)).toEqual(recordingOf(front));
  expect(texts['settings.json']).toBe(clean['settings.json']);
});

test('misplaced features of 10 m give each row the values of its neighbour up the line', () => {
  const simulation = simulated(['misplaced-features'], 10);
  const { from, to } = simulation.setupErrors.misplacedFeatures;
  const [rows, moved] = [clean, textsOf(simulation)].map((texts) => readMap(texts).features);
  const edges = new Map(simulation.network.edges.map((edge) => [edge.id, edge]));
  const misses = rows.flatMap((row, i) => {
    const { chainage, track, reversed, kind } = edges.get(row.edge_id);
    const next = rows[i + (reversed ? -1 : 1)];
    const isInside =
      chainage > from && chainage + track.length < to && row.position > 10 && row.position < track.length - 20;
    return isInside && kind === 'curve' ? turn(next.azimuth, moved[i].azimuth) : [];
  });
  expect(misses.length).toBeGreaterThan(20);
  expect(worst(misses)).toBeLessThan(0.001);
});

test('a map offset is what must be added to every vertex', () => {
  const simulation = simulated(['map-offset'], 7);
  const { east, north } = simulation.setupErrors.mapOffset;
  const [drawn, real] = [textsOf(simulation), clean].map((texts) => [...readMap(texts).edges.values()].flat());
  const moves = drawn.map((vertex, i) => geodesic(vertex, real[i]));
  expect(worst(moves.map(({ length }) => length - 7))).toBeLessThan(0.005);
  expect(worst(moves.map(({ azimuth }) => turn(azimuth, (Math.atan2(east, north) * 180) / Math.PI)))).toBeLessThan(
    0.05,
  );
});

test('sizes are drawn from 0.2 to 20 m, with both signs, and only for faults that are named', () => {
  const sizes = Array.from(
    { length: 60 },
    (_, seed) => simulate({ preset: 'tiny', seed, faults: ['lever-arm'] }).setupErrors.leverArm,
  );
  expect(sizes.filter((size) => Math.abs(size) < 0.2 || Math.abs(size) > 20)).toEqual([]);
  for (const isAmong of [(size) => size < -5, (size) => size > 5, (size) => Math.abs(size) < 0.5])
    expect(sizes.some(isAmong)).toBe(true);
  expect(simulated('all').setupErrors).toBeUndefined();
  expect(() => simulated('all', 3)).toThrow(SETUP_FAULTS.join(', '));
});
