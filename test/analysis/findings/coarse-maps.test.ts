// Simulated by hand: mostly positions alone, eastwards along the equator at 20 m/s. Each vehicle has a line of its own.
import { lakeFrom } from '../../support/lake.ts';
import { csv, degreesEast, degreesNorth, runFiles, straightLineRecording } from '../../support/straight-line.ts';
import { findingsIn } from './support.ts';

const line = (id, north, properties = {}, ends = [0, 25_000]) => ({
  properties: { id, ...properties },
  geometry: { type: 'LineString', coordinates: ends.map((east) => [degreesEast(east), degreesNorth(north)]) },
});

/** `beside(i)` is how far sample i lies north of the line. The coach stands for the first `standing` samples. */
function run(name, edge, north, beside, { samples = 200, standing = 0 } = {}) {
  const rows = Array.from({ length: samples }, (_, i) => [
    new Date(Date.UTC(2019, 4, name.endsWith('2') ? 3 : 2, 6, 0, i)).toISOString(),
    degreesNorth(north + beside(i)),
    degreesEast(10 + 20 * Math.max(i - standing, 0)),
  ]);
  return runFiles(name, csv('timestamp,latitude,longitude', rows), `edge_id\n${edge}\n`);
}

const during = (from, to, metres) => (i) => (i >= from && i < to ? metres : 0);
const swell = (metres) => (i) => (i >= 20 && i < 80 ? metres * Math.sin((Math.PI * (i - 20)) / 60) : 0);

/** From sample 20 to 24 an INS moves 4 m to the left, onto the track of the other direction. */
function crossingOver(north) {
  const beside = (i) => Math.min(Math.max(i - 20, 0), 4);
  const change = (i) => ({ north: north + beside(i), yaw: 90 - 2.862 * (beside(i + 0.5) - beside(i - 0.5)) });
  return straightLineRecording({ samples: 60, change });
}

let found;

beforeAll(async () => {
  const westwards = [25_000, 0];
  const lines = [
    ...['spike', 'start', 'jump', 'twice'].map((id, i) => line(id, 1000 * i)),
    ...[line('east', 5000), line('west', 5004, { oneway: 'yes' }, westwards)],
    ...[line('east3', 7000), line('oneWay', 7004, { oneway: 'yes' }, westwards)],
    ...[line('east2', 6000), line('along', 6004, { oneway: 'yes' })],
  ];
  // Corridors, since they are long and lie apart.
  const national = ['C1', 'C2', 'C3'].map((id, i) => line(id, 10_000 + 1000 * i));
  const lake = await lakeFrom({
    'settings.json': '{"requiredChecks": ["geometry"]}',
    'maps/2018-01-01/features.csv': csv(
      'edge_id,position,azimuth,radius',
      Array.from({ length: 150 }, (_, i) => ['east3', 10 * i, 90, 0]),
    ),
    'maps/2018-01-01/track.geojson': JSON.stringify({ features: lines }),
    'maps/2018-01-01/national.geojson': JSON.stringify({ features: national }),
    ...run('spike/r', 'spike', 0, (i) => 16 + during(100, 103, 200)(i)),
    ...run('start/r', 'start', 1000, () => 16, { standing: 5 }),
    ...run('jump/r', 'jump', 2000, during(40, 160, 16)),
    ...run('twice/r1', 'twice', 3000, () => 16),
    ...run('twice/r2', 'twice', 3000, () => 16.5),
    ...run('against/r', 'east', 5000, () => 4),
    ...run('along/r', 'east2', 6000, () => 4),
    ...runFiles('crossing/r', crossingOver(7000), 'edge_id\neast3\n'),
    ...run('corridor/r1', 'C1', 10_000, swell(16)),
    ...run('corridor/r2', 'C1', 10_000, () => 0.1),
    ...run('leap/r', 'C2', 11_000, during(40, 50, 16)),
  });
  found = await findingsIn(lake);
});

const BOTH = {
  cause: 'unknown',
  evidence: expect.stringMatching(/about 16 m beside.*map’s line is not on the track.*or the position is off/),
  remedy: expect.stringContaining('"railtruth survey"'),
};

test('a lasting offset may be the map’s, although the position has a spike of its own', () => {
  expect(found['spike/r']).toMatchObject([
    { ...BOTH, points: 197 },
    { cause: 'position-fault', points: 3 },
  ]);
});

test('the spike does not lengthen the stretch', () => {
  // 199 steps of 20 m.
  expect(found['spike/r'][0].evidence).toMatch(/^For 199 s and 3,980 m /);
});

test('setting off is no leap', () => {
  expect(found['start/r']).toMatchObject([BOTH]);
  expect(found['start/r'][0].evidence).not.toContain('leaps');
});

test('on a map of corridors, a brief offset stays open although another run has none', () => {
  const evidence = expect.stringMatching(/The map is coarse.*position may be off too.*1 passed geometry/);
  expect(found['corridor/r1']).toMatchObject([{ ...BOTH, evidence }]);
});

test.each([
  ['a lasting offset between two leaps', 'jump/r', 'position-fault'],
  ['a leap on a coarse map', 'leap/r', 'position-fault'],
  ['an offset that a second run has too', 'twice/r1', 'map-fault'],
  ['a run beside its route, on a one-way track of its direction', 'along/r', 'wrong-track'],
  ['the same on one of the other direction', 'against/r', 'unknown'],
])('%s', (_, name, cause) => expect(found[name]).toMatchObject([{ cause }]));

test('a yaw that shows a move onto a one-way track leaves open that the coach ran against it', () => {
  expect(found['crossing/r'][0].evidence).toContain('against the direction of the one-way edge oneWay');
});
