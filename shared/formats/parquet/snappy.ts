import { createRequire } from 'node:module';
import type * as Snappy from 'snappy-wasm';

/** Only the package's CommonJS build loads its WebAssembly by itself. The same input always gives the same bytes. */
export const { compress_raw: compress } = createRequire(import.meta.url)('snappy-wasm') as typeof Snappy;
