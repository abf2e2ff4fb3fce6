// What explain and the report say of a map that was made from passes.
import { collectReport } from '../../../shared/analysis/report/collect.ts';
import { openDuckDb } from '../../../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { lakeFrom } from '../../support/lake.ts';
import { runFiles, straightLineMap } from '../../support/straight-line.ts';
import { findingsIn } from '../findings/support.ts';

const TRACK = 'maps/2018-01-01/track.geojson';

/** The stretches are on edge A, and those of `onB` on B. The run has 45 samples, one every 20 m from 10 m on. */
function lakeWith(stretches, recording = {}, onB = []) {
  const files = straightLineMap();
  const track = JSON.parse(files[TRACK]);
  for (const [i, own] of [stretches, onB].entries())
    track.features[i].properties.railtruth_survey = { stretches: own.map((one) => ({ needs: 3, ...one })) };
  return lakeFrom({ ...files, [TRACK]: JSON.stringify(track), ...runFiles('V/a', recording) });
}

async function statementsOf(folder) {
  const lake = new FolderStore(folder);
  const engine = await openDuckDb(lake);
  const { verdict } = await collectReport(engine, { lake }, {}).finally(() => engine.close());
  return verdict.statements.map(({ lead, text }) => `${lead} ${text}`).filter((line) => /survey/.test(line));
}

test('a surveyed map: the share of the truth on it, its largest errors there, and where it has too few passes', async () => {
  const lake = await lakeWith(
    [
      { from: 0, to: 100, passes: 5, errors: { lateral: 0.2, cant: 3 } },
      { from: 100, to: 200, passes: 4, errors: { lateral: 0.35, azimuth: 0.02 } },
      { from: 200, to: 300, passes: 0, errors: { lateral: 9 } },
    ],
    { change: (i) => (i === 30 ? { roll: '' } : {}) },
  );
  // 10 of the 39 verified points, and 5 of all 45.
  expect(await statementsOf(lake)).toEqual([
    expect.stringMatching(/^25.6% of the verified points rest on .*: lateral 0.35 m, cant 3 mm, azimuth 0.02°\./),
    expect.stringMatching(/^11.1% of the points lie where the surveyed map has too few passes/),
  ]);
  expect((await findingsIn(lake))['V/a']).toMatchObject([
    {
      cause: 'missing-data',
      points: 5,
      evidence: expect.stringMatching(/too few passes of other days/),
      remedy: expect.stringMatching(/^Record more days/),
    },
    { cause: 'missing-data', points: 1, evidence: expect.stringMatching(/the recording has no roll/) },
  ]);
});

test('a line that was only drawn', async () => {
  const lake = await lakeWith([{ from: 0, to: 450, passes: 0 }], {}, [{ from: 0, to: 450, passes: 0 }]);
  expect(await statementsOf(lake)).toEqual([
    expect.stringMatching(/^100% of the points lie on a line that was only drawn/),
  ]);
  expect((await findingsIn(lake))['V/a']).toMatchObject([
    { points: 45, evidence: expect.stringMatching(/only a line/), remedy: expect.stringMatching(/survey --out/) },
  ]);
});

test('any other map', async () => {
  expect(await statementsOf(await lakeWith([]))).toEqual([]);
});
