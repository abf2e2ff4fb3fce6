import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { withPage } from '../../support/browser.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { processed } from '../../support/lake.ts';
import { degreesEast, straightLineMap } from '../../support/straight-line.ts';
import { cardOf, rowsIn } from '../report/pages.ts';
import { dayOf, passes } from './support.ts';

const ID = '=<b>A</b>';
let [uploads, lake] = [];

// Four passes lie 3 m north of the map, to the left of its first edge.
beforeAll(async () => {
  const files = { ...straightLineMap(), ...passes([2.9, 3, 3.1, 3].map((north) => ({ north }))) };
  const renamed = Object.entries(files).map(([key, text]) => [
    key,
    text.replaceAll('"A"', `"${ID}"`).replace(/^A\b/gm, ID),
  ]);
  ({ uploads, lake } = await processed(Object.fromEntries(renamed)));
});

const survey = (out, ...flags) => railtruth(['survey', '--lake', lake, '--out', out, ...flags]);

test('it writes the map, prints the changes as JSON, and shows its progress', async () => {
  const folder = scratchFolder();
  const { status, stdout, stderr } = await survey(
    join(folder, 'new/map'),
    '--format',
    'json',
    '--changes',
    join(folder, 'c.csv'),
  );
  expect(status).toBe(0);
  expect(readdirSync(join(folder, 'new/map'))).toEqual(['features.csv', 'track.geojson']);
  expect(JSON.parse(stdout).changes[0]).toEqual({
    ...{ edge_id: ID, from_position: expect.closeTo(10, -2), to_position: 450, quantity: 'lateral', unit: 'm' },
    ...{ difference: expect.closeTo(-3, 2), standard_error: expect.closeTo(0.4, 1), passes: 4 },
  });
  expect(stderr).toMatch(/Reading days: 4\/4\n[^]*Surveying edges: 2\/2/);
  expect(parse(readFileSync(join(folder, 'c.csv')), { columns: true })).toMatchObject([
    { edge_id: `'${ID}` },
    { edge_id: 'B' },
  ]);
});

test('it prints a summary, writes the changes as GeoJSON, and may replace an earlier survey', async () => {
  const out = scratchFolder();
  expect((await survey(out, '--from', dayOf(2))).stdout).toMatch(
    /^Surveyed 0.00 km of the map’s 0.90 km, from 2 runs on 2 days/,
  );
  const { stdout, stderr } = await survey(
    out,
    '--from',
    dayOf(2),
    '--min-passes',
    '2',
    '--changes',
    join(out, 'c.geojson'),
  );
  expect(stdout).toMatch(/2 changes against the map of 2018-01-01[^]*lateral +│ +-3.05 ±/);
  expect(stderr).toMatch(/c.geojson would be read as a part of the map/);
  const [{ geometry }] = JSON.parse(readFileSync(join(out, 'c.geojson'), 'utf8')).features;
  expect(geometry.coordinates.at(-1)).toEqual([expect.closeTo(degreesEast(450), 6), 0]);
});

test.each([
  ['a map of the uploads', () => [join(uploads, 'maps/2018-01-01')], 2, /is an upload/],
  ['another map', () => [scratchFolder({ 'features.csv': 'mine' })], 2, /is not from a survey/],
  ['a folder of the lake', () => [join(lake, 'tables')], 2, /among the files of a lake/],
  ['an unknown format', () => [scratchFolder(), '--changes', 'c.xlsx'], 2, /\.csv, \.geojson/],
  ['no passes at all', () => [scratchFolder(), '--min-passes', '0'], 2, /whole number from 1/],
  ['a vehicle that the lake lacks', () => [scratchFolder(), '--vehicle', 'W'], 1, /No run matches/],
])('it refuses %s, and writes nothing', async (_, argumentsOf, status, message) => {
  const [out, ...flags] = argumentsOf();
  const textOf = () => existsSync(join(out, 'features.csv')) && readFileSync(join(out, 'features.csv'), 'utf8');
  const before = textOf();
  expect(await survey(out, ...flags)).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(textOf()).toBe(before);
});

test('its page has the changes on a map, the passes behind the profiles, and the gaps', async () => {
  const file = join(scratchFolder(), 'survey.html');
  await survey(scratchFolder(), '--report', file);
  await withPage(file, async (page) => {
    expect(await page.locator('h1').textContent()).toMatch(
      /^0.8\d km of 0.90 km are surveyed. The map needs 2 changes.$/,
    );
    const changes = cardOf(page, 'What differs from the map');
    expect((await rowsIn(changes)).map((row) => [row[0], row.at(-1)]).sort()).toEqual([
      [ID, '-3 ± 0.41 m'],
      ['B', '+3 ± 0.41 m'],
    ]);
    expect(await cardOf(page, 'Where').first().locator('.legend').textContent()).toBe('surveyedtoo few passeschange');
    await changes.getByRole('button', { name: 'B', exact: true }).click();
    expect(await page.getByLabel('Edge', { exact: true }).inputValue()).toBe('B');
    const plot = page.locator('svg[aria-label="lateral along the edge"]');
    expect(await Promise.all(['.pass', '.mapped', '.measured'].map((mark) => plot.locator(mark).count()))).toEqual([
      4, 1, 1,
    ]);
    expect((await rowsIn(cardOf(page, 'Where more passes are needed'))).map((row) => row.at(-1))).toEqual([
      'few passes',
      'few passes',
    ]);
    expect(await page.locator('main b').count()).toBe(0);
  });
});
