import { UploadsFolder } from '../../../shared/runtime/local/uploads-folder.ts';
import { scratchFolder } from '../../support/files.ts';

test('a listing has the keys with its prefix, and no other', async () => {
  const keys = ['1', '1-2', '10', '1.csv', '2', 'A', 'a', 'a b', 'ab', 'ä', '🚂']
    .map((name) => `routes/V/${name}`)
    .sort();
  const uploads = new UploadsFolder(scratchFolder(Object.fromEntries(keys.map((key) => [key, '']))));
  for (const prefix of ['', 'r', 'routes/V/', 'routes/V/0', 'routes/V/b', 'routes/V/\uffff', ...keys]) {
    const listed = (await uploads.list(prefix)).map(({ key }) => key);
    expect(listed).toEqual(keys.filter((key) => key.startsWith(prefix)));
  }
});
