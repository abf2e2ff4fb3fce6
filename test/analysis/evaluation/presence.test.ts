import { join } from 'node:path';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom } from '../../support/lake.ts';
import {
  csv,
  cutRecording,
  degreesEast,
  runFiles,
  straightLineMap,
  straightLineRecording,
} from '../../support/straight-line.ts';

const TRIP = straightLineRecording();

/** A faultless receiver, half a second after each of these seconds of the trip. */
async function evaluated(runs, seconds, ...args) {
  const rows = seconds.map((second) => [1556776800500 + 1000 * second, 0, degreesEast(20 + 20 * second).toFixed(10)]);
  const log = join(scratchFolder({ 'log.csv': csv('timestamp,latitude,longitude', rows) }), 'log.csv');
  const lake = await lakeFrom(Object.assign(straightLineMap(), ...runs));
  return railtruth(['evaluate', log, '--vehicle', 'V', '--lake', lake, ...args]);
}
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

test('a log that stops early has no outage, but covers only a share of the run', async () => {
  // The run lasts 44 s, and the log ends at 11.5 s.
  const { status, stdout } = await evaluated(
    [runFiles('V/a', TRIP)],
    range(0, 12),
    '--max',
    'outages.seconds=0',
    '--min',
    'coverage.share=0.9',
  );
  expect(stdout).toMatch(
    /covers 26.1% of the 44 s.*stops 33 s before[^]*passed: outages.seconds[^]*FAILED: coverage.share is 0.261364/,
  );
  expect(status).toBe(1);
});

test.each([
  ['one file', [runFiles('V/a', TRIP)]],
  ['two copies', [runFiles('V/a', TRIP), runFiles('V/b', TRIP)]],
  ['two overlapping runs that differ', [runFiles('V/a', TRIP), runFiles('V/b', { change: () => ({ north: 0.01 }) })]],
  ['a split trip', [runFiles('V/a', cutRecording(TRIP, 0, 31)), runFiles('V/b', cutRecording(TRIP, 30))]],
])('with the truth in %s, each sample and each outage counts once', async (_, runs) => {
  const { stdout } = await evaluated(runs, [...range(0, 10), ...range(20, 44)], '--format', 'json');
  expect(JSON.parse(stdout)).toMatchObject({
    samples: { total: 34, compared: 34 },
    outages: { count: 1, seconds: 11 },
    coverage: { share: 0.75, runSeconds: 44, secondsBefore: 0, secondsAfter: 0 },
  });
});
