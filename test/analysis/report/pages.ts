import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';

/** Writes a lake's report. Gives the file and its embedded data. */
export async function reportOf(lake, ...flags) {
  const file = join(scratchFolder(), 'report.html');
  expect(await railtruth(['report', '--lake', lake, '--out', file, ...flags])).toMatchObject({ status: 0 });
  return { file, data: JSON.parse(/id="data"[^>]*>(.*)<\/script>/.exec(readFileSync(file, 'utf8'))[1]) };
}

export const cardOf = (page, title) => page.locator('.card', { has: page.getByRole('heading', { name: title }) });

/** The cells of a card's table, row by row. */
export async function rowsIn(card) {
  await card.waitFor();
  return card
    .locator('tbody tr')
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
}

/** Follows a link, and waits until its view is drawn. */
export async function follow(page, link) {
  const before = await page.locator('h1').elementHandle();
  await link.click();
  await before.waitForElementState('hidden');
}

export const open = (page, tab) => follow(page, page.getByRole('navigation').getByRole('link', { name: tab }));

/** What a canvas shows once the browser has drawn. */
export const pictureOf = (canvas) =>
  canvas.evaluate(
    (own) => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(own.toDataURL())))),
  );

/** The first and last place on a plot, from 0 to 1, that has the colour of a violation. */
export const violationsOn = (canvas) =>
  canvas.evaluate((own) => {
    const { data, width } = own.getContext('2d').getImageData(0, 0, own.width, own.height);
    const area = own.parentElement.querySelector('.u-over');
    const found = new Set();
    for (let i = 0; i < data.length; i += 4)
      if (data.slice(i, i + 4).join() === '140,10,48,255')
        found.add((((i / 4) % width) - area.offsetLeft) / area.offsetWidth);
    return [Math.min(...found), Math.max(...found)];
  });
