import * as z from 'zod';
import { isDay } from '../base/operating-day.ts';
import { candidateSchema, type Installation, type LogFormat, logFormatSchema } from './candidate-settings.ts';
import { CHECK_NAMES, type CheckName, perCheck, type PerCheck } from './checks.ts';
import { FIX_KINDS } from './fix-kinds.ts';
import { passageFormatSchema, recordingFormatSchema, routeFormatSchema, zoneSchema } from './format-settings.ts';
import { mapSettingsSchema } from './map-settings.ts';
import { validate } from './validate.ts';

const requiredChecks = z.array(z.enum(CHECK_NAMES)).min(1);
/** A point with one of these kinds of fix is never verified. */
const refusedFixKinds = z.array(z.enum(FIX_KINDS)).optional();
const sigmaCaps = z.strictObject(perCheck(() => z.number().positive().optional()));
const angle = z.number().min(-180).max(180).default(0);

export const METHODS = ['report', 'refined'] as const;
const method = z.enum(METHODS);
const alongTrackLimit = z.number().positive().nullable();
const lag = z.number().min(-10).max(10).default(0);

const vehicleSchema = z.strictObject({
  bogieDistance: z.number().min(-100).max(100).default(19),
  positionOffset: z.number().min(-100).max(100).default(0),
  timestampZone: zoneSchema.default('UTC'),
  method: method.optional(),
  alongTrackLimit: alongTrackLimit.optional(),
  requiredChecks: requiredChecks.optional(),
  refusedFixKinds,
  sigmaCaps: sigmaCaps.optional(),
  mountingOffsets: z.strictObject({ roll: angle, pitch: angle, yaw: angle }).prefault({}),
  odometerScale: z.number().min(0.5).max(2).default(1),
  lags: z.strictObject({ attitude: lag, speed: lag }).prefault({}),
  /** The standard errors of the position's place on the coach (m), and of the attitude's lag (s). */
  calibratedTo: z.strictObject({ position: z.number().min(0).max(100), lag: z.number().min(0).max(10) }).optional(),
  baliseAntennaOffset: z.number().min(-1000).max(1000).default(0),
  recording: recordingFormatSchema.prefault({}),
  passages: passageFormatSchema.optional(),
});

const settingsSchema = z.strictObject({
  timeZone: zoneSchema.default('Europe/Zurich'),
  dayStartsAt: z
    .string()
    .regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'Expected a time of day such as "03:00"')
    .default('00:00'),
  method: method.default('report'),
  alongTrackLimit: alongTrackLimit.default(5),
  requiredChecks: requiredChecks.default([...CHECK_NAMES]),
  refusedFixKinds,
  sigmaCaps: sigmaCaps.default({}),
  featureLookup: z.enum(['interpolate', 'nearest']).default('interpolate'),
  railDistance: z.number().min(0.3).max(3).default(1.5),
  missingRoute: z.enum(['wait', 'infer']).default('wait'),
  ...mapSettingsSchema.shape,
  segmentLength: z.number().min(1).default(100),
  h3Resolutions: z.array(z.int().min(0).max(15)).default([5, 7, 9]),
  baliseCheck: z.enum(['report', 'enforce']).default('report'),
  baliseTolerance: z.number().positive().default(2.5),
  /** Without it, the lake keeps the day that it was last given. Null thaws every day. */
  frozenBefore: z.string().refine(isDay, 'Expected an operating day such as "2024-01-01"').nullish(),
  routes: routeFormatSchema.prefault({}),
  vehicles: z.record(z.string(), vehicleSchema).default({}),
  candidates: z.record(z.string(), candidateSchema).optional(),
});

/** What `settings.json` may hold. */
export type SettingsInput = z.input<typeof settingsSchema>;

export type Settings = z.output<typeof settingsSchema>;

/** A vehicle's own settings, with the general ones where it does not override them. */
export interface VehicleSettings
  extends
    Omit<z.output<typeof vehicleSchema>, 'method' | 'alongTrackLimit' | 'requiredChecks' | 'sigmaCaps'>,
    Pick<Settings, 'method' | 'alongTrackLimit'> {
  requiredChecks: CheckName[];
  sigmaCaps: PerCheck<number>;
}

export function resolveSettings(value: unknown, fileName = 'settings'): Settings {
  return validate(settingsSchema, value, fileName, (key, known) =>
    Object.hasOwn(vehicleSchema.shape, key) && known.includes('vehicles')
      ? 'It belongs under vehicles.<name>.'
      : undefined,
  );
}

export const DEFAULT_SETTINGS: Settings = resolveSettings({});

const DEFAULT_VEHICLE = vehicleSchema.parse({});

/** Unicode may compose a name's letters in several ways. */
function entryNamed<T>(entries: Record<string, T> | undefined, name: string): T | undefined {
  return Object.entries(entries ?? {}).find(([key]) => key.normalize() === name.normalize())?.[1];
}

/** A system's settings on one vehicle. Times that name no zone are in the vehicle's, unless `log` says otherwise. */
export function installationOf(settings: Settings, system: string, vehicle: string): Installation & { log: LogFormat } {
  const { vehicles, ...general } = entryNamed(settings.candidates, system) ?? {};
  const { log = logFormatSchema.parse({}), ...own } = { ...general, ...entryNamed(vehicles, vehicle) };
  return {
    ...own,
    log: { ...log, timestampZone: log.timestampZone ?? vehicleSettings(settings, vehicle).timestampZone },
  };
}

export function vehicleSettings(settings: Settings, vehicle: string): VehicleSettings {
  const own = entryNamed(settings.vehicles, vehicle) ?? DEFAULT_VEHICLE;
  return {
    ...own,
    method: own.method ?? settings.method,
    alongTrackLimit: own.alongTrackLimit === undefined ? settings.alongTrackLimit : own.alongTrackLimit,
    requiredChecks: own.requiredChecks ?? settings.requiredChecks,
    refusedFixKinds: own.refusedFixKinds ?? settings.refusedFixKinds,
    sigmaCaps: perCheck((check) => own.sigmaCaps?.[check.name] ?? settings.sigmaCaps[check.name] ?? check.cap),
  };
}
