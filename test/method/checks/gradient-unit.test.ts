import { checkRun } from '../../../shared/method/check-run.ts';
import { degreesEast } from '../../support/straight-line.ts';

/** On a map with no heights. The line steepens by 0.02‰ a metre, and the INS is mounted 0.3° nose up. */
function warningsWith(unitsPerPermille) {
  const features = Array.from({ length: 91 }, (_, i) => ({ position: 10 * i, gradient: 0.2 * i * unitsPerPermille }));
  const samples = Array.from({ length: 44 }, (_, i) => ({
    epochUs: 1.6e15 + 1e6 * i,
    longitude: degreesEast(20 * i),
    latitude: 0,
    pitch: 0.3 + (Math.atan(0.0004 * i) * 180) / Math.PI,
  }));
  const edges = [{ id: 'A', coordinates: [0, 900].map((east) => [degreesEast(east), 0]), features }];
  return checkRun({ edges, route: ['A'], samples }).warnings;
}

test('a gradient in percent is found from the pitch, and one in ‰ or of zero gives no warning', () => {
  expect([0.1, 1, 0].map(warningsWith)).toEqual([[expect.stringContaining('gradient.unit to "%"')], [], []]);
});
