import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../../shared/runtime/local/run.ts';
import { scratchFolder, writeFiles } from '../../support/files.ts';
import { allRows, lakeFrom } from '../../support/lake.ts';
import {
  STRAIGHT_ROUTE,
  straightLineMap,
  straightLineRecording,
  straightLineUploads,
} from '../../support/straight-line.ts';

const recordings = [
  ...['2019-05-02T08:00:00Z', '2019-05-02T21:59:40Z', '2019-05-04T08:00:00Z'].map((start, n) =>
    straightLineRecording({ start, change: (i) => ({ roll: 0.1 * (n + 1) * Math.sin(i) }) }),
  ),
  'not,a\nrecording,at all\n',
];
const laterMap = straightLineMap({ version: '2019-05-03', cant: 30 });
const VERSIONS = {
  'recordings/MEWA12/a.csv': recordings,
  'recordings/MEWA12/first.csv': recordings,
  'recordings/_Wägeli 2/b.csv': recordings,
  'routes/MEWA12/a.csv': [STRAIGHT_ROUTE, 'edge_id\nA\n'],
  'routes/MEWA12/first.csv': [STRAIGHT_ROUTE],
  'routes/_Wägeli 2/b.csv': [STRAIGHT_ROUTE],
  'settings.json': [
    { segmentLength: 70 },
    { timeZone: 'UTC' },
    { sigmaCaps: { roll: 0.02 } },
    { h3Resolutions: [8] },
  ].map((value) => JSON.stringify(value)),
  ...Object.fromEntries(Object.entries(laterMap).map(([key, text]) => [key, [text]])),
};

const change = fc.record({
  key: fc.constantFrom(...Object.keys(VERSIONS)),
  version: fc.option(fc.nat(11), { freq: 4 }),
});
const step = fc.record({
  changes: fc.array(change, { minLength: 1, maxLength: 5 }),
  survivingWrites: fc.option(fc.nat(14), { freq: 3 }),
});

/** After so many writes and deletions, no more get through, as if the process had died. */
function dieAfter(count) {
  for (const method of ['write', 'delete']) {
    const original = FolderStore.prototype[method];
    jest.spyOn(FolderStore.prototype, method).mockImplementation(function (...args) {
      return count-- > 0 ? original.apply(this, args) : Promise.reject(new Error('died'));
    });
  }
}

test('after any changes and interruptions, the tables equal those of one clean run', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 7 }), async (steps) => {
      const uploads = scratchFolder({ ...straightLineUploads(), 'routes/MEWA12/a.csv': STRAIGHT_ROUTE });
      const lake = scratchFolder();
      for (const { changes, survivingWrites } of steps) {
        for (const { key, version } of changes) {
          if (version === null) rmSync(join(uploads, key), { force: true });
          else writeFiles(uploads, { [key]: VERSIONS[key][version % VERSIONS[key].length] });
        }
        if (survivingWrites !== null) dieAfter(survivingWrites);
        await runLocally(uploads, lake).catch((error) => expect(error.message).toBe('died'));
        jest.restoreAllMocks();
      }
      await runLocally(uploads, lake);
      expect(await allRows(lake)).toEqual(await allRows(await lakeFrom(uploads)));
    }),
    { seed: 20190502, numRuns: 25, endOnFailure: true },
  );
});
