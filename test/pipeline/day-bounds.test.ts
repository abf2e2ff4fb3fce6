// In May, a day in Zurich ends at 22:00 UTC. Each run has 45 samples, a second apart.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { writeFiles } from '../support/files.ts';
import { lakeFrom, processed, select, statusOf, tableFiles } from '../support/lake.ts';
import { runFiles, straightLineMap } from '../support/straight-line.ts';

const at = (name, time) => runFiles(`V/${name}`, { start: `2019-05-${time}Z` });
const settings = (own) => ({ 'settings.json': JSON.stringify({ frozenBefore: '2019-05-03', ...own }) });
const ofFrozenDay = (lake) => Object.entries(tableFiles(lake)).filter(([path]) => path.includes('2019-05-02'));

async function pointsByDay(lake) {
  const [rows] = await select(lake, 'SELECT run_id, operating_day, count(*) AS n FROM points GROUP BY ALL');
  return Object.fromEntries(rows.map((row) => [`${row.run_id} ${row.operating_day.slice(-2)}`, row.n]));
}

const LOSSES = {
  'as it is': () => undefined,
  'without work/': (lake) => rmSync(join(lake, 'work'), { recursive: true }),
  'from a release that noted no calendar': (lake) => {
    const folder = join(lake, 'work/slices');
    for (const path of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.json'))) {
      const slice = { ...JSON.parse(readFileSync(join(folder, path), 'utf8')), calendar: undefined };
      writeFileSync(join(folder, path), JSON.stringify(slice));
    }
    rmSync(join(lake, 'work/manifests'), { recursive: true });
  },
};

const CALENDARS = [
  { timeZone: 'UTC' },
  { timeZone: 'Europe/Moscow' },
  { dayStartsAt: '03:00' },
  { timeZone: 'Pacific/Kiritimati' },
  { timeZone: 'Etc/GMT+12', dayStartsAt: '23:59' },
];

describe.each(Object.keys(LOSSES))('a lake %s', (loss) => {
  test.each(CALENDARS)('has each sample in one day, after a freeze together with %j', async (calendar) => {
    const runs = { ...at('evening', '02T21:30:00'), ...at('across', '02T21:59:40'), ...at('night', '02T22:30:00') };
    const { uploads, lake } = await processed({ ...straightLineMap(), ...runs });
    const frozen = ofFrozenDay(lake);
    LOSSES[loss](lake);
    writeFiles(uploads, settings(calendar));
    await runLocally(uploads, lake);
    expect(await pointsByDay(lake)).toEqual({ 'evening 02': 45, 'across 02': 20, 'across 03': 25, 'night 03': 45 });
    expect(ofFrozenDay(lake)).toEqual(frozen);
    expect((await statusOf(lake, uploads)).runs).toMatchObject(Array(3).fill({ status: 'done', warnings: [] }));

    writeFiles(uploads, settings({ ...calendar, frozenBefore: null }));
    await runLocally(uploads, lake);
    expect(tableFiles(lake)).toEqual(tableFiles(await lakeFrom(uploads)));
  });
});

describe.each(['as it is', 'from a release that noted no calendar'])('in a lake %s, a new run', (loss) => {
  test.each([
    ['UTC', '02T22:30:00', { 'new 03': 45 }, 'done'],
    ['UTC', '02T21:59:40', { 'new 03': 25 }, 'done'],
    ['Europe/Moscow', '02T21:30:00', {}, 'waiting'],
    ['Europe/Moscow', '01T21:30:00', { 'new 01': 45 }, 'done'],
  ])('under %s at %s goes by the frozen day’s own time', async (timeZone, time, expected, status) => {
    const { uploads, lake } = await processed({ ...straightLineMap(), ...at('old', '02T06:00:00'), ...settings() });
    LOSSES[loss](lake);
    await runLocally(uploads, lake);
    writeFiles(uploads, { ...settings({ timeZone }), ...at('new', time) });
    await runLocally(uploads, lake);
    expect(await pointsByDay(lake)).toEqual({ 'old 02': 45, ...expected });
    expect((await statusOf(lake)).runs[0].status).toBe(status);
  });
});

test('a copy of a frozen run is not counted again under another calendar', async () => {
  const { uploads, lake } = await processed({ ...straightLineMap(), ...at('a', '02T21:30:00'), ...settings() });
  rmSync(join(lake, 'work'), { recursive: true });
  writeFiles(uploads, { ...settings({ timeZone: 'Europe/Moscow' }), ...at('copy', '02T21:30:00') });
  await runLocally(uploads, lake);
  expect(await pointsByDay(lake)).toEqual({ 'a 02': 45 });
});

test('a run that a frozen day pushes into the next one uses that day’s map', async () => {
  const renamed = Object.entries(straightLineMap({ version: '2019-05-03' })).map(([key, text]) => [
    key,
    text.replace(/\b[AB]\b/g, 'X$&'),
  ]);
  const night = runFiles('V/night', { start: '2019-05-02T22:30:00Z' }, 'edge_id\nXA\nXB\n');
  const { uploads, lake } = await processed({
    ...straightLineMap(),
    ...Object.fromEntries(renamed),
    ...at('old', '02T06:00:00'),
    ...night,
  });
  writeFiles(uploads, settings({ timeZone: 'UTC' }));
  await runLocally(uploads, lake);
  expect(await pointsByDay(lake)).toEqual({ 'old 02': 45, 'night 03': 45 });
});

test('a frozen day does not take a longer recording, and status says so', async () => {
  const { uploads, lake } = await processed({
    ...straightLineMap(),
    ...runFiles('V/a', { samples: 20 }),
    ...settings(),
  });
  writeFiles(uploads, runFiles('V/a'));
  await runLocally(uploads, lake);
  expect((await statusOf(lake)).runs).toMatchObject([
    { warnings: [expect.stringContaining('2019-05-02 are left out')] },
  ]);
});
