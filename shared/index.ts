export {
  checkRun,
  type CheckedPoint,
  type RunInput,
  type RunResult,
  type Sample,
  type TrackEdge,
  type TrackFeature,
} from './method/check-run.ts';
export { CHECKS, type Check, type CheckName, decodeFlags, encodeFlags, type Status } from './model/checks.ts';
export type { Threshold } from './method/checks/thresholds.ts';
export { InputError } from './base/errors.ts';
export type { SettingsInput } from './model/settings.ts';
