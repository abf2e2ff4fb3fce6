import { measureLine } from '../../../shared/base/geometry/polyline.ts';
import { buildTrajectory } from '../../../shared/method/matching/trajectory.ts';
import { Coach } from '../../../shared/method/refinement/track/coach.ts';
import { routeProfiles } from '../../../shared/method/refinement/track/route-profile.ts';
import { degreesEast } from '../../support/straight-line.ts';

const profile = (valueAt) => {
  const position = Float64Array.from({ length: 11 }, (_, i) => 10 * i);
  return { position, value: position.map(valueAt) };
};
const edge = (from, to, features) => ({
  id: `${from}`,
  ...measureLine([from, to].map(degreesEast), [0, 0]),
  features,
  links: [],
});
const flat = (value) => profile(() => value);

/** 100 m of plain track, then 100 m stored the other way: seen along the route, 150 mm, 20‰ and a right-hand 500 m. */
const plain = edge(0, 100, { cant: flat(0), gradient: flat(0), curvature: flat(0), azimuth: flat(0) });
const DEGREES_PER_METRE = 180 / Math.PI / 500;
const curved = (from) =>
  edge(from + 100, from, {
    ...{ cant: flat(-150), gradient: flat(-20), curvature: flat(-0.002) },
    azimuth: profile((position) => 180 + (100 - position) * DEGREES_PER_METRE),
  });
const coachOn = (second) =>
  new Coach(
    routeProfiles(
      buildTrajectory([
        { edge: plain, forward: true },
        { edge: second, forward: false },
      ]),
    ),
    { bogieDistance: 20, railDistance: 1.5, positionOffset: 0 },
  );
const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 5)]));

// With 10 of its 20 m in the curve: asin(75 / 1500) = 2.86598° and atan(0.01) = 0.57294°.
// The front bogie is 10² / (2 × 500) = 0.1 m to the side, which over 20 m is 0.28648°.
test('a coach with one bogie in a curve, on the next edge', () => {
  expect(coachOn(curved(100)).place(90, 1)).toMatchObject(
    near({ roll: 2.86598, pitch: 0.57294, yaw: 0.28648, curvature: 0.001, yawSlope: 0.0572958, curvatureSlope: 1e-4 }),
  );
});

test('the same coach turned round', () => {
  expect(coachOn(curved(100)).place(110, -1)).toMatchObject(
    near({
      roll: -2.86598,
      pitch: -0.57294,
      yaw: 180.28648,
      curvature: -0.001,
      yawSlope: -0.0572958,
      curvatureSlope: 1e-4,
    }),
  );
});

test('nothing is known with a bogie in a gap, or beyond the end', () => {
  const coach = coachOn(curved(105));
  expect([79, 90, 106, 190].map((station) => Number.isNaN(coach.place(station, 1).yaw))).toEqual([
    false,
    true,
    false,
    true,
  ]);
});
