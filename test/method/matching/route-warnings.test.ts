import { checkRun } from '../../../shared/index.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { degreesEast, straightLineMap, straightLineRecording } from '../../support/straight-line.ts';

const edges = ['A', 'B', 'C', 'D'].map((id, i) => ({
  id,
  coordinates: [i, i + 1].map((n) => [degreesEast(300 * n), 0]),
}));
const samples = Array.from({ length: 60 }, (_, i) => ({
  epochUs: 1.7e15 + 1e6 * i,
  longitude: degreesEast(10 + 20 * i),
  latitude: 0,
}));
const resultOf = (route) => checkRun({ edges, route, samples, settings: { requiredChecks: ['geometry'] } });

test('a sound route has no warning, and a missing row has one with the lines around it', () => {
  expect(resultOf(['A', 'B', 'C', 'D']).warnings).toEqual([]);
  expect(resultOf(['A', 'B', 'D']).warnings).toEqual([
    expect.stringMatching(/1 gap .*lines 2 and 3 \(B to D, 300 m\)/),
  ]);
});

test('an edge that the map lacks is reported once', () => {
  expect(resultOf(['A', 'B', 'X', 'D']).warnings).toEqual([expect.stringContaining('that the map lacks')]);
});

test.each(['A', 'B', 'D'])('a wrong direction for %s is reported, and does not spoil the kilometrage', (wrong) => {
  const route = edges.map(({ id }) => ({ edgeId: id, direction: id === wrong ? 'reverse' : 'forward' }));
  const { warnings, points } = resultOf(route);
  expect(warnings).toEqual([expect.stringContaining(`line ${'ABCD'.indexOf(wrong) + 1} (${wrong}, reverse)`)]);
  expect(points[59].kilometrage).toBeCloseTo(1180);
});

test('the command names the file and its line, blank lines counted', async () => {
  const uploads = scratchFolder({
    ...straightLineMap(),
    'recordings/V/a.csv': straightLineRecording(),
    'routes/V/a.csv': 'edge_id,direction\nA,forward\n\nB,forward\n',
  });
  const { stderr } = await railtruth(['run', uploads, '--lake', scratchFolder()]);
  expect(stderr).toMatch(/routes\/V\/a\.csv gives 1 direction that the recording contradicts: line 4 \(B, forward\)/);
});
