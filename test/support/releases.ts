import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, scratchFolder } from './files.ts';

const releasesFolder = join(projectRoot, 'test/compatibility/releases');

export const RELEASES = readdirSync(releasesFolder);

/** A new folder with what a release wrote: simulated `uploads`, their `lake`, a `later` run and `answers.json`. */
export function unpackRelease(release = 'e65c9f0') {
  const folder = scratchFolder();
  execFileSync('tar', ['-xzf', join(releasesFolder, release, 'simulated.tar.gz'), '-C', folder]);
  return folder;
}

export const interfacesOfRelease = (release) =>
  JSON.parse(readFileSync(join(releasesFolder, release, 'interfaces.json'), 'utf8'));
