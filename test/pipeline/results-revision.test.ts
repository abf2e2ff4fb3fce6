import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RESULTS_DIGESTS } from '../../shared/pipeline/results-revision.ts';
import { writeFiles } from '../support/files.ts';
import { allRows, lakeFrom } from '../support/lake.ts';
import { unpackRelease } from '../support/releases.ts';

/** The digests of released revisions. Rewriting one would leave those releases' lakes as they are. */
const RELEASED = ['ad25e2c88397e356', 'bce77b946b432a67'];

/** Each is laid over the uploads' own settings, to reach another part of the method. */
const VARIATIONS = [
  {},
  { featureLookup: 'nearest', baliseCheck: 'enforce', baliseTolerance: 0.15, segmentLength: 250, dayStartsAt: '06:02' },
  { vehicles: { SIM1: { bogieDistance: -15, odometerScale: 1.01, mountingOffsets: { roll: 0.1 } } } },
  {
    method: 'refined',
    alongTrackLimit: 2,
    vehicles: { SIM1: { positionOffset: 0.5, lags: { attitude: 0.02, speed: -0.02 } } },
  },
  {
    method: 'refined',
    mapOffset: { '2025-01-13': { east: 1.5, north: -1 } },
    vehicles: { SIM1: { calibratedTo: { position: 0.2, lag: 0.01 } } },
  },
];

test('results change only together with the results revision', async () => {
  const hash = createHash('sha256');
  for (const variation of VARIATIONS) {
    const uploads = join(unpackRelease(), 'uploads');
    const own = JSON.parse(readFileSync(join(uploads, 'settings.json'), 'utf8'));
    writeFiles(uploads, { 'settings.json': JSON.stringify({ ...own, ...variation }) });
    // A row with a cold-start time, as a receiver writes before its first fix.
    const recording = join(uploads, 'recordings/SIM1/2025-01-14-1.csv');
    writeFileSync(recording, readFileSync(recording, 'utf8').replace(/^2025-01-14/m, '1980-01-06'));
    // A poorer log of the same ride: its positions alone, half a second later.
    const [header, ...rows] = readFileSync(join(uploads, 'recordings/SIM1/2025-01-13-1.csv'), 'utf8').split('\n');
    const poorer = [header, ...rows.map((row) => row.replace(/(\.0+)?Z/, '.5Z'))].map((row) =>
      row.split(',', 3).join(),
    );
    writeFiles(uploads, { 'recordings/SIM1/receiver.csv': poorer.join('\n') });
    // Rounded, since processors may differ in the last bits.
    const rounded = (_, value) => (typeof value === 'number' ? Math.round(value * 1e7) : value);
    hash.update(JSON.stringify(await allRows(await lakeFrom(uploads)), rounded));
  }
  // If this fails and the change is meant, add the new digest to RESULTS_DIGESTS.
  expect(hash.digest('hex').slice(0, 16)).toBe(RESULTS_DIGESTS.at(-1));
  expect(RESULTS_DIGESTS.slice(0, RELEASED.length)).toEqual(RELEASED);
});
