import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findingsIn } from '../analysis/findings/support.ts';
import { railtruth } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { lakeFrom, select } from '../support/lake.ts';
import { runFiles, straightLineMap, straightLineRecording } from '../support/straight-line.ts';

/** A run on a day of May, whose sample i has the kind of fix `kindOf(i)`. */
function runWithFixes(day, kindOf, change = () => ({})) {
  const [header, ...rows] = straightLineRecording({ start: `2019-05-0${day}T06:00:00Z`, change })
    .trim()
    .split('\n');
  return runFiles(`V/r${day}`, [`${header},position_type`, ...rows.map((row, i) => `${row},${kindOf(i)}`)].join('\n'));
}

// Five samples lie on each segment, so these are the second.
const isInTunnel = (i) => i >= 5 && i < 10;
const throughTunnel = (i) => (isInTunnel(i) ? 'PROPAGATED' : i === 0 ? '' : 'NARROW_INT');

const COUNTS = `SELECT run_id, fix_kind, fix_refused, status, count(*) AS points FROM points GROUP BY ALL ORDER BY ALL`;
const countsIn = async (uploads) => (await select(await lakeFrom(uploads), COUNTS))[0].map(Object.values);

test('points have their kind of fix, or null, and by default none is refused', async () => {
  expect(await countsIn({ ...straightLineMap(), ...runWithFixes(1, throughTunnel), ...runFiles('V/r2') })).toEqual([
    ['r1', 'dead-reckoning', false, 'verified', 5],
    ['r1', 'rtk-fixed', false, 'verified', 39],
    ['r1', null, false, 'verified', 1],
    ['r2', null, false, 'verified', 45],
  ]);
});

test('a refused kind is never verified, and a violation stays one', async () => {
  const uploads = {
    ...straightLineMap(),
    ...runWithFixes(1, throughTunnel, (i) => (i === 7 ? { roll: 5 } : {})),
    'settings.json': JSON.stringify({ refusedFixKinds: ['dead-reckoning'] }),
  };
  expect(await countsIn(uploads)).toEqual([
    ['r1', 'dead-reckoning', true, 'incomplete', 4],
    ['r1', 'dead-reckoning', true, 'violated', 1],
    ['r1', 'rtk-fixed', false, 'verified', 39],
    ['r1', null, false, 'verified', 1],
  ]);
});

test('a refusal that is set later is counted, explained, and kept out of an export that tolerates a check', async () => {
  const uploads = scratchFolder();
  const lake = join(scratchFolder(), 'lake');
  const out = join(scratchFolder(), 'truth.csv');
  writeFiles(uploads, {
    ...straightLineMap(),
    ...runWithFixes(1, throughTunnel, (i) => ([7, 20].includes(i) ? { roll: 5 } : {})),
  });
  await railtruth(['run', uploads, '--lake', lake]);
  writeFiles(uploads, {
    'settings.json': JSON.stringify({ vehicles: { V: { refusedFixKinds: ['dead-reckoning'] } } }),
  });
  expect((await railtruth(['run', uploads, '--lake', lake])).stdout).toContain('among refusedFixKinds: 4.');
  expect((await findingsIn(lake))['V/r1']).toContainEqual(
    expect.objectContaining({
      cause: 'missing-data',
      points: 4,
      evidence: expect.stringMatching(/refusedFixKinds.*dead-reckoning/),
    }),
  );
  await railtruth(['export', '--lake', lake, '--out', out, '--tolerate', 'roll']);
  expect(readFileSync(out, 'utf8').trim().split('\n')).toHaveLength(1 + 40);
});

test.each([
  ['PROPAGATED', 'position-fault', /The receiver reports dead reckoning for (\d+) of the \1 points/],
  ['SINGLE', 'map-fault', /by about as much\. Seen along edge B, the track lies 8(\.\d)? m to the right/],
])('explain calls a smooth swerve on every pass, under %s, a %s', async (word, cause, evidence) => {
  const isSwerving = (i) => i >= 10 && i < 40;
  const swerve = (i) => (isSwerving(i) ? { north: 9 * Math.sin((Math.PI * (i - 10)) / 30) ** 2 } : {});
  const runs = [1, 2].map((day) => runWithFixes(day, (i) => (isSwerving(i) ? word : 'SINGLE'), swerve));
  const findings = await findingsIn(await lakeFrom(Object.assign(straightLineMap(), ...runs)));
  expect(findings['V/r1'][0]).toMatchObject({ cause, evidence: expect.stringMatching(evidence) });
});

describe('map_faults', () => {
  const change = (i) => (isInTunnel(i) ? { north: 9, roll: 4 } : {});
  const faultsOf = async (...runs) => {
    const [faults] = await select(await lakeFrom(Object.assign(straightLineMap(), ...runs)), 'map_faults');
    return faults.map((fault) => [fault.check_name, fault.pass_count, fault.dead_reckoned_passes]).sort();
  };

  test('takes the attitude of dead reckoning as evidence, but not its positions', async () =>
    expect(await faultsOf(...[1, 2, 3].map((day) => runWithFixes(day, throughTunnel, change)))).toEqual([
      ['roll', 3, 3],
    ]));

  test('lists a misplaced line that three passes with satellites show', async () => {
    const runs = [1, 2, 3, 4].map((day) => runWithFixes(day, day === 4 ? throughTunnel : () => 'SINGLE', change));
    expect(await faultsOf(...runs)).toEqual([
      ['geometry', 4, 1],
      ['roll', 4, 1],
    ]);
  });
});
