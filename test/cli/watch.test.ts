import { once } from 'node:events';
import { join } from 'node:path';
import { FaultTeller } from '../../cli/support/watch/faults.ts';
import { nmea } from '../formats/runs/logs.ts';
import { startRailtruth } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';
import { processed } from '../support/lake.ts';
import { cutRecording, straightLineMap, straightLineRecording, straightLineUploads } from '../support/straight-line.ts';

let uploads, lake;
beforeAll(async () => ({ uploads, lake } = await processed(straightLineUploads())));

const start = (args = [], folder = uploads) =>
  startRailtruth(['watch', folder, '--vehicle', 'MEWA12', ...args], { cwd: scratchFolder() });
const linesOf = (stdout) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

function watch(input, args?, folder?) {
  const { child, done } = start(args, folder);
  child.stdin.on('error', () => undefined).end(input);
  return done;
}

async function until(stream, pattern) {
  for (let text = ''; !pattern.test(text);) text += await once(stream, 'data');
}

const RECORDING = straightLineRecording({ change: (i) => (i >= 7 && i < 12 ? { roll: 0.2 } : {}) });

test('with the lake’s thresholds and a route, each sample gets a line, which later samples do not change', async () => {
  const args = ['--lake', lake, '--route', join(uploads, 'routes/MEWA12/first.csv')];
  const { status, stdout, stderr } = await watch(RECORDING, args);
  const lines = linesOf(stdout);
  expect([status, lines.length, lines.flatMap((line, i) => (line.status === 'verified' ? [] : i))]).toEqual([
    0,
    45,
    [0, 7, 8, 9, 10, 11],
  ]);
  // Sample 30 is 610 m east, and B starts at 900 m.
  expect(lines[30]).toMatchObject({
    epoch_us: 1556776830e6,
    integrity: 0,
    skipped: 0,
    edge_id: 'B',
    edge_position: expect.closeTo(290, 3),
  });
  expect(lines[7]).toMatchObject({
    integrity: 1,
    roll_error: expect.closeTo(0.2),
    thresholds: 'lake',
    along_track_bound: null,
  });
  expect(stderr).toMatch(/those of 2019-05-02[^]*no bound[^]*no safety function/);
  expect(linesOf((await watch(cutRecording(RECORDING, 0, 8), args)).stdout)).toEqual(lines.slice(0, 8));
});

test('the status output has a sentence where a fault begins, and where it ends', async () => {
  expect((await watch(RECORDING, ['--lake', lake, '--format', 'status'])).stdout).toBe(
    '06:00:07 UTC: A fault begins on A at 150 m. It violates: roll.\n06:00:12 UTC: The fault ends, after 5 s.\n45 samples, 86.7% verified.\n',
  );
});

test('at 100 Hz, a slight fault is told only if it lasts, and noise neither begins one nor keeps it from ending', () => {
  const sentencesOf = (size, seconds) => {
    const teller = new FaultTeller();
    return Array.from({ length: 3000 }, (_, i) => {
      const isFaulty = i % 50 === 25 || (i >= 1000 && i < 1000 + 100 * seconds && i % 10 !== 8);
      const verdict = isFaulty
        ? { status: 'violated', integrity: 4, severity: size }
        : { status: 'verified', integrity: 0, severity: 0.5 };
      return teller.add({ ...verdict, epochUs: i * 1e4, edgeId: 'A', edgePosition: i }) ?? [];
    }).flat();
  };
  const told = (seconds) => [
    expect.stringMatching(/^00:00:10 .*begins/),
    expect.stringContaining(`ends, after ${seconds} s`),
  ];
  expect([sentencesOf(4, 2), sentencesOf(1.5, 5), sentencesOf(1.5, 12)]).toEqual([told(2), [], told(12)]);
});

test('it answers while the pipe is open, reports garbage, a stall and a clock step, and goes on', async () => {
  const { child, done } = start();
  const rmc = (second) => nmea(`GPRMC,0600${second}.00,A,0000.0001,N,01000.1${second},E,1,1,020519,,`);
  child.stdin.write(rmc(10));
  await until(child.stdout, /1556776810000000/);
  child.stdin.write('$GPRMC,0600*00\r\n');
  await until(child.stderr, /stalled/);
  child.stdin.end(rmc(11) + rmc('05'));
  const { status, stdout, stderr } = await done;
  expect([status, linesOf(stdout).map((line) => line.thresholds)]).toEqual([0, ['none', 'none', 'none']]);
  expect(stderr).toMatch(/line 2: a sentence is cut off[^]*come again[^]*steps back from \S+06:00:11/);
});

test('a closed pipe ends it quietly, although its input stays open', async () => {
  const { child, done } = start();
  child.stdout.destroy();
  child.stdin.write(RECORDING);
  const { status, stderr } = await done;
  expect([status, /error|warning|EPIPE/.test(stderr)]).toEqual([0, false]);
});

test('under the refined method nothing is verified, unless the report’s method is asked for', async () => {
  const folder = scratchFolder({ ...straightLineMap(), 'settings.json': '{ "method": "refined" }' });
  const refined = await watch(straightLineRecording(), ['--lake', lake], folder);
  expect(linesOf(refined.stdout)[44]).toMatchObject({
    status: 'incomplete',
    hindrances: ['no-bound'],
    thresholds: 'learnt',
  });
  expect(refined.stderr).toContain('--method report');
  expect(linesOf((await watch(straightLineRecording(), ['--method', 'report'], folder)).stdout)[44].status).toBe(
    'verified',
  );
});

test.each([
  ['a lake that is not there', RECORDING, ['--lake', 'nowhere'], 'no lake at nowhere'],
  ['a day with no map', straightLineRecording({ start: '2017-05-02T06:00:00Z' }), [], 'valid from 2018-01-01'],
  ['rows without their header', RECORDING.replace(/.*\n/, ''), [], 'no column for latitude'],
])('%s is refused', async (_, input, args, cause) => {
  expect(await watch(input, args)).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining(cause) });
});
