// All data here is simulated.
import { checkDrive, faultsOf, inferredRouteOf } from './judge.ts';
import { LAYOUTS, simulateDrive } from './layouts.ts';

/** Set LAYOUT_SEEDS for a longer search. */
const seeds = Array.from({ length: Number(process.env.LAYOUT_SEEDS ?? 30) }, (_, seed) => seed);

function firstFaultOf(drive) {
  const { points, warnings } = checkDrive(drive);
  const verified = points.filter(({ status }) => status === 'verified').length;
  return [
    ...faultsOf(drive, points),
    ...warnings.filter((warning) => warning.startsWith('route')),
    ...(verified < 0.6 * points.length ? [`only ${verified} of ${points.length} points are verified`] : []),
  ].slice(0, 1);
}

describe.each(Object.keys(LAYOUTS))(
  '%s: no verified point is on the wrong passage, and kilometrage is right',
  (layout) => {
    const faultsOfAll = (make) =>
      seeds.flatMap((seed) => firstFaultOf(make(`${layout} ${seed}`)).map((fault) => `seed ${seed}: ${fault}`));

    test('with its route', () => {
      expect(faultsOfAll((seed) => simulateDrive(seed, { layout }))).toEqual([]);
    });

    test('with an inferred route', () => {
      const withInferredRoute = (seed) => {
        const drive = simulateDrive(seed, { layout, pauses: false });
        return { ...drive, route: inferredRouteOf(drive) };
      };
      expect(faultsOfAll(withInferredRoute)).toEqual([]);
    });
  },
);

test('a run that turns back on the stem of a balloon loop stays on its passage', () => {
  const drive = simulateDrive('w831', { listsDirections: false });
  expect(drive.options).toMatchObject({ layout: 'balloonInOneEdge', reverses: true });
  const turn = drive.truth.findIndex(({ moveIndex }) => moveIndex === 1);
  const { points } = checkDrive({ ...drive, samples: drive.samples.slice(turn - 37, turn + 10) });
  expect([points[0].alongEdge, points.at(-1).alongEdge]).toEqual([true, false]);
});
