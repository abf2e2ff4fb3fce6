// Decodes the sentences of NMEA 0183 that give a position.
import { DEAD_RECKONING, type FixKind } from '../../../model/fix-kinds.ts';
import { FIX_NUMBERS } from './fix-codes.ts';
import { type Sentence, timeOfDayIn } from './nmea-sentences.ts';

export interface Position {
  /** µs since midnight, or NaN. */
  timeOfDay: number;
  /** Both are NaN without a fix. Typed-in and simulated places are none. */
  latitude: number;
  longitude: number;
  /** Of the minutes of its latitude. */
  decimals: number;
  fixKind: FixKind | undefined;
}

/** Which field has the time, the latitude, the status (A is valid), and the mode or quality. */
const LAYOUTS: Record<string, { time: number; place: number; status?: number; mode: number } | undefined> = {
  GGA: { time: 0, place: 1, mode: 5 },
  GNS: { time: 0, place: 1, mode: 5 },
  RMC: { time: 0, place: 2, status: 1, mode: 11 },
  GLL: { time: 4, place: 0, status: 5, mode: 6 },
};

/** The best comes first, since GNS has a mode for each system of satellites. */
const MODES: [RegExp, FixKind][] = [
  [/R/, 'rtk-fixed'],
  [/F/, 'rtk-float'],
  [/D/, 'differential'],
  [/[AP]/, 'single'],
  [/E/, DEAD_RECKONING],
  [/[NMS]/, 'no-fix'],
];

export const givesPosition = (type: string): boolean => LAYOUTS[type] !== undefined;

/** Undefined for a sentence of another type. */
export function positionIn({ type, fields }: Sentence): Position | undefined {
  const layout = LAYOUTS[type];
  if (!layout) return undefined;
  const mode = fields[layout.mode] ?? '';
  const fixKind = type === 'GGA' ? FIX_NUMBERS.nmea[Number(mode)] : MODES.find(([letter]) => letter.test(mode))?.[1];
  // Before version 2.3, the sentences with a status had no mode.
  const isValid = layout.status === undefined ? fixKind !== undefined : fields[layout.status] === 'A';
  const [north = '', northSouth, east = '', eastWest] = fields.slice(layout.place, layout.place + 4);
  const latitude = degreesIn(north, northSouth, 'N', 'S');
  const longitude = degreesIn(east, eastWest, 'E', 'W');
  const hasFix =
    isValid && fixKind !== 'no-fix' && !mayBeDecimalDegrees(north, east) && !Number.isNaN(latitude + longitude);
  return {
    timeOfDay: timeOfDayIn(fields[layout.time]),
    latitude: hasFix ? latitude : NaN,
    longitude: hasFix ? longitude : NaN,
    decimals: north.includes('.') ? north.length - north.indexOf('.') - 1 : 0,
    fixKind,
  };
}

/**
 * Some gateways drop leading zeros, so that 7.102 is 0° 7.102′. Others write decimal degrees, which are not NMEA.
 * Only the other coordinate tells the two apart, by being too large for degrees.
 */
function mayBeDecimalDegrees(north: string, east: string): boolean {
  return !/^\d{3}/.test(north) && !/^\d{4}/.test(east) && Number(east) <= 180;
}

/** dddmm.mmm and its hemisphere, which must be one of the two given, as degrees. */
function degreesIn(field: string, hemisphere: string, positive: string, negative: string): number {
  if (!/^(\d{1,5}(\.\d*)?|\.\d+)$/.test(field)) return NaN;
  const value = Number(field);
  const degrees = Math.floor(value / 100);
  const minutes = value - 100 * degrees;
  const sign = hemisphere === positive ? 1 : hemisphere === negative ? -1 : NaN;
  // Rounding gives some receivers a full 60 minutes.
  return minutes <= 60 ? sign * (degrees + minutes / 60) : NaN;
}
