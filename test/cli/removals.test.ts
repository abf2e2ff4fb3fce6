import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { railtruth } from '../support/cli.ts';
import { projectRoot, scratchFolder } from '../support/files.ts';
import { filesIn, lakeFrom, pointCount, processed } from '../support/lake.ts';
import { runFiles, straightLineMap, straightLineUploads } from '../support/straight-line.ts';

const CAMPAIGN = {
  ...straightLineUploads(),
  ...runFiles('MEWA12/b', { start: '2019-05-03T06:00:00Z' }),
  ...runFiles('MEWA12/c', { start: '2019-05-04T06:00:00Z' }),
};
const OTHER = { ...straightLineMap(), ...runFiles('MEWA12/first', { samples: 10 }) };
const REPORT =
  /Removed 125 of the 135 points that the lake held, from 3 runs:\s+MEWA12\/first: from 45 to 10 points.*\s+MEWA12\/b: 45 points; its files are gone/;

/** Runs the command on a terminal, which util-linux's `script` provides, and types the answer. */
function onTerminal(args, answer) {
  const call = [process.execPath, join(projectRoot, 'cli/main.ts'), ...args].map((part) => `'${part}'`).join(' ');
  return spawnSync('script', ['-qec', call, '/dev/null'], { input: answer, encoding: 'utf8' });
}

test('a dry run tells what a real one does, and changes nothing', async () => {
  const [lake, uploads] = [await lakeFrom(CAMPAIGN), scratchFolder(OTHER)];
  const before = filesIn(lake);
  const dry = await railtruth(['run', uploads, '--lake', lake, '--dry-run']);
  expect(filesIn(lake)).toEqual(before);
  const real = await railtruth(['run', uploads, '--lake', lake]);
  expect(real).toMatchObject({ status: 0, stdout: expect.stringMatching(REPORT) });
  expect(dry.stdout.replace(/^This is a dry run.*\n/, '')).toBe(real.stdout);
  expect(await pointCount(lake)).toBe(10);

  const absent = join(scratchFolder(), 'lake');
  expect((await railtruth(['run', uploads, '--lake', absent, '--dry-run'])).stdout).toContain('10 of 10 points');
  expect(existsSync(absent)).toBe(false);
});

(process.platform === 'linux' ? test : test.skip)(
  'a terminal is asked before most of a lake goes, and only then',
  async () => {
    const { uploads, lake } = await processed(CAMPAIGN);
    const call = ['run', scratchFolder(OTHER), '--lake', lake];
    const before = filesIn(lake);
    expect(onTerminal(call, 'n\n')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/removes 90 of the 135 points[^]*unchanged/),
    });
    expect(filesIn(lake)).toEqual(before);
    expect(onTerminal(call, 'y\n')).toMatchObject({ status: 0, stdout: expect.stringMatching(REPORT) });

    await runLocally(uploads, lake);
    rmSync(join(uploads, 'recordings/MEWA12/b.csv'));
    expect(onTerminal(['run', uploads, '--lake', lake], 'n\n')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('Removed 45'),
    });
    expect(
      onTerminal(['run', scratchFolder({ ...straightLineMap(), ...runFiles('W/a') }), '--lake', lake, '--yes'], 'n\n')
        .status,
    ).toBe(0);
  },
);
