import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { referencePage } from '../../scripts/reference.ts';
import { projectRoot } from '../support/files.ts';

test('docs/tables.md is what "npm run docs" writes', () => {
  expect(readFileSync(join(projectRoot, 'docs/tables.md'), 'utf8')).toBe(referencePage());
});
