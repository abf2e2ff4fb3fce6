import fs from 'node:fs';
import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { runLocally } from '../../../shared/runtime/local/run.ts';
import { scratchFolder, writeFiles } from '../../support/files.ts';
import { allRows, filesIn, lakeFrom, pointCount, processed, statusOf } from '../../support/lake.ts';
import { straightLineUploads } from '../../support/straight-line.ts';
test.each([
  [{ 'work/staging/thesis.txt': 'mine' }, 'work'],
  [{ 'work/maps/2020-01-01.json': '{}', 'tables/a.csv': 'mine' }, 'work and tables'],
  [{ 'lake.json': '{"name": "Lake Geneva"}' }, 'lake.json'],
])('a folder with %j is no lake, and stays as it is', async (files, named) => {
  const folder = scratchFolder(files);
  const before = readdirSync(folder, { recursive: true });
  await expect(runLocally(scratchFolder(straightLineUploads()), folder)).rejects.toThrow(
    `no railtruth lake, but has its own ${named},`,
  );
  expect(readdirSync(folder, { recursive: true })).toEqual(before);
});

test('users’ files inside a lake outlast the removal of all its rows', async () => {
  const { uploads, lake } = await processed(straightLineUploads());
  const places = ['staging', 'locks', 'maps', 'runs', 'run-data/MEWA12/first', 'map-data/2018-01-01', 'slices/MEWA12'];
  const paths = [
    ...places.map((place) => `work/${place}/a,b.json`),
    'tables/runs/operating_day=2019-05-02/mine.parquet',
  ];
  writeFiles(lake, Object.fromEntries(paths.map((path) => [path, 'mine'])));
  rmSync(join(uploads, 'recordings'), { recursive: true });
  await runLocally(uploads, lake, { reprocess: {} });
  expect(await pointCount(lake)).toBe(0);
  expect(paths.filter((path) => !existsSync(join(lake, path)))).toEqual([]);
});

test.each(['recordings', 'recordings/MEWA12', 'routes', 'maps', 'maps/2018-01-01'])(
  '%s on a share that is not mounted is an error',
  async (path) => {
    const [uploads, share] = [scratchFolder(straightLineUploads()), join(scratchFolder(), 'share')];
    renameSync(join(uploads, path), share);
    symlinkSync(share, join(uploads, path));
    const lake = await lakeFrom(uploads);
    const before = filesIn(lake);

    rmSync(share, { recursive: true });
    await expect(runLocally(uploads, lake)).rejects.toThrow(`${path} is a link to ${share}, which cannot be reached`);
    expect(await statusOf(lake, uploads)).toMatchObject({
      runs: [{ status: 'done' }],
      warnings: [expect.stringContaining('cannot be reached')],
    });
    mkdirSync(share);
    await expect(runLocally(uploads, lake)).rejects.toThrow(/is a link to an empty folder/);
    expect(filesIn(lake)).toEqual(before);
  },
);

test('a folder that may not be read is an error, unless nothing in it is used', async () => {
  const { uploads, lake } = await processed({ ...straightLineUploads(), 'lost+found/a': '' });
  symlinkSync('/no/such/place', join(uploads, 'shortcut'));
  const read = fs.readdirSync;
  let denied = 'lost+found';
  const spy = jest.spyOn(fs, 'readdirSync').mockImplementation((path, ...rest) => {
    if (path.includes(denied)) throw Object.assign(new Error('EACCES'), { code: 'EACCES' });
    return read(path, ...rest);
  });
  await runLocally(uploads, lake);
  denied = 'recordings/MEWA12';
  await expect(runLocally(uploads, lake)).rejects.toThrow(/MEWA12\/ cannot be read: permission is denied/);
  spy.mockRestore();
  expect(await pointCount(lake)).toBe(45);
});

test('a lake inside the uploads is not taken for uploads', async () => {
  const uploads = scratchFolder(straightLineUploads());
  await runLocally(uploads, join(uploads, 'lake'));
  expect((await statusOf(join(uploads, 'lake'), uploads)).warnings).toEqual([]);
});

test.each(['with', 'without'])(
  'a copied lake, %s work/, counts no backup, and takes nothing from the folders above it',
  async (work) => {
    const [uploads, lake] = [
      scratchFolder(straightLineUploads()),
      join(scratchFolder(), 'vehicle=X/operating_day=2000-01-01/l[a]ke*'),
    ];
    const original = await lakeFrom(uploads);
    const expected = await allRows(original);
    cpSync(original, lake, { recursive: true });
    const day = join(lake, 'tables/points/operating_day=2019-05-02');
    cpSync(day, `${day}.bak`, { recursive: true });
    cpSync(join(day, 'MEWA12.parquet'), join(day, 'MEWA12 copy.parquet'));
    for (const path of Object.keys(filesIn(lake)))
      writeFiles(lake, { [path.replace(/[^/]*$/, '._$&')]: 'resource fork' });
    if (work === 'without') rmSync(join(lake, 'work'), { recursive: true });

    expect(await allRows(lake)).toEqual(expected);
    await runLocally(uploads, lake);
    expect(await allRows(lake)).toEqual(expected);
    expect((await statusOf(lake)).warnings).toEqual([
      expect.stringMatching(/not its own: .*bak\/MEWA12.parquet, .*MEWA12 copy.parquet/),
    ]);
  },
);
