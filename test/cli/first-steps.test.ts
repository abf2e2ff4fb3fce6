import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { railtruth } from '../support/cli.ts';
import { projectRoot, scratchFolder } from '../support/files.ts';

test('the help groups the commands, and each has an example with its own flags', async () => {
  const { stdout } = await railtruth(['--help']);
  expect(stdout).not.toContain('Commands:');
  expect(stdout).toMatch(/Understand the results:\n {2}report [^:]*\n {2}explain /);
  const names = [...stdout.matchAll(/^ {2}(?!help)([a-z]+) \[/gm)].map(([, name]) => name);
  expect(names).toHaveLength(20);
  for (const name of names) {
    const [options, example] = (await railtruth([name, '--help'])).stdout.split('\nExample:\n');
    expect(example).toMatch(new RegExp(`^ {2}railtruth ${name} `));
    for (const [flag] of example.matchAll(/--\S+/g)) expect(options).toContain(`  ${flag} `);
  }
});

test('the demo fits one screen, with both methods, three findings, three systems and the pages', async () => {
  const cwd = scratchFolder();
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [join(projectRoot, 'scripts/demo.ts')], {
    cwd,
  });
  const lines = (stdout + stderr).trimEnd().split('\n');
  expect(lines.length).toBeLessThanOrEqual(24);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  expect(lines[0]).toContain('Simulated');
  // Nine runs of 30 minutes at 1 Hz.
  expect(stdout).toMatch(/Points +│ +16,200 │ +16,200 │/);
  expect(stdout).toMatch(/bound along the track +│ +none │ +\d\.\d m │/);
  expect(stdout.match(/^\d\. /gm)).toHaveLength(3);
  expect(stdout).toContain('1. Mounting bias');
  expect(stdout).toMatch(/^ {2}fusion +\d+ met, \d+ undecided$/m);
  expect(stdout).toMatch(/^ {2}odometry .* not met \(SUBSET-041 5\.3\.1\.1, /m);
  const pages = stdout.match(/demo\S+\.html/g).map((path) => readFileSync(join(cwd, path), 'utf8'));
  expect(new Set(pages).size).toBe(3);
}, 180_000);
