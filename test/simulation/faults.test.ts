import { FAULTS } from '../../shared/simulation/options.ts';
import { simulate } from '../../shared/simulation/simulate.ts';
import { geodesic, parseCsv, textsOf } from './support.ts';

const textsWith = (faults) => textsOf(simulate({ preset: 'tiny', faults }));
const clean = textsWith('none');

const rowsUnder = (texts, prefix) =>
  Object.keys(texts)
    .filter((key) => key.startsWith(prefix))
    .flatMap((key) => parseCsv(texts[key]));

const TOUCHED = {
  'gnss-jump': 'recordings/',
  multipath: 'recordings/',
  'tunnel-drift': 'recordings/',
  'wheel-slide': 'recordings/',
  'mounting-bias': 'recordings/',
  'along-track-shift': 'recordings/',
  'wrong-track': 'routes/',
  'route-gap': 'routes/',
  'wrong-cant': 'maps/2025-01-13/features.csv',
  'wrong-features': 'maps/2025-01-13/features.csv',
  'displaced-track': 'maps/2025-01-13/network.geojson',
  'unmapped-section': 'maps/',
};

test.each(FAULTS)('%s alone changes only its own files, and only samples that are labelled', (fault) => {
  const texts = textsWith([fault]);
  const changed = Object.keys(texts).filter((key) => !key.startsWith('simulation/') && texts[key] !== clean[key]);
  expect(changed).not.toEqual([]);
  expect(changed.filter((key) => !key.startsWith(TOUCHED[fault]))).toEqual([]);

  const labels = rowsUnder(texts, 'simulation/truth/').map((row) => row.fault);
  expect(new Set(labels)).toEqual(new Set(['none', fault]));
  const unlabelled = (source) => rowsUnder(source, 'recordings/').filter((_, i) => labels[i] === 'none');
  expect(unlabelled(texts)).toEqual(unlabelled(clean));
});

test.each(['wrong-track', 'route-gap'])(
  'samples labelled %s lie on an edge that the route lists less often',
  (fault) => {
    const texts = textsWith([fault]);
    const listings = (source, id) => rowsUnder(source, 'routes/').filter(({ edge_id }) => edge_id === id).length;
    const labelled = rowsUnder(texts, 'simulation/truth/').filter((row) => row.fault === fault);
    for (const id of new Set(labelled.map((row) => row.edge_id)))
      expect(listings(texts, id)).toBeLessThan(listings(clean, id));
  },
);

test('a shift puts the position 5 m ahead, whichever way the coach faces', () => {
  const texts = textsOf(simulate({ preset: 'tiny', runsPerDay: 8, faults: ['along-track-shift'] }));
  const [truth, recorded] = [rowsUnder(texts, 'simulation/truth/'), rowsUnder(texts, 'recordings/')];
  const rows = truth.flatMap((row, i) => (row.fault === 'none' ? [] : [i]));
  expect(new Set(rows.map((i) => Math.sign(truth[i].speed)))).toEqual(new Set([1, -1]));
  for (const i of rows) {
    const step = geodesic(truth[i - 1], truth[i]).length;
    expect(Math.abs(geodesic(truth[i - 1], recorded[i]).length - step - 5)).toBeLessThan(0.5);
  }
});

test.each([1, 2, 3, 4])('the default simulation of seed %i has every fault, and meets each map fault daily', (seed) => {
  const runs = [...simulate({ seed }).runs()];
  expect(new Set(runs.flatMap(({ events }) => events.map(({ fault }) => fault)))).toEqual(new Set(FAULTS));
  for (const fault of ['wrong-cant', 'displaced-track']) {
    const days = runs.filter(({ events }) => events.some((event) => event.fault === fault)).map(({ day }) => day);
    expect(new Set(days).size).toBe(3);
  }
});
