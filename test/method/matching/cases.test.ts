// The figures are those of each case's expected.md.
import { dataPath, describeWithData } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';

describeWithData('../cases/matching')('simulated cases that matching once got wrong', () => {
  test.each([
    ['loops-at-both-ends', 0.93, 1735],
    ['pause-hides-reversal', 0.95, 2300],
    ['rack-slope', 0.97, 1100],
    ['reversal-just-past-joint', 0.95, 2310],
    ['ring-seam', 0.96, 900],
    ['ring-two-laps-wrong-way', 0.96, 3570],
    ['tram-loop', 0.89, 646],
  ])('%s verifies at least %d, and ends at %d m', async (name, share, metres) => {
    const [vehicles] = await select(
      await lakeFrom(dataPath('../cases/matching', name, 'uploads')),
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
