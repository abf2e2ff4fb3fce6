// What is wrong with the vehicle's calibration or with the map as a whole. Such an error is in every run.
import type { ResolvedOptions, SetupFault } from './options.ts';
import type { Network } from './railway/line.ts';
import { Random } from './random.ts';

export interface SetupErrors {
  /** m by which the INS position lies forward of the place that `bogieDistance` names. */
  leverArm?: number;
  /** s by which each is recorded later than the position. */
  attitudeLag?: number;
  speedLag?: number;
  /** Between two chainages (m), each feature row has the values of the place that lies `metres` up the line. */
  misplacedFeatures?: { metres: number; from: number; to: number };
  /** m to add to the map's coordinates to make them true. */
  mapOffset?: { east: number; north: number };
}

/** m. Sizes are drawn evenly on a logarithmic scale, so that small ones are as frequent as large ones. */
const [SMALLEST, LARGEST] = [0.2, 20];

/** m/s: the main line's speed, at which a lag is worth its size in metres. */
const LAG_SPEED = 30;

/** m. Features are misplaced on the whole map, or else on a stretch of this length. */
const STRETCH = [1000, 5000] as const;

/** Undefined if no such fault is named. */
export function planSetupErrors({ edges }: Network, options: ResolvedOptions): SetupErrors | undefined {
  const errors: SetupErrors = {};
  const draw = (fault: SetupFault, apply: (metres: number, random: Random) => void): void => {
    if (!options.faults.includes(fault)) return;
    const random = new Random(options.seed, fault);
    const drawn = random.sign() * SMALLEST * (LARGEST / SMALLEST) ** random.between(0, 1);
    apply(options.errorSize ?? drawn, random);
  };
  draw('lever-arm', (metres) => (errors.leverArm = metres));
  draw('attitude-lag', (metres) => (errors.attitudeLag = metres / LAG_SPEED));
  draw('speed-lag', (metres) => (errors.speedLag = metres / LAG_SPEED));
  draw('misplaced-features', (metres, random) => {
    const end = edges.reduce((furthest, { chainage, track }) => Math.max(furthest, chainage + track.length), 0);
    const length = random.chance(0.5) ? end : Math.min(end, random.between(...STRETCH));
    const from = random.between(0, end - length);
    errors.misplacedFeatures = { metres, from, to: from + length };
  });
  draw('map-offset', (metres, random) => {
    const bearing = random.between(0, 2 * Math.PI);
    errors.mapOffset = { east: metres * Math.sin(bearing), north: metres * Math.cos(bearing) };
  });
  return Object.keys(errors).length > 0 ? errors : undefined;
}
