import { Readable } from 'node:stream';
import { evaluateAgainst } from '../../../shared/analysis/evaluation/against-truth.ts';
import { readCandidate } from '../../../shared/truth/evaluation/candidate.ts';
import { errorColumns } from '../../../shared/truth/evaluation/error-rows.ts';
import { edge, runOf, timeOf, truthOf } from '../location/by-hand.ts';

const edges = new Map([edge('A', 0, 2000)]);

/** The table's columns for one sample at 10 s of a run of 20 s, whose points `pointAt` gives. */
async function rowFor(pointAt, header = 'speed', cells = '0') {
  const points = Array.from({ length: 21 }, (_, second) => ({ second, edgeId: 'A', bound: 1, ...pointAt(second) }));
  const bytes = Buffer.from(
    `timestamp,edge_id,edge_position,${header}\n${new Date(timeOf(10) / 1000).toJSON()},A,500,${cells}\n`,
  );
  const { candidate, warnings } = await readCandidate(
    { name: 'log.csv', size: bytes.length, open: () => Readable.from([bytes]) },
    {},
  );
  const { samples } = await evaluateAgainst(truthOf(runOf(points, edges)), candidate, {});
  const columns = Object.entries(errorColumns(candidate, samples));
  return { ...Object.fromEntries(columns.map(([name, values]) => [name, values[0]])), warnings };
}

const steady = (second) => ({ edgePosition: 300 + 20 * second, speed: 20 });
const near = (value) => expect.closeTo(value, 3);

test('what a log states comes in m and s, whatever its units', async () => {
  const header = 'speed_interval [km/h],acceleration_interval [g],report_age [ms]';
  expect(await rowFor(steady, header, '1.8,0.1,250')).toMatchObject({
    speed_interval: near(0.5),
    acceleration_interval: near(0.981),
    report_age: near(0.25),
  });
});

test('an unknown unit is not guessed, and the age of a receiver’s corrections is not that of its position', async () => {
  expect(await rowFor(steady, 'acceleration [furlongs],age', '1,7')).toMatchObject({
    acceleration_error: NaN,
    report_age: NaN,
    warnings: [expect.stringContaining('"acceleration [furlongs]" is left out')],
  });
});

test.each([1, -1])('speeding up is positive when the coach runs in direction %i', async (sign) => {
  const pointAt = (t) => ({
    edgePosition: 375 + 10 * t + 0.25 * t * t,
    speed: sign * (10 + 0.5 * t),
    backwards: sign < 0,
  });
  expect((await rowFor(pointAt, 'acceleration', '0.6')).acceleration_error).toBeCloseTo(0.1, 3);
});

describe('the truth’s bounds for its rates', () => {
  test('are the least noise where all agrees', async () => {
    expect(await rowFor(steady)).toMatchObject({
      truth_speed_bound: near(0.04),
      truth_acceleration_bound: near(0.028),
    });
  });

  test('take in a wheel that counts 1% too much', async () => {
    expect((await rowFor((second) => ({ ...steady(second), speed: 20.2 }))).truth_speed_bound).toBeCloseTo(0.24, 3);
  });

  test('take in a brief slide nearby', async () => {
    // The bend is 0.5 m/s, and the wheel loses 0.5 m in the 10 s.
    const row = await rowFor((second) => ({ ...steady(second), speed: second === 12 ? 19.5 : 20 }));
    expect(row).toMatchObject({ truth_speed_bound: near(0.55), truth_acceleration_bound: near(0.028 + 0.92) });
  });

  test('are missing where the position has none', async () => {
    const row = await rowFor((second) => ({ ...steady(second), bound: NaN }));
    expect(row).toMatchObject({ truth_speed_bound: NaN, truth_acceleration_bound: NaN });
  });
});
