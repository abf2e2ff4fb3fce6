import * as z from 'zod';
import { UsageError } from '../base/errors.ts';
import { isDay } from '../base/operating-day.ts';
import type { SettingsInput } from '../model/settings.ts';
import { classifyUpload } from '../model/uploads.ts';

/** Faults of the map: every run over the place meets them. */
export const MAP_FAULTS = ['wrong-cant', 'wrong-features', 'displaced-track', 'unmapped-section'] as const;

export const FAULTS = [
  'gnss-jump',
  'multipath',
  'tunnel-drift',
  'wheel-slide',
  'mounting-bias',
  'along-track-shift',
  'wrong-track',
  'route-gap',
  ...MAP_FAULTS,
] as const;

/** Faults of the position that last through many curves. They are not among `all`, and must be named. */
export const LASTING_FAULTS = ['curve-shift', 'curve-drift'] as const;

export const EVERY_FAULT = [...FAULTS, ...LASTING_FAULTS] as const;

export type Fault = (typeof EVERY_FAULT)[number];

/** Errors of the calibration, or of the map as a whole. They are in every sample, so they label none. */
export const SETUP_FAULTS = ['lever-arm', 'attitude-lag', 'speed-lag', 'misplaced-features', 'map-offset'] as const;

export type SetupFault = (typeof SETUP_FAULTS)[number];

const FAULT_NAMES = [...EVERY_FAULT, ...SETUP_FAULTS] as const;

/** `ideal` has a precise INS, smooth track and an exact map. `mewa12` has none of the three. */
export const GRADES = ['ideal', 'mewa12'] as const;

/** `network` is a main line with branches. `line` is one long line, of which a run sees no place twice until it turns back. */
export const LAYOUTS = ['network', 'line'] as const;

export const PRESETS = {
  demo: { days: 3, runsPerDay: 3, runMinutes: 30, networkLength: 80, faults: 'all' },
  tiny: { days: 1, runsPerDay: 2, runMinutes: 8, networkLength: 10, faults: 'none' },
} as const;

export const MINUTES_PER_DAY = 1440;

function isVehicleName(name: string): boolean {
  return !/[\\/:*?"<>|\p{Cc}]/u.test(name) && classifyUpload(`recordings/${name}/run.csv`).kind === 'recording';
}

const angle = z.number().min(-45).max(45).default(0);

const optionsSchema = z.strictObject({
  preset: z.enum(['demo', 'tiny']).default('demo'),
  seed: z.int().default(1),
  firstDay: z
    .string()
    .refine(
      (day) => isDay(day) && day >= '1980' && day < '2200',
      'Expected a day such as 2025-01-13, from 1980 to 2199',
    )
    .default('2025-01-13'),
  days: z.int().min(1).max(10_000).optional(),
  /** Of recording in all, in whole runs. It replaces `days`. */
  hours: z.number().positive().max(100_000).optional(),
  runsPerDay: z.int().min(1).optional(),
  runMinutes: z.number().min(1).optional(),
  grade: z.enum(GRADES).optional(),
  /** Hz */
  sampleRate: z.number().min(0.1).max(1000).default(1),
  layout: z.enum(LAYOUTS).optional(),
  /** km of track */
  networkLength: z.number().min(10).max(20_000).optional(),
  faults: z
    .union(
      [z.enum(['all', 'none']), z.array(z.enum(['all', ...FAULT_NAMES]))],
      `Expected all, none, or some of ${FAULT_NAMES.join(', ')}`,
    )
    .optional(),
  /** Multiplies the size of the faults that have one, except the shift. */
  faultScale: z.number().positive().max(3).default(1),
  /** m ahead, for `along-track-shift` and `curve-shift`. */
  shift: z.number().min(-25).max(25).default(5),
  /** m, for the faults of `SETUP_FAULTS`. Without it, each draws its own size. */
  errorSize: z.number().min(-25).max(25).optional(),
  vehicle: z.string().refine(isVehicleName, 'Expected a name that can be a folder name').default('SIM1'),
  /** As in the settings: negative puts the INS position at the front bogie, and 0 at the coach's centre. */
  bogieDistance: z
    .number()
    .refine((metres) => metres === 0 || (Math.abs(metres) >= 2 && Math.abs(metres) <= 40), 'Expected 0, or ±2 to ±40 m')
    .default(19),
  /** °, added to the recorded angles. */
  mountingOffsets: z.strictObject({ roll: angle, pitch: angle, yaw: angle }).prefault({}),
  /** Recorded speed over true speed. */
  odometerScale: z.number().min(0.5).max(2).default(1),
  /** m forward of the INS position. */
  baliseAntennaOffset: z.number().min(-100).max(100).default(0),
  balises: z.boolean().default(true),
  routes: z.boolean().default(true),
  /** Whether each sample's truth and label are among the files. */
  truth: z.boolean().default(true),
  /** What `settings.json` holds. True gives the true bogie distance and antenna offset, false no file. */
  settings: z.union([z.boolean(), z.custom<SettingsInput>((value) => typeof value === 'object')]).default(true),
});

export type SimulationOptions = z.input<typeof optionsSchema>;

export interface ResolvedOptions extends Required<
  Omit<z.output<typeof optionsSchema>, 'days' | 'hours' | 'faults' | 'grade' | 'layout' | 'errorSize'>
> {
  /** `ideal` if absent. */
  grade?: (typeof GRADES)[number];
  /** `network` if absent. */
  layout?: (typeof LAYOUTS)[number];
  errorSize?: number;
  runCount: number;
  faults: (Fault | SetupFault)[];
}

export function resolveOptions(input: SimulationOptions): ResolvedOptions {
  const result = optionsSchema.safeParse(input);
  if (!result.success) {
    throw new UsageError(result.error.issues.map(({ path, message }) => `${inWords(path)}: ${message}.`).join(' '));
  }
  const preset = PRESETS[result.data.preset];
  const {
    days,
    hours,
    faults = preset.faults,
    runsPerDay = preset.runsPerDay,
    runMinutes = preset.runMinutes,
    networkLength = preset.networkLength,
    ...rest
  } = result.data;
  if (days !== undefined && hours !== undefined) throw new UsageError('Give either days or hours, not both.');
  if (runsPerDay * runMinutes > MINUTES_PER_DAY) {
    throw new UsageError(
      `${runsPerDay} runs of ${runMinutes} minutes do not fit in a day. Ask for fewer or shorter runs.`,
    );
  }
  const named = [faults].flat().flatMap<string>((name) => (name === 'all' ? FAULTS : name));
  if (rest.errorSize !== undefined && !SETUP_FAULTS.some((fault) => named.includes(fault)))
    throw new UsageError(`An error size needs one of these faults: ${SETUP_FAULTS.join(', ')}.`);
  return {
    ...rest,
    runsPerDay,
    runMinutes,
    networkLength,
    runCount: hours === undefined ? (days ?? preset.days) * runsPerDay : Math.ceil((hours * 60) / runMinutes),
    faults: FAULT_NAMES.filter((fault) => named.includes(fault)),
  };
}

/** "run minutes" names both the option `runMinutes` and the flag `--run-minutes`. */
function inWords(path: PropertyKey[]): string {
  return path.join(' ').replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`) || 'options';
}
