// Decodes the lines of JSON that gpsd sends. Times are µs since 1970, and the other units are ours. What is absent is NaN.
import type { FixKind } from '../../../model/fix-kinds.ts';

/** By `status`. gpsd leaves out 0 and 1. 6 joins satellites with dead reckoning, 7 is typed in, and 8 is simulated. */
const FIX_BY_STATUS: FixKind[] = [
  ...(['single', 'single', 'differential', 'rtk-fixed', 'rtk-float'] as const),
  ...(['dead-reckoning', 'single', 'no-fix', 'no-fix', 'single'] as const),
];

/** The `mode` of a fix without a height. Lower ones are no fix. */
const FLAT_FIX = 2;

const READ_CLASS = /"class"\s*:\s*"(TPV|ATT)"/;
const ISO_TIME = /^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)$/;

interface Report {
  /** Its path, or '' if gpsd does not tell it. */
  device: string;
  time: number;
}

export interface GpsdPosition extends Report, Record<'latitude' | 'longitude' | 'height' | 'speed', number> {
  type: 'TPV';
  fixKind: FixKind | undefined;
}

export interface GpsdAttitude extends Report, Record<'roll' | 'pitch' | 'yaw', number> {
  type: 'ATT';
}

/** Undefined for a line of another class. A logger may write its own text in front, as `gpspipe -t` does. */
export function gpsdReportIn(line: string): GpsdPosition | GpsdAttitude | 'damaged' | undefined {
  if (!READ_CLASS.test(line)) return undefined;
  let report: Record<string, unknown>;
  try {
    report = JSON.parse(line.slice(line.indexOf('{'), line.lastIndexOf('}') + 1)) as typeof report;
  } catch {
    return 'damaged';
  }
  const number = (key: string): number => (typeof report[key] === 'number' ? report[key] : NaN);
  const common = { device: typeof report.device === 'string' ? report.device : '', time: instantOf(report.time) };
  if (report.class === 'ATT')
    return { type: 'ATT', ...common, roll: number('roll'), pitch: number('pitch'), yaw: number('heading') };
  if (report.class !== 'TPV') return undefined;

  const fixKind = number('mode') < FLAT_FIX ? 'no-fix' : FIX_BY_STATUS[number('status') || 0];
  const measured = (value: number): number => (fixKind === 'no-fix' ? NaN : value);
  // Before version 3.20 there was only `alt`, which was mostly above the geoid.
  const aboveGeoid = 'altMSL' in report ? number('altMSL') : number('alt');
  return {
    type: 'TPV',
    ...common,
    latitude: measured(number('lat')),
    longitude: measured(number('lon')),
    height: measured('altHAE' in report ? number('altHAE') : aboveGeoid + (number('geoidSep') || 0)),
    speed: measured(number('speed')),
    fixKind,
  };
}

/** ISO 8601 with its zone, or Unix seconds as early versions wrote. */
function instantOf(time: unknown): number {
  if (typeof time === 'number') return 1000 * Math.round(1000 * time);
  const [, second, fraction = '0', zone] = ISO_TIME.exec(String(time)) ?? [];
  return 1000 * Date.parse(second + zone) + Math.round(1e6 * Number(fraction));
}
