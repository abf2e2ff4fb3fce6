import { join } from 'node:path';
import { straightLineLog } from '../support/candidate-logs.ts';
import { railtruth } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';
import { filesIn } from '../support/lake.ts';
import { straightLineUploads } from '../support/straight-line.ts';

test('init copies each readable log of a system once, and run and status tell of them', async () => {
  const [uploads, lake] = [scratchFolder(straightLineUploads()), scratchFolder()];
  const own = scratchFolder({
    'a.csv': straightLineLog(),
    'bad.csv': 'no,such\ncolumns,here\n',
    'more/a.csv': straightLineLog({ start: '2019-06-01T06:00:00Z' }),
    'more/again.csv': straightLineLog(),
  });
  expect(await railtruth(['init', uploads, '--candidate', own, join(own, 'more'), '--system', 'gnss'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('candidates.gnss.antennaOffset'),
    stderr: expect.stringMatching(/refused: .*bad.csv.*again.csv is in candidates\/gnss\/MEWA12\/ already/s),
  });
  expect(Object.keys(filesIn(join(uploads, 'candidates')))).toEqual(['gnss/MEWA12/a-2.csv', 'gnss/MEWA12/a.csv']);
  expect(await railtruth(['run', uploads, '--lake', lake])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /Candidates: 44 samples in 1 log of gnss.\nWaiting: gnss\/MEWA12\/a-2.csv waits for the/,
    ),
  });
  expect((await railtruth(['status', '--lake', lake])).stdout).toContain(
    'candidates/gnss/MEWA12/a.csv: done (2019-05-02)',
  );
});
