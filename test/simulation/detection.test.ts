import { eventsIn, isNoticed, runTrials } from '../../trials/detection.ts';
import { CHECK_VALUES } from '../../shared/model/checks.ts';

const SEEDS = 3;
const trials = (options, settings = {}) => runTrials({ preset: 'tiny', runMinutes: 12, ...options }, settings, SEEDS);
const share = (items, test) => items.filter(test).length / items.length;

let clean;
beforeAll(async () => (clean = await trials({})));

test('every clean sample lands where the coach was, in the helix too', () => {
  expect(clean.filter(({ miss }) => !(miss < 0.6))).toEqual([]);
  const inHelix = clean.filter(({ place }) => place === 'helix');
  expect(inHelix.length).toBeGreaterThan(100 * SEEDS);
  // Within noise of a joint, the neighbouring edge is as right as the true one.
  expect(share(clean, ({ missAlongEdge }) => Number.isNaN(missAlongEdge))).toBeLessThan(0.005);
  expect(clean.filter(({ missAlongEdge }) => missAlongEdge > 0.6)).toEqual([]);
  expect(share(clean, ({ verified }) => verified)).toBeGreaterThan(0.8);
});

test('drift does not put a sample on the wrong turn of the helix', async () => {
  const drifting = await trials({ faults: ['tunnel-drift'] });
  expect(drifting.filter(({ missAlongEdge }) => missAlongEdge > 16)).toEqual([]);
});

test.each([
  ['gnss-jump', 'geometry', 0.5],
  ['multipath', 'geometry', 0.7],
  ['tunnel-drift', 'geometry', 0.4],
  ['wheel-slide', 'longitudinal', 0.9],
  ['mounting-bias', 'pitch', 0.95],
  ['wrong-track', 'geometry', 0.8],
  ['route-gap', 'geometry', 0.95],
  ['wrong-cant', 'roll', 0.9],
  ['wrong-features', 'pitch', 0.95],
  ['displaced-track', 'geometry', 0.7],
  ['unmapped-section', 'geometry', 0.95],
])('%s fails the %s check', async (fault, check, least) => {
  const faulty = await trials({ faults: [fault] });
  const events = eventsIn(faulty);
  expect(events.length).toBeGreaterThanOrEqual(SEEDS);
  expect(events.filter((event) => !isNoticed(event, faulty, clean))).toEqual([]);
  expect(share(events.flat(), (i) => faulty[i].integrity & CHECK_VALUES[check])).toBeGreaterThan(least);
});

test('a constant shift on straight track passes the six checks, and only balises catch it', async () => {
  const verifiedShare = async (settings) => {
    const shifted = (await trials({ faults: ['along-track-shift'] }, settings)).filter(({ event }) => event >= 0);
    return share(shifted, ({ verified }) => verified);
  };
  expect(await verifiedShare({})).toBeGreaterThan(0.85);
  expect(await verifiedShare({ baliseCheck: 'enforce' })).toBe(0);
});
