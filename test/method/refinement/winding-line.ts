// A made-up line at the equator and a coach on it, worked out from coordinates and without the method's formulas.
import { Random } from '../../../shared/simulation/random.ts';
import { degreesEast, degreesNorth } from '../../support/straight-line.ts';

const DEGREES = 180 / Math.PI;
const STEP = 0.5; // m

/** Curvature (1/m) by metre. Its two waves never line up again within the line. */
export const WINDING = (metre) => Math.sin(metre / 170) / 900 + Math.sin(metre / 61) / 2500;

/**
 * Two edges, the second stored against the line, with features every `spacing` metres. `blur()` is added to azimuths.
 * A row has the values of the place that lies `misplaced(metre)` further on.
 */
export function lineOf({ curvature = WINDING, length = 8000, spacing = 10, blur = () => 0, misplaced = () => 0 } = {}) {
  const points = [{ east: 0, north: 0, azimuth: Math.PI / 2 }];
  for (let metre = STEP / 2; metre < length; metre += STEP) {
    const { east, north, azimuth } = points.at(-1);
    const turn = curvature(metre) * STEP;
    points.push({
      east: east + STEP * Math.sin(azimuth + turn / 2),
      north: north + STEP * Math.cos(azimuth + turn / 2),
      azimuth: azimuth + turn,
    });
  }
  const at = (metre) => {
    const i = Math.min(Math.max(Math.floor(metre / STEP), 0), points.length - 2);
    const between = (name) => points[i][name] + (metre / STEP - i) * (points[i + 1][name] - points[i][name]);
    return { east: between('east'), north: between('north'), azimuth: between('azimuth') };
  };
  const half = length / 2;
  const edge = (id, metreOf, sign) => {
    const every = (metres) => Array.from({ length: half / metres + 1 }, (_, i) => i * metres);
    const takenAt = (position) => metreOf(position) + misplaced(metreOf(position));
    return {
      id,
      coordinates: every(2).map((position) => [
        degreesEast(at(metreOf(position)).east),
        degreesNorth(at(metreOf(position)).north),
      ]),
      features: every(spacing).map((position) => ({
        ...{ position, cant: 0, gradient: 0, radius: sign / curvature(takenAt(position)) },
        azimuth: at(takenAt(position)).azimuth * DEGREES + (sign < 0 ? 180 : 0) + blur(),
      })),
    };
  };
  return { at, length, edges: [edge('A', (position) => position, 1), edge('B', (position) => length - position, -1)] };
}

/** Between 12 and 24 m/s. */
const UNSTEADY = (time) => 200 + 18 * time + 120 * Math.sin(time / 20);

/**
 * The input of `checkRun`, and each sample's true metre. The rear bogie is at `metreAt(time)`, and the recorded point
 * `leverArm` further on. The INS errs by `ahead(time)`.
 * `change(sample, time)` overrides channels, or drops the sample by giving null.
 */
export function driveOn(line, options = {}) {
  const { rate = 1, seconds = 400, metreAt = UNSTEADY, ahead = () => 0, change = () => ({}), settings = {} } = options;
  const { start = '2019-05-02T06:00:00Z', attitudeLag = 0, speedLag = 0, leverArm = 0 } = options;
  const random = new Random('winding line');
  const yawAt = (time) => {
    const [rear, front] = [0, 19].map((offset) => line.at(metreAt(time) + offset));
    return Math.atan2(front.east - rear.east, front.north - rear.north) * DEGREES;
  };
  const rateOf = (valueAt, time) => (valueAt(time + 0.05) - valueAt(time - 0.05)) / 0.1;
  const samples = [];
  const truth = [];
  for (let time = 0, i = 0; time < seconds; time = ++i / rate) {
    const { east, north } = line.at(metreAt(time) + leverArm + ahead(time));
    const sample = {
      epochUs: Date.parse(start) * 1000 + Math.round(time * 1e6),
      longitude: degreesEast(east + 0.03 * random.normal()),
      latitude: degreesNorth(north + 0.03 * random.normal()),
      roll: 0.03 * random.normal(),
      pitch: 0.02 * random.normal(),
      yaw: yawAt(time - attitudeLag) + 0.03 * random.normal(),
      yawRate: rateOf(yawAt, time - attitudeLag) + 0.02 * random.normal(),
      speed: rateOf(metreAt, time - speedLag) * (1 + 5e-4 * random.normal()),
    };
    const changes = change(sample, time);
    if (changes === null) continue;
    samples.push({ ...sample, ...changes });
    truth.push(metreAt(time) + leverArm);
  }
  return {
    truth,
    input: { samples, route: ['A', 'B'], edges: line.edges, settings: { method: 'refined', ...settings } },
  };
}

/** A point's metre on the line. */
export const metreOf = (line, { edgeId, edgePosition }) => (edgeId === 'A' ? edgePosition : line.length - edgePosition);
