import { LocalScale } from '../base/geometry/ellipsoid.ts';
import { Random } from './random.ts';
import type { TrackPoint } from './railway/track.ts';

const WAVE_COUNT = 12;

/** An error that depends on the place alone, so that every pass meets the same one. */
class Undulation {
  private readonly waves: { number: number; phase: number }[];
  private readonly amplitude: number;

  /** `sigma` is its RMS. Its wavelengths (m) lie between `shortest` and `longest`. */
  constructor(random: Random, sigma: number, shortest: number, longest: number) {
    this.amplitude = sigma * Math.sqrt(2 / WAVE_COUNT);
    this.waves = Array.from({ length: WAVE_COUNT }, () => ({
      number: (2 * Math.PI) / (shortest * (longest / shortest) ** random.between(0, 1)),
      phase: random.between(0, 2 * Math.PI),
    }));
  }

  at(chainage: number): number {
    let sum = 0;
    for (const { number, phase } of this.waves) sum += Math.sin(number * chainage + phase);
    return this.amplitude * sum;
  }

  slopeAt(chainage: number): number {
    let sum = 0;
    for (const { number, phase } of this.waves) sum += number * Math.cos(number * chainage + phase);
    return this.amplitude * sum;
  }
}

/** How the rails depart from the design, which is all that the map knows. */
export class UnevenTrack {
  /** m: left rail up, both rails up, and both to the right, seen up the line. */
  private readonly cant: Undulation;
  private readonly level: Undulation;
  private readonly line: Undulation;
  private readonly scale = new LocalScale();

  constructor(seed: number) {
    const random = new Random(seed, 'uneven track');
    this.cant = new Undulation(random, 0.004, 20, 300);
    this.level = new Undulation(random, 0.008, 40, 300);
    this.line = new Undulation(random, 0.008, 40, 300);
  }

  /** Moves a point of the design, seen up the line (`sense` 1) or down it, to where the rails are. */
  bend(point: TrackPoint, chainage: number, sense: number): void {
    const { east, north } = this.scale.at(point.latitude);
    const rightLongitude = (point.latitudeRate * north) / east;
    const rightLatitude = (-point.longitudeRate * east) / north;
    const [aside, turn] = [sense * this.line.at(chainage), this.line.slopeAt(chainage)];
    point.longitude += aside * rightLongitude;
    point.latitude += aside * rightLatitude;
    point.longitudeRate += turn * rightLongitude;
    point.latitudeRate += turn * rightLatitude;
    point.height += this.level.at(chainage);
    point.gradient += sense * this.level.slopeAt(chainage);
    point.cant += sense * this.cant.at(chainage);
  }
}

/** How the map departs from the design. */
export interface SurveyError {
  /** m by which the line is drawn beside its place. */
  north: Undulation;
  east: Undulation;
  /** m up the line from a feature row's position to where its values were taken. */
  misplacement: Undulation;
  /** mm, ‰ and °, seen the way the edge is stored. */
  cant: Undulation;
  gradient: Undulation;
  azimuth: Undulation;
}

export function surveyError(seed: number): SurveyError {
  const random = new Random(seed, 'survey error');
  return {
    north: new Undulation(random, 0.1, 500, 5000),
    east: new Undulation(random, 0.1, 500, 5000),
    misplacement: new Undulation(random, 0.2, 500, 5000),
    cant: new Undulation(random, 1, 20, 500),
    gradient: new Undulation(random, 0.1, 20, 500),
    azimuth: new Undulation(random, 0.01, 20, 500),
  };
}
