import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { writeSimulation } from '../../shared/simulation/write.ts';
import { scratchFolder } from '../support/files.ts';
import { allRows, lakeFrom, select } from '../support/lake.ts';
import { copyObjects, deploy } from './deployment.ts';

let stack;
beforeAll(async () => {
  stack = await deploy();
});
afterAll(() => stack?.stop());

test('the stack gives the refined rows of a local run', async () => {
  const [uploads, download] = [scratchFolder(), scratchFolder()];
  await writeSimulation(uploads, { preset: 'tiny', faults: ['curve-shift'], settings: { method: 'refined' } });
  await copyObjects(new FolderStore(uploads), stack.uploads);
  await stack.settle();
  await copyObjects(stack.lake, new FolderStore(download));
  const [[{ corrected }]] = await select(
    download,
    'SELECT count(*) AS corrected FROM points WHERE abs(along_track_correction) > 4',
  );
  expect(corrected).toBeGreaterThan(200);
  expect(await allRows(download)).toEqual(await allRows(await lakeFrom(uploads)));
  expect(stack.denied).toEqual([]);
});
