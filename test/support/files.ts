import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

export const projectRoot = resolve(__dirname, '../..');

const dataRoot = process.env.RAILTRUTH_TEST_DATA ?? resolve(projectRoot, '../shared/data');

/** A path in the real and reference data, which is not part of the project. */
export const dataPath = (...parts) => join(dataRoot, ...parts);

/** `describe`, or a visible skip where that data set is absent. Read the data inside tests or hooks only. */
export const describeWithData = (dataSet) => (existsSync(dataPath(dataSet)) ? describe : describe.skip);

const scratchFolders = [];
afterAll(() => scratchFolders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder holding `files` (relative path to content), removed when the test file ends. */
export function scratchFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'railtruth-test-'));
  scratchFolders.push(folder);
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}
