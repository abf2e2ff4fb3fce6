import { writeFileSync } from 'node:fs';
import { referencePage } from './reference.ts';

writeFileSync(new URL('../docs/tables.md', import.meta.url), referencePage());
