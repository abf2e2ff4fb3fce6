import { join } from 'node:path';
import { evaluateAgainst } from '../../shared/analysis/evaluation/against-truth.ts';
import { logFormatSchema } from '../../shared/model/candidate-settings.ts';
import { LakeTruth } from '../../shared/pipeline/status/lake-truth.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { localFile } from '../../shared/runtime/local/local-file.ts';
import { candidateFiles } from '../../shared/simulation/candidate.ts';
import { simulate } from '../../shared/simulation/simulate.ts';
import { writeSimulation } from '../../shared/simulation/write.ts';
import { readCandidate } from '../../shared/truth/evaluation/candidate.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { lakeFrom, select } from '../support/lake.ts';

test('on a simulated ride, the pipeline gives each kind of log the errors and breaches that evaluate gives', async () => {
  const [uploads, antennaOffset] = [scratchFolder(), 30];
  const systems = ['candidates', 'odometers', 'position-reports'];
  const candidates = Object.fromEntries(systems.map((system) => [system, { antennaOffset }]));
  const options = {
    preset: 'tiny',
    runsPerDay: 1,
    faults: ['wheel-slide'],
    settings: { method: 'refined', candidates },
  };
  await writeSimulation(uploads, options);
  const keys = [];
  for (const { key, chunks } of candidateFiles(simulate(options), { antennaOffset, jump: 40, drift: 0.01 })) {
    keys.push(key.replace('simulation/', 'candidates/'));
    writeFiles(uploads, { [keys.at(-1)]: [...chunks()].join('') });
  }
  const lake = await lakeFrom(uploads);
  const known = (column) => Array.from(column, (value) => (Number.isNaN(value) ? null : value));
  const breaches = [];
  for (const key of keys) {
    const [, system, vehicle] = key.split('/');
    const { candidate } = await readCandidate(await localFile(join(uploads, key)), logFormatSchema.parse({}));
    const truth = new LakeTruth(new FolderStore(lake), vehicle);
    const { evaluation, samples } = await evaluateAgainst(truth, candidate, { antennaOffset });
    const [rows, [quality]] = await select(
      lake,
      `SELECT * FROM candidate_errors WHERE system = '${system}' ORDER BY epoch_us`,
      `SELECT * FROM candidate_quality WHERE system = '${system}'`,
    );
    expect(rows.map((row) => row.along_track_error)).toEqual(known(samples.alongTrack));
    expect(rows.map((row) => row.truth_bound)).toEqual(known(samples.truthBound));
    expect(quality).toMatchObject({
      compared_count: evaluation.withBridged.samples.compared,
      bridged_count: evaluation.bridgedOnly.samples.compared,
      breach_count: evaluation.withBridged.integrity?.breaches ?? 0,
    });
    breaches.push(quality.breach_count > 0);
  }
  // Only the receiver jumps.
  expect(breaches).toEqual([true, false, false]);
});
