import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot, scratchFolder } from '../support/files.ts';

/** Through the real CDK command, which needs no account to list the stacks. */
const cdkList = (...flags) =>
  spawnSync(
    process.execPath,
    [
      'node_modules/aws-cdk/bin/cdk',
      'list',
      '--output',
      scratchFolder(),
      '--app',
      `"${process.execPath}" cdk/app.ts`,
      ...flags.flatMap((flag) => ['-c', flag]),
    ],
    {
      cwd: projectRoot,
      env: { ...process.env, CDK_HOME: scratchFolder() },
      encoding: 'utf8',
    },
  );

test('a mistyped option stops the CDK command, and names the right one', () => {
  expect(cdkList('alarmemail=ops@example.org')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Did you mean alarmEmail?'),
  });
});

test('options are kept in a file, a flag wins, and one that the file lacks is pointed out', () => {
  const file = join(
    scratchFolder({ 'own.json': '{"stackName": "kept", "alarmEmail": "ops@example.org", "maxConcurrency": 7}' }),
    'own.json',
  );
  const { stdout, stderr } = cdkList(`optionsFile=${file}`, 'maxConcurrency=2', 'scanLimitGb=5');
  expect(stdout).toBe('kept\n');
  expect(stderr).toMatch(
    /without scanLimitGb goes back to the defaults[^]*may run 12 at once, and a new account may allow only 10/,
  );
});
