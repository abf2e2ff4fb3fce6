import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { dataPath, describeWithData, scratchFolder } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';

describe('simulated cases that are hard to match', () => {
  // The archive has a folder of uploads for each case. All its data is made up.
  const cases = scratchFolder();
  beforeAll(() => void execFileSync('tar', ['-xzf', join(__dirname, 'cases.tar.gz'), '-C', cases]));

  test.each([
    // A balloon loop at each end of a line, driven in opposite directions.
    ['loops-at-both-ends', 0.93, 1735],
    // The route is A B C B A, and the logger is off from A until A. The edges between them must count.
    ['pause-hides-reversal', 0.95, 2300],
    // A gradient of 250‰, on which the wheel measures more than the distance in plan.
    ['rack-slope', 0.97, 1100],
    // No odometer, and the train reverses 5 m into an edge.
    ['reversal-just-past-joint', 0.95, 2310],
    // A ring of one closed edge, listed once and driven across its start.
    ['ring-seam', 0.96, 900],
    // Two laps of a ring whose two edges start at the same node, by one vehicle each way round.
    ['ring-two-laps-wrong-way', 0.96, 3570],
    // A turning loop of 20 m radius on a single track.
    ['tram-loop', 0.89, 646],
  ])('%s verifies at least %d, and ends at %d m', async (name, share, metres) => {
    const [vehicles] = await select(
      await lakeFrom(join(cases, name)),
      `SELECT avg((status = 'verified')::int) AS verified, max_by(kilometrage, epoch_us) AS metres FROM points GROUP BY vehicle`,
    );
    expect(Math.min(...vehicles.map(({ verified }) => verified))).toBeGreaterThanOrEqual(share);
    for (const vehicle of vehicles) expect(Math.abs(vehicle.metres - metres)).toBeLessThan(2);
  });
});

describeWithData('boreas')('Boreas (a real INS on a car)', () => {
  test('the track point never leaps to another passage', async () => {
    const [[{ largest }]] = await select(
      await lakeFrom(dataPath('boreas/uploads')),
      "SELECT max(abs(longitudinal_error)) AS largest FROM points WHERE vehicle = 'REAL'",
    );
    expect(largest).toBeLessThan(10);
  });
});
