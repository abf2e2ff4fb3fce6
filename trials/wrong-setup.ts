// Simulated days on which the calibration or the map is wrong.
import type { VehicleSettings } from '../shared/model/settings.ts';
import { GRADES, SETUP_FAULTS, type SetupFault, type SimulationOptions } from '../shared/simulation/options.ts';
import { Random } from '../shared/simulation/random.ts';
import { simulatedDay, type TrialDay } from './truth.ts';

export interface WrongSetup {
  seed: number;
  /** The first goes round with the seed. One day in four has a second. */
  faults: SetupFault[];
  grade: (typeof GRADES)[number];
  hasInsFaults: boolean;
  hasBalises: boolean;
  /** `calibratedTo` is set. That is done only where it is true. */
  isCalibrated: boolean;
  day: TrialDay;
}

/** What a good calibration reaches. */
export const CALIBRATED_TO: VehicleSettings['calibratedTo'] = { position: 0.1, lag: 0.005 };

/** A mounting bias is left out, since it costs a whole run its bounds. */
const INS_FAULTS = [
  'gnss-jump',
  'multipath',
  'tunnel-drift',
  'wheel-slide',
  'along-track-shift',
  'curve-shift',
  'curve-drift',
] as const;

/** Everything is drawn from the seed. `sizes` (m) narrows the errors, which the simulator draws from 0.2 to 20 m. */
export function drawWrongSetup(
  seed: number,
  sizes?: [number, number],
): Omit<WrongSetup, 'day'> & { options: SimulationOptions } {
  const random = new Random(seed, 'wrong setup');
  const first = SETUP_FAULTS[seed % SETUP_FAULTS.length];
  const faults = random.chance(0.25) ? [first, random.pick(SETUP_FAULTS.filter((fault) => fault !== first))] : [first];
  const grade = random.pick(GRADES);
  const [hasInsFaults, hasBalises] = [random.chance(0.5), random.chance(0.25)];
  const isCalibrated = random.chance(0.5) && !faults.includes('lever-arm') && !faults.includes('attitude-lag');
  const options: SimulationOptions = {
    seed,
    grade,
    faults: [...faults, ...(hasInsFaults ? INS_FAULTS : [])],
    balises: hasBalises,
    shift: random.sign() * random.between(1, 8),
    networkLength: 40,
    layout: random.pick(['network', 'line'] as const),
    runsPerDay: random.pick([1, 2]),
    runMinutes: random.pick([15, 30]),
    sampleRate: random.pick([1, 2]),
    bogieDistance: random.pick([19, -19, 0]),
    errorSize: sizes && random.sign() * random.between(...sizes),
  };
  return { seed, faults, grade, hasInsFaults, hasBalises, isCalibrated, options };
}

export async function wrongSetup(seed: number, sizes?: [number, number]): Promise<WrongSetup> {
  const { options, ...setup } = drawWrongSetup(seed, sizes);
  const day = await simulatedDay(options);
  if (setup.isCalibrated) day.settings.calibratedTo = CALIBRATED_TO;
  return { ...setup, day };
}
