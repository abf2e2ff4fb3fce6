import { checkRun } from '../../../shared/index.ts';
import { degreesEast } from '../../support/straight-line.ts';

// At 20 m/s, 1°/s is a curvature of 8.7266e-4 per metre. 150 mm of cant tilt the coach so that the cosine is √0.99.
test.each([
  [150, 8.7266e-4 * Math.sqrt(0.99)],
  [undefined, 8.7266e-4],
])('with a cant of %s, the default method checks a gyro that has no roll', (cant, curvature) => {
  const features = Array.from({ length: 46 }, (_, i) => ({ position: 10 * i, cant, radius: 0 }));
  const { points } = checkRun({
    edges: [{ id: 'A', coordinates: [0, 450].map((metres) => [degreesEast(metres), 0]), features }],
    route: ['A'],
    samples: [0, 1, 2].map((i) => ({
      epochUs: 1556776800e6 + 1e6 * i,
      longitude: degreesEast(50 + 20 * i),
      latitude: 0,
      yawRate: 1,
      speed: 20,
    })),
    settings: { requiredChecks: ['curvature'] },
  });
  expect(points).toMatchObject(
    Array(3).fill({ status: 'verified', errors: { curvature: expect.closeTo(curvature, 7) } }),
  );
});
