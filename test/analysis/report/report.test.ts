import { join } from 'node:path';
import { writeSimulation } from '../../../shared/simulation/write.ts';
import { withPage } from '../../support/browser.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';

test('the page works offline, and shows what a query gives', async () => {
  const uploads = scratchFolder();
  await writeSimulation(uploads, { preset: 'tiny' });
  const [lake, out] = [await lakeFrom(uploads), join(scratchFolder(), 'report.html')];
  expect((await railtruth(['report', '--lake', lake, '--out', out])).status).toBe(0);
  await withPage(out, async (page) => {
    const [[network]] = await select(lake, 'network_availability');
    expect((await page.locator('.figure strong').allTextContents()).slice(0, 2)).toEqual([
      String(network.point_count),
      `${(100 * network.availability).toFixed(1)}%`,
    ]);
    const picture = () =>
      page.evaluate(
        'new Promise((done) => setTimeout(() => done(document.querySelector(".map canvas").toDataURL()), 200))',
      );
    const before = await picture();
    await page.getByLabel('Layer').selectOption({ index: 2 });
    expect(await picture()).not.toBe(before);
    await page.getByLabel('Run', { exact: true }).selectOption({ index: 1 });
    // Dragging over the first plot zooms the last one too.
    const lastPlot = () =>
      page.evaluate(
        'new Promise((done) => setTimeout(() => done([...document.querySelectorAll(".uplot canvas")].at(-1).toDataURL()), 200))',
      );
    const [whole, first] = [await lastPlot(), page.locator('.u-over').first()];
    await first.hover({ position: { x: 50, y: 50 } });
    await page.mouse.down();
    await first.hover({ position: { x: 150, y: 50 } });
    await page.mouse.up();
    expect(await lastPlot()).not.toBe(whole);
    expect(await page.locator('.uplot').count()).toBe(8);
  });
});
