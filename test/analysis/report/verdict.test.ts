import { qualityOf } from '../../../shared/analysis/report/quality.ts';
import { formatShare, verdictOf } from '../../../shared/analysis/report/verdict.ts';
import { perCheck } from '../../../shared/model/checks.ts';

const run = (changes = {}) => ({ points: 100, verified: 80, isInferred: false, findings: [], ...changes });

const SHIFTED = [run({ findings: [{ cause: 'along-track-shift' }] })];

function verdict({ runs = [run()], checked = {}, support = {}, ...rest } = {}) {
  const { headline, statements } = verdictOf({
    runs,
    support: {
      checked: { ...perCheck(() => 80), ...checked },
      bounded: 0,
      largestBound: 0,
      largestOffset: 1.21,
      ...support,
    },
    passages: { judged: 0, failed: 0 },
    problems: 0,
    ...rest,
  });
  return [headline, ...statements.map(({ tone, lead, text }) => `${tone}: ${lead} ${text}`)].join('\n');
}

test.each([
  [1, 100_000, '<0.1%'],
  [99_999, 100_000, '99.9%'],
  [265, 100_000, '0.3%'],
  [0, 5, '0%'],
  [5, 5, '100%'],
])('%i of %i is %s', (part, whole, text) => expect(formatShare(part, whole)).toBe(text));

test.each([
  [
    {},
    /^80.0% of the points are verified.\ngood: All six checks ran.* within 1.3 m .*\ncaution: .* not bounded[^\n]*$/,
  ],
  [{ checked: { roll: 0, yaw: 0 } }, /by 4 of the six checks.\ncaution: .* checked for roll or yaw\./],
  [{ checked: { roll: 20 } }, /caution: Some checks ran only in part.* roll on 25.0%/],
  [{ checked: { curvature: 40 } }, /good: All six .* curvature on 50.0%/],
  [{ checked: { geometry: 40 } }, /violate none\. /],
  [{ support: { bounded: 80, largestBound: 2.01 } }, /good: The position along the track is bounded to 2.1 m/],
  [{ support: { bounded: 79, largestBound: 2 } }, /caution: Only 98.8% of the verified points are bounded/],
  [{ passages: { judged: 9, failed: 2 } }, /bad: 2 of 9 balise passages failed/],
  [{ runs: SHIFTED, support: { bounded: 79 } }, /bad: There are signs of a shift/],
  [{ runs: SHIFTED, support: { bounded: 80 } }, /not a safety case.$/],
  [{ problems: 2 }, /caution: The figures are not complete/],
  [
    { runs: [run({ findings: [{ cause: 'wrong-track' }] })] },
    /bad: There are signs of a wrong track in the route in 1 run/,
  ],
  [{ runs: [run(), run({ verified: 0 })] }, /^40.0% of the points are verified. 1 of 2 runs lost half or more/],
  [{ runs: [run({ verified: 0 })] }, /^There is no ground truth here: 0 of 100 points verified.$/],
])('the verdict on %j', (evidence, words) => expect(verdict(evidence)).toMatch(words));

test('damaged tables, failed jobs and out-of-date days of the selection are problems', () => {
  const status = {
    runs: [{ vehicle: 'B', run: 'x', status: 'refused', reason: 'of another vehicle', days: [], warnings: [] }],
    refusals: ['a bad map'],
    damagedTables: ['A', 'B'].map((vehicle) => ({ vehicle, day: '2020-01-02', message: 'it is missing' })),
    warnings: [],
    failures: [{ work: { stage: 'integrity', vehicle: 'A', day: '2020-01-02' }, cause: 'out of memory' }],
    outOfDate: ['2020-01-01', '2020-01-02'].map((day) => ({ vehicle: 'A', day, cause: 'upgrade' })),
  };
  expect(qualityOf(status, { vehicle: 'A', from: '2020-01-02' }).problems).toMatchObject([
    { status: 'refused', reason: 'a bad map' },
    { status: 'damaged', run: 'A on 2020-01-02', reason: 'it is missing' },
    { status: 'failed job', reason: 'out of memory' },
    { status: 'out of date', run: 'A on 2020-01-02' },
  ]);
});
