export {
  checkRun,
  type CheckedPoint,
  type RunInput,
  type RunResult,
  type Sample,
  type TrackEdge,
  type TrackFeature,
} from './check-run.ts';
export { CHECKS, type Check, type CheckName, decodeFlags, encodeFlags, type Status } from './checks/checks.ts';
export type { Threshold } from './checks/thresholds.ts';
export { InputError } from './errors.ts';
export type { SettingsInput } from './settings.ts';
