import { existsSync } from 'node:fs';
import { railtruth } from '../support/cli.ts';
import { dataPath, describeWithData, scratchFolder } from '../support/files.ts';

test('check prints the time scale that it used', async () => {
  const folder = scratchFolder({ 'a.csv': 'GPST,lat,lon\n2022-02-01 12:00:18,47,8\n' });
  expect((await railtruth(['check', `${folder}/a.csv`])).stdout).toMatch(
    /12:00:00\.000Z\n +time scale: GPS time, as "GPST" says/,
  );
});

describeWithData('../cases')('files in the layouts of other programs', () => {
  test.each([
    ['rtklib-gpst', 'ref.pos', '2023-07-11T06:04:12.000Z'],
    ['gps-week-columns', 'ie-week.txt', '2025-01-13T05:00:00.000Z'],
    ['parquet-date-time', 'datetime.parquet', '2025-01-13T05:00:00.000Z'],
  ])('%s', async (name, file, start) => {
    const settings = dataPath('../cases/reading', name, 'settings.json');
    const flags = existsSync(settings) ? ['--settings', settings] : [];
    const { stdout } = await railtruth(['check', dataPath('../cases/reading', name, file), ...flags]);
    expect(stdout).toContain(`from ${start}`);
  });
});
