import fc from 'fast-check';
import { logFormatSchema } from '../../../shared/model/candidate-settings.ts';
import { readCandidate } from '../../../shared/truth/evaluation/candidate.ts';
import { readPassages } from '../../../shared/formats/runs/passages.ts';
import { fileOf, optionsOf, read } from '../read.ts';

const START = 1643716800;
const [HOUR, YEAR] = [3600, 365 * 86400];

/** Rows of seconds from the start and metres to the north. */
const ride = (length = 100, speed = 20, rate = 1) => Array.from({ length }, (_, i) => [i / rate, (speed * i) / rate]);
const shifted = (rows, from, to, seconds) =>
  rows.map(([time, at], i) => [i >= from && i < to ? time + seconds : time, at]);
const stamp = (seconds) => new Date(Math.round((START + seconds) * 1000)).toISOString();
const csv = (rows) => ['time,lat,lon', ...rows.map(([time, at]) => `${stamp(time)},${47 + at / 111171},8`)].join('\n');
const secondsOf = (epochUs) => [...epochUs].map((time) => (time - START * 1e6) / 1e6);
async function outcome(rows, vehicle = {}) {
  const { recording, warnings } = await read(csv(rows), vehicle);
  return [secondsOf(recording.epochUs), warnings];
}
const timesOf = (rows) => rows.map(([time]) => time).sort((a, b) => a - b);
const holds = (arbitraries, check) => fc.assert(fc.asyncProperty(...arbitraries, check), { seed: 14, numRuns: 150 });
const anySpeed = fc.constantFrom(0, 2, 20);

test('one row with a wrong time is left out and named, wherever it is', () =>
  holds(
    [fc.nat(99), fc.constantFrom(-42 * YEAR, 21 * YEAR, 86400, -86400, HOUR, -HOUR), anySpeed, fc.constantFrom(1, 10)],
    async (row, error, speed, rate) => {
      const rows = ride(100, speed, rate);
      expect(await outcome(shifted(rows, row, row + 1, error))).toEqual([
        timesOf(rows.toSpliced(row, 1)),
        [expect.stringMatching(`1 row left out.*line ${row + 2}\\)`)],
      ]);
    },
  ));

test.each([
  ['a row that lands among others', 30, 31, 20.5],
  ['five rows an hour late', 40, 45, HOUR],
  ['a cold start that is most of the file', 0, 70, -42 * YEAR],
])('%s', async (_, from, to, error) => {
  expect(await outcome(shifted(ride(), from, to, error))).toEqual([
    timesOf(ride().toSpliced(from, to - from)),
    [expect.stringMatching(`left out.*line ${from + 2}`)],
  ]);
});

test('a shuffled or reversed file reads whole', () =>
  holds([fc.shuffledSubarray(ride(), { minLength: 100 }), fc.boolean()], async (rows, isReversed) =>
    expect(await outcome(isReversed ? ride().reverse() : rows)).toEqual([timesOf(ride()), []]),
  ));

test('a block that was moved reads whole', () =>
  holds([fc.nat(99), fc.integer({ min: 1, max: 50 }), fc.nat(99), anySpeed], async (from, count, to, speed) => {
    const rows = ride(100, speed);
    const block = rows.splice(from, count);
    expect(await outcome(rows.toSpliced(to, 0, ...block))).toEqual([timesOf(ride()), []]);
  }));

test('a short stretch before or after a long pause is no stray', () =>
  holds(
    [fc.integer({ min: 2, max: 98 }), fc.constantFrom(600, HOUR, 40 * 86400), anySpeed],
    async (row, pause, speed) => {
      const rows = ride(100, speed).map(([time, at], i) => (i < row ? [time, at] : [time + pause, at + 100 * speed]));
      expect(await outcome(rows)).toEqual([timesOf(rows), []]);
    },
  ));

test('a clock that steps back is always named', () =>
  holds(
    [fc.integer({ min: 1, max: 99 }), fc.constantFrom(1.5, 2, 3, 17.6, 18, 60, HOUR), fc.constantFrom(2, 20)],
    async (row, step, speed) => {
      const [, warnings] = await outcome(shifted(ride(100, speed), row, 100, -step));
      const lines = row > 10 && row < 90 ? `steps back at line ${row + 2}, first by about ${step} s` : 'line \\d';
      expect(warnings).toContainEqual(expect.stringMatching(lines));
    },
  ));

test('a clock that jumps ahead while the train runs on is named', async () => {
  const rows = shifted(ride(), 50, 100, 18);
  expect(await outcome(rows)).toEqual([timesOf(rows), [expect.stringMatching(/jumps ahead at line 52.* 18 s/)]]);
});

describe('a logger that writes by distance', () => {
  /** A row every `spacing` m at 20 m/s, with a minute's stop halfway. The train brakes and starts at 1 m/s². */
  function rideWithStop(spacing, length) {
    const secondsFromStop = (metres) => (metres <= 200 ? Math.sqrt(2 * metres) : 20 + (metres - 200) / 20);
    return Array.from({ length }, (_, i) => {
      const metres = spacing * (i - length / 2 + 0.5);
      return [Math.round(1000 * (3000 + Math.sign(metres) * (30 + secondsFromStop(Math.abs(metres))))) / 1000, metres];
    });
  }

  test.each([
    [80, 1000],
    [150, 30],
    [100, 200],
  ])('every %d m has no clock jump at a stop', async (spacing, length) => {
    const rows = rideWithStop(spacing, length);
    expect(await outcome(rows)).toEqual([timesOf(rows), []]);
  });

  test('nor where it runs at many speeds, and is back at speed within one step', async () => {
    let time = 0;
    const rows = Array.from({ length: 90 }, (_, i) => [
      (time += i === 45 ? 200 : [8, 12, 20][Math.floor(i / 30)]),
      200 * i,
    ]);
    expect(await outcome(rows)).toEqual([timesOf(rows), []]);
  });
});

test('a candidate’s log and balise passages lose their strays too', async () => {
  const rows = shifted(shifted(ride(), 50, 51, HOUR), 0, 1, -42 * YEAR);
  const listed = (header, cells) => fileOf([header, ...rows.map(([time]) => `${stamp(time)},${cells}`)].join('\n'));
  const log = await readCandidate(listed('time,edge_id,position', 'A,1'), logFormatSchema.parse({}));
  const { passages, warnings } = await readPassages(listed('time,balise_id', 'B'), optionsOf());
  const named = [expect.stringMatching(/2 rows left out.*line 2, 52/)];
  expect([secondsOf(log.candidate.span), log.warnings, passages.length, warnings]).toEqual([[1, 99], named, 98, named]);
});

describe('five rows a second, stamped in whole seconds', () => {
  const rows = ride(300, 20, 5).slice(2, -1);
  const content = csv(rows.map(([time, at]) => [Math.floor(time), at]))
    .replace('lon', 'lon,speed')
    .replace(/,8$/gm, ',8,20');

  test('are named, and the speed is not blamed', async () =>
    expect((await read(content)).warnings).toEqual([expect.stringMatching(/whole seconds.*spreadTimes/)]));

  test('are spread by a setting', async () => {
    const { recording, warnings } = await read(content, { recording: { spreadTimes: true } });
    const { candidate } = await readCandidate(fileOf(content), logFormatSchema.parse({ spreadTimes: true }));
    expect([secondsOf(recording.epochUs), secondsOf(candidate.epochUs), warnings]).toEqual([
      timesOf(rows),
      timesOf(rows),
      [],
    ]);
  });
});

test('a clock that steps back during a pause is named, and no row is lost', async () => {
  const rows = ride().map(([time, at], i) => (i < 50 ? [time, at] : [time - HOUR, at + 5000]));
  expect(await outcome(rows)).toEqual([timesOf(rows), [expect.stringMatching(/steps back at line 52/)]]);
});
