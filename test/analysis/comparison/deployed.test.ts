import { join } from 'node:path';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { simulate } from '../../../shared/simulation/simulate.ts';
import { systemFiles } from '../../../shared/simulation/systems.ts';
import { writeSimulatedFiles } from '../../../shared/simulation/write.ts';
import { copyObjects, deploy } from '../../lambdas/deployment.ts';
import { onStack, startFakeAthena } from '../../runtime/aws/fake-athena.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom } from '../../support/lake.ts';
import { expectAthenaSql } from '../../support/trino.ts';

let stack, athena;
afterAll(() => (athena?.stop(), stack?.stop()));

test('an analyst gets from a deployment the verdicts that a local lake gives', async () => {
  const cwd = scratchFolder();
  const uploads = join(cwd, 'uploads');
  const simulation = simulate({ preset: 'tiny', runsPerDay: 1, settings: { method: 'refined' } });
  await writeSimulatedFiles(uploads, [...simulation.files(), ...systemFiles(simulation)]);
  stack = await deploy();
  await copyObjects(new FolderStore(uploads), stack.uploads);
  await stack.settle();
  const download = scratchFolder();
  await copyObjects(stack.lake, new FolderStore(download), 'tables/');
  athena = await startFakeAthena(stack, download);

  const deployed = await onStack(stack, athena, 'AnalystPolicyArn', 'compare --format json --out a.html', cwd);
  const local = await railtruth(['compare', '--format', 'json', '--lake', await lakeFrom(uploads)]);
  expect(deployed.stderr).toContain('Wrote a.html');
  expect(JSON.parse(local.stdout).verdicts.map(({ verdict }) => verdict)).toEqual(
    expect.arrayContaining(['met', 'not met', 'undecided']),
  );
  expect(deployed.stdout).toBe(local.stdout);
  expectAthenaSql(athena.statements);
}, 240_000);
