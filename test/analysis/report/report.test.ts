import { writeSimulation } from '../../../shared/simulation/write.ts';
import { withPage } from '../../support/browser.ts';
import { dataPath, describeWithData, scratchFolder, writeFiles } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { runFiles, straightLineMap, straightLineUploads } from '../../support/straight-line.ts';
import { cardOf, follow, open, reportOf, rowsIn } from './pages.ts';

const leadsOf = ({ verdict }) => verdict.statements.map(({ lead }) => lead);

test('a simulation with inferred routes says so, and shows what a query gives, bounds included', async () => {
  const uploads = scratchFolder();
  await writeSimulation(uploads, { preset: 'tiny', routes: false });
  writeFiles(uploads, { 'settings.json': '{ "method": "refined", "missingRoute": "infer" }' });
  const lake = await lakeFrom(uploads);
  const [[network], [{ bound }]] = await select(
    lake,
    'network_availability',
    'SELECT max(along_track_bound) AS bound FROM ground_truth',
  );
  await withPage((await reportOf(lake)).file, async (page) => {
    expect(await page.locator('.badge').textContent()).toBe('Simulated data');
    expect((await page.locator('.figure strong').allTextContents()).slice(0, 2)).toEqual([
      String(network.point_count),
      `${(100 * network.availability).toFixed(1)}%`,
    ]);
    const verdict = await cardOf(page, 'Can it be trusted?').textContent();
    expect(verdict).toContain('The route is inferred for 2 of 2 runs.');
    const claimed = Number(/bounded to ([\d.]+) m or better/.exec(verdict)[1]);
    expect([claimed >= bound, claimed < bound + 0.1]).toEqual([true, true]);

    await open(page, 'Network');
    await page.getByLabel('Check', { exact: true }).selectOption('along-track bound');
    expect(await page.getByText('Largest bound of the verified points').count()).toBe(1);
    await open(page, 'Runs');
    await follow(page, page.getByRole('link', { name: 'SIM1/2025-01-13-1' }));
    for (const name of ['Along-track correction', 'Along-track bound', 'Correlation of INS and track'])
      expect(await page.getByLabel(name).count()).toBe(1);
  });
});

test('every view of an empty lake opens', async () => {
  const { file, data } = await reportOf(await lakeFrom(straightLineMap()));
  expect(data.verdict).toEqual({ headline: 'There is no ground truth here: no run has any points.', statements: [] });
  await withPage(file, async (page) => {
    for (const tab of ['Network', 'Runs', 'Data quality']) await open(page, tab);
    await page.goto(page.url().replace(/#.*/, '#run?name=gone&rows=x'));
    await page.getByText('no such run').waitFor();
  });
});

test('a run across midnight is one run with both days’ thresholds, and --run speaks of it alone', async () => {
  const lake = await lakeFrom({
    ...straightLineUploads(),
    'settings.json': '{ "timeZone": "UTC" }',
    ...runFiles('MEWA12/night', { start: '2019-05-02T23:59:50Z' }),
  });
  const { file, data } = await reportOf(lake, '--run', 'night');
  expect(data.verdict.headline).toBe('100% of the points are verified.');
  await withPage(file, async (page) => {
    await open(page, 'Runs');
    await follow(page, page.getByRole('link', { name: 'MEWA12/' }));
    expect(await page.locator('.lead').textContent()).toMatch(/^45 of 45 points/);
    const days = (await rowsIn(cardOf(page, /^Thresholds/))).map(([day]) => day);
    expect([...new Set(days)]).toEqual(['MEWA12, 2019-05-02', 'MEWA12, 2019-05-03']);
  });
});

describeWithData('brussels')('the real positions from Brussels', () => {
  test('are said to be checked for geometry alone, and no other check is offered', async () => {
    const { file, data } = await reportOf(await lakeFrom(dataPath('brussels', 'uploads')));
    expect(data.verdict.headline).toContain('by the geometry check alone');
    expect(leadsOf(data).slice(0, 2)).toEqual([
      'Only geometry was checked.',
      'The position along the track is not bounded.',
    ]);
    await withPage(file, async (page) => {
      await open(page, 'Network');
      expect(await page.getByLabel('Check', { exact: true }).locator('option').allTextContents()).toEqual([
        'all checks',
        'geometry',
      ]);
      await follow(page, cardOf(page, 'Worst segments').getByRole('link', { name: 'INFRABEL/' }).first());
      expect(await page.locator('.uplot').count()).toBe(2);
    });
  });
});
