// An offset between map and positions, from the uploads to what the commands say.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { writeSimulation } from '../../shared/simulation/write.ts';
import { railtruth } from '../support/cli.ts';
import { dataPath, describeWithData, scratchFolder, writeFiles } from '../support/files.ts';
import { select } from '../support/lake.ts';

const adviceIn = (stdout) => JSON.parse(/^Map offset: .*"mapOffset": (\{.*\}) in settings/m.exec(stdout)[1]);

test('a simulated offset is named by run, explain and the report, and the setting that they give removes it', async () => {
  const [uploads, lake] = [scratchFolder(), scratchFolder()];
  const { setupErrors } = await writeSimulation(uploads, { preset: 'tiny', faults: ['map-offset'], errorSize: 6 });
  const { east, north } = setupErrors.mapOffset;
  const first = await railtruth(['run', uploads, '--lake', lake]);
  const mapOffset = adviceIn(first.stdout);
  expect(mapOffset).toEqual({ '2025-01-13': { east: expect.closeTo(east, 0), north: expect.closeTo(north, 0) } });

  const explained = await railtruth(['explain', 'SIM1/2025-01-13-1', '--lake', lake, '--format', 'json']);
  expect(JSON.parse(explained.stdout).findings).toContainEqual(
    expect.objectContaining({ cause: 'map-fault', remedy: expect.stringContaining('"mapOffset"') }),
  );
  const page = join(scratchFolder(), 'report.html');
  await railtruth(['report', '--lake', lake, '--out', page]);
  expect(readFileSync(page, 'utf8')).toContain('The map is offset.');

  writeFiles(uploads, { 'settings.json': JSON.stringify({ mapOffset }) });
  const second = await railtruth(['run', uploads, '--lake', lake]);
  expect(second.stdout + second.stderr).not.toMatch(/mapOffset/);
  const [[{ aside }]] = await select(lake, 'SELECT median(geometry_error) AS aside FROM points');
  expect(aside).toBeLessThan(0.2);

  // The offset of another map redoes nothing, and check says that there is no such map.
  writeFiles(uploads, {
    'settings.json': JSON.stringify({ mapOffset: { ...mapOffset, '2030-01-01': { east, north } } }),
  });
  expect((await runLocally(uploads, lake)).filter(({ result }) => result === 'done')).toEqual([]);
  expect((await railtruth(['check', uploads])).stderr).toMatch(/mapOffset names 2030-01-01, but there is no map/);
});

test('explain names a lasting correction that nothing decides', async () => {
  const [uploads, lake] = [scratchFolder(), scratchFolder()];
  const wrong = { faults: ['lever-arm'], errorSize: 7, balises: false, settings: { method: 'refined' } };
  await writeSimulation(uploads, { preset: 'tiny', runsPerDay: 1, ...wrong });
  await runLocally(uploads, lake);
  const { stdout } = await railtruth(['explain', 'SIM1/2025-01-13-1', '--lake', lake, '--format', 'json']);
  expect(JSON.parse(stdout).findings[0]).toMatchObject({
    cause: 'along-track-shift',
    evidence: expect.stringMatching(/nothing decides/),
    remedy: expect.stringMatching(/calibratedTo/),
  });
});

describeWithData('brussels')('brussels (real logs, much of them dead reckoning)', () => {
  test('the map lies 1 to 2 m from the fixes, and no longer once that is set', async () => {
    const [uploads, lake] = [scratchFolder(), scratchFolder()];
    cpSync(dataPath('brussels/uploads'), uploads, { recursive: true });
    const mapOffset = adviceIn((await railtruth(['run', uploads, '--lake', lake])).stdout);
    const { east, north } = mapOffset['2018-01-01'];
    expect(Math.abs(Math.hypot(east, north) - 1.5)).toBeLessThan(0.5);
    writeFiles(uploads, { 'settings.json': JSON.stringify({ requiredChecks: ['geometry'], mapOffset }) });
    expect((await railtruth(['run', uploads, '--lake', lake])).stdout).not.toMatch(/Map offset/);
  });
});
