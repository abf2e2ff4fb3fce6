// One page, from runs whose faults are placed by hand. A sample lies every 20 m, the first at 10 m on edge A.
import { withPage } from '../../support/browser.ts';
import { lakeFrom } from '../../support/lake.ts';
import { runFiles, straightLineMap, straightLineRecording } from '../../support/straight-line.ts';
import { cardOf, follow, open, pictureOf, reportOf, rowsIn, violationsOn } from './pages.ts';

const ODD = `<img src=x onerror=alert(1)> #1 & "b"?=%`;
const ODD_RUN = `V/${ODD}`;

/** Samples 5 to 9 are those from 100 to 200 m on A. */
const rolled = (i) => (i >= 5 && i <= 9 ? { roll: 5 } : {});
const onDay = (day, change) => ({ start: `2019-05-0${day}T06:00:00Z`, change });

let file;
beforeAll(async () => {
  const lake = await lakeFrom({
    ...straightLineMap(),
    ...runFiles('V/first', onDay(1, rolled)),
    ...runFiles('V/second', onDay(2, rolled)),
    // This one also leaves the track by 600 m at sample 30.
    ...runFiles(
      ODD_RUN,
      onDay(3, (i) => (i === 30 ? { north: 600 } : rolled(i))),
    ),
    'recordings/V/routeless.csv': straightLineRecording(),
    'stray.txt': 'not an upload',
  });
  ({ file } = await reportOf(lake));
});

const readout = (page) => page.locator('.readout').textContent();
const strips = (page) => page.getByRole('img', { name: 'Checks' }).locator('canvas');
const middleOf = async (locator) => {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
};

/** The five rolled samples are linked, so the plots show samples 0 to 24: they lie from 5/25 to 10/25 of the way. */
async function expectRolledStretch(page) {
  await pictureOf(strips(page));
  const [from, to] = await violationsOn(page.getByRole('img', { name: 'Roll error' }).locator('canvas'));
  expect(from).toBeCloseTo(5 / 25, 1);
  expect(to).toBeCloseTo(9 / 25, 1);
  expect(await page.locator('.workbench').evaluate((box) => box.getBoundingClientRect().top)).toBeLessThan(100);
  expect(await page.locator('path.halo').getAttribute('d')).toMatch(/L/);
}

test('it opens with the verdict, whose finding leads to its stretch, by a link that can be shared', () =>
  withPage(file, async (page) => {
    // Three times five rolled samples and one outlier, of 135.
    expect(await page.locator('h1').textContent()).toBe('88.1% of the points are verified.');
    expect(await page.locator('.badge').count()).toBe(0);
    await follow(page, page.locator('.finding').getByRole('link', { name: 'km 0.10 to 0.18' }));
    await expectRolledStretch(page);
    await page.reload();
    await expectRolledStretch(page);
    await page.goBack();
    await cardOf(page, 'Can it be trusted?').waitFor();
  }));

test.each([
  ['Worst segments', ['A, 100 to 200 m', '0%', '100', '15', 'roll']],
  // 1,500 mm × sin 5° is 131 mm.
  ['Likely map faults', ['A, 100 to 200 m', 'roll', '3 of 3', '5°', expect.stringMatching(/\+13[01] mm/)]],
])('%s lead to the map, and on to the plots', (title, [name, ...cells]) =>
  withPage(file, async (page) => {
    await open(page, 'Network');
    expect((await rowsIn(cardOf(page, title)))[0]).toEqual([name, ...cells, expect.stringMatching(/^V\//)]);
    await follow(page, cardOf(page, title).getByRole('link', { name }));
    const [middle, halo] = [await middleOf(page.locator('.map')), await middleOf(page.locator('path.halo'))];
    expect(Math.hypot(middle[0] - halo[0], middle[1] - halo[1])).toBeLessThan(3);
    await page.mouse.move(...middle);
    expect(await page.locator('.leaflet-tooltip').textContent()).toBe('A from 100 m: 0% of 15 points verified');
    await follow(page, page.locator('.chosen').getByRole('link', { name: /^V\// }));
    await expectRolledStretch(page);
  }),
);

test('the layer and the check change the map, and stay in the link', () =>
  withPage(file, async (page) => {
    await open(page, 'Network');
    const pictures = [await pictureOf(page.locator('.map canvas'))];
    for (const [label, choice] of [
      ['Check', 'yaw'],
      ['Layer', { index: 1 }],
    ]) {
      await page.getByLabel(label, { exact: true }).selectOption(choice);
      pictures.push(await pictureOf(page.locator('.map canvas')));
    }
    expect(new Set(pictures).size).toBe(3);
    await page.reload();
    expect(await page.getByLabel('Layer', { exact: true }).inputValue()).toMatch(/^H3/);
    expect(await page.getByText('Points with no yaw violation').count()).toBe(1);
    expect(await page.getByLabel('Base map').isChecked()).toBe(false);
  }));

test('far out, one bad segment does not paint over its good neighbours', () =>
  withPage(file, async (page) => {
    await open(page, 'Network');
    const hasWorst = () =>
      page
        .locator('.map canvas')
        .evaluate((own) =>
          own.getContext('2d').getImageData(0, 0, own.width, own.height).data.join().includes('140,10,48,255'),
        );
    await pictureOf(page.locator('.map canvas'));
    expect(await hasWorst()).toBe(true);
    for (let step = 0; step < 9; step++) await page.getByRole('button', { name: 'Zoom out' }).click();
    await page.getByText('Neighbours share a colour').waitFor();
    await pictureOf(page.locator('.map canvas'));
    expect(await hasWorst()).toBe(false);
  }));

test('tables sort, days lead to their runs, and an odd name stays text', () =>
  withPage(file, async (page) => {
    await open(page, 'Runs');
    const names = async () => (await rowsIn(page.locator('.card'))).map(([name]) => name);
    expect((await names())[0]).toBe(ODD_RUN);
    await page.getByRole('button', { name: 'Start (UTC)' }).press('Enter');
    expect(await names()).toEqual(['V/first', 'V/second', ODD_RUN]);
    await page.getByRole('button', { name: 'Start (UTC)' }).press('Enter');
    expect(await names()).toEqual([ODD_RUN, 'V/second', 'V/first']);
    await page.getByLabel('Find by name').fill('SEC');
    expect(await names()).toEqual(['V/second']);

    await open(page, 'Network');
    await follow(page, page.getByRole('link', { name: '2019-05-03' }));
    expect(await names()).toEqual([ODD_RUN]);
    await follow(page, page.getByRole('link', { name: ODD_RUN }));
    expect(await page.locator('h1').textContent()).toBe(ODD_RUN);
    expect(await page.locator('img').count()).toBe(0);
  }));

test('the plots keep to their thresholds, zoom together, and move a cursor on the map', () =>
  withPage(file, async (page) => {
    await open(page, 'Runs');
    await follow(page, page.getByRole('link', { name: ODD_RUN }));
    // With no noise, the threshold is three times the floor of 0.1 m.
    expect(await page.getByRole('heading', { name: 'Geometry error' }).textContent()).toContain(
      'threshold 0.3 m, the run’s largest 600 m',
    );
    const geometry = page.getByRole('img', { name: 'Geometry error' }).locator('canvas');
    const whole = await pictureOf(geometry);
    expect((await violationsOn(geometry))[0]).toBeCloseTo(30 / 44, 1);

    const plot = page.locator('.u-over').first();
    const { width } = await plot.boundingBox();
    const pointAt = (sample) => plot.hover({ position: { x: (width * sample) / 44, y: 20 } });
    await pointAt(7);
    expect(await readout(page)).toMatch(/^km 0.14, 06:00:07 UTC. Rejected: .* Violates roll.$/);
    const [west, level] = await middleOf(page.locator('.cursor'));
    await pointAt(20);
    expect(await readout(page)).toBe('km 0.40, 06:00:20 UTC. Verified.');
    const [east, sameLevel] = await middleOf(page.locator('.cursor'));
    expect([east > west + 50, sameLevel]).toEqual([true, level]);

    await page.mouse.down();
    await pointAt(39);
    await page.mouse.up();
    expect(page.url()).toContain('zoom=20-40');
    await pictureOf(geometry);
    expect((await violationsOn(geometry))[0]).toBeCloseTo(10 / 20, 1);
    await page.getByRole('button', { name: 'Whole run' }).click();
    expect(await pictureOf(geometry)).toBe(whole);
    await page.getByLabel('Scale to').selectOption('all values');
    expect(await pictureOf(geometry)).not.toBe(whole);

    const marked = await pictureOf(page.locator('.map canvas'));
    await page.getByRole('checkbox', { name: 'roll' }).uncheck();
    expect(await pictureOf(page.locator('.map canvas'))).not.toBe(marked);
  }));

test('the keyboard alone finds the rejected points', () =>
  withPage(file, async (page) => {
    await page.goto(`${page.url()}#run?name=V/first`);
    await page.locator('.plots').waitFor();
    for (let tabs = 0; tabs < 30 && (await page.locator('.plots:focus').count()) === 0; tabs++)
      await page.keyboard.press('Tab');
    await page.keyboard.press('n');
    expect(await readout(page)).toMatch(/^km 0.10, .* Violates roll/);
    await page.keyboard.press('ArrowLeft');
    expect(await readout(page)).toMatch(/^km 0.08, .* Verified/);
  }));

test('data quality has what waits, the warnings, and integrity values in words', () =>
  withPage(file, async (page) => {
    await open(page, 'Data quality');
    expect(await rowsIn(cardOf(page, 'Waiting, refused'))).toEqual([
      ['V/routeless', 'waiting', expect.stringContaining('route')],
    ]);
    expect((await rowsIn(cardOf(page, /^Warnings/))).join()).toContain('stray.txt');
    expect(await rowsIn(cardOf(page, 'Integrity values'))).toEqual([
      ['none', '0', '119', '88.1%'],
      ['roll', '1', '15', '11.1%'],
      ['geometry', '32', '1', '0.7%'],
    ]);
  }));

test('every view fits a phone and a sheet of paper', () =>
  withPage(file, async (page) => {
    const address = page.url();
    const widest = () =>
      page.evaluate(() =>
        Math.max(
          ...[...document.querySelectorAll('h1, .card, .map, .uplot, .chart svg')].map(
            (box) => box.getBoundingClientRect().right,
          ),
        ),
      );
    for (const view of ['verdict', 'network', 'runs', 'quality', `run?name=${encodeURIComponent(ODD_RUN)}`]) {
      await page.setViewportSize({ width: 390, height: 800 });
      await page.goto(`${address}#${view}`);
      await page.reload();
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
      await page.setViewportSize({ width: 1400, height: 800 });
      await page.evaluate(() => dispatchEvent(new Event('beforeprint')));
      // A4 less its margins is 182 mm, or 688 px.
      expect(await widest()).toBeLessThanOrEqual(688);
    }
  }));
