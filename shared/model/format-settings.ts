import { IANAZone, Info } from 'luxon';
import * as z from 'zod';
import { FIX_KINDS } from './fix-kinds.ts';

export const zoneSchema = z
  .string()
  .refine((name) => IANAZone.isValidZone(name) || Info.normalizeZone(name).type === 'fixed', {
    error: 'Expected a time zone such as "Europe/Zurich", "UTC" or "UTC+2"',
  });

const column = z.union([
  z.string().transform((name) => ({ name })),
  z.null().transform(() => ({ isIgnored: true })),
  z.strictObject({ name: z.string().optional(), unit: z.string().optional(), scale: z.number().optional() }),
]);
export const columnsOf = (names: string[]): z.ZodDefault<z.ZodType<Record<string, ColumnFormat | undefined>>> =>
  z.strictObject(Object.fromEntries(names.map((name) => [name, column.optional()]))).default({});

/** How one column is read. A negative `scale` inverts its sign. */
export interface ColumnFormat {
  name?: string;
  unit?: string;
  scale?: number;
  /** A preset's columns need not all be there. */
  isOptional?: boolean;
  /** No column is read for it, whatever the file has. */
  isIgnored?: boolean;
}

const common = { preset: z.enum(['egnss-mate']).optional(), crs: z.string().optional() };
const place = ['latitude', 'longitude', 'easting', 'northing'];

const TIME_COLUMNS = 'timestamp date gps_week gps_tow year month day hour minute second'.split(' ');
const HEMISPHERES = ['north_south', 'east_west'];

export const RECORDING_COLUMNS = [
  ...TIME_COLUMNS,
  ...place,
  ...HEMISPHERES,
  ...'height roll pitch yaw yaw_rate speed odometer direction fix_kind'.split(' '),
];

/** One value for all of a vehicle's files, or one for each by its run's name. */
const perRun = <T extends z.ZodType>(value: T): z.ZodOptional<z.ZodUnion<readonly [T, z.ZodRecord<z.ZodString, T>]>> =>
  z.union([value, z.record(z.string(), value)]).optional();

const timeFormatSchema = z.strictObject({
  dateOrder: z.enum(['day-first', 'month-first']).optional(),
  /** It wins over what the file says. "local" is the vehicle's `timestampZone`. */
  timeScale: z
    .string()
    .toLowerCase()
    .pipe(z.enum(['utc', 'gps', 'tai', 'local']))
    .optional(),
  /** What times count from that are plain numbers. */
  timeEpoch: z.enum(['unix', 'gps']).optional(),
  /** Dates GPS weeks that have wrapped around at 1024. */
  aroundYear: z.int().min(1990).max(2090).optional(),
});

/** For logs that do not tell their date. */
const startSchema = z.object({
  /** SBET: the GPS week of the first record, counted from 1980 without wrapping. */
  gpsWeek: perRun(z.int().min(1024).max(6000)),
  /** NMEA with neither RMC nor ZDA: the UTC date of the first epoch. */
  startDay: perRun(z.iso.date()),
});

const receiverSchema = z.object({
  /** Which of a log's sources of positions is read: an NMEA talker, a UBX message, or a device of gpsd. */
  source: perRun(z.string().min(1)),
  /** UBX: the way that the wheel covers from one tick to the next. */
  metresPerTick: z.number().positive().optional(),
});

const fixNumbering = z.enum(['nmea', 'rtklib', 'ubx']);

export const recordingFormatSchema = z.strictObject({
  ...common,
  /** The values of the direction column that mean running backwards. */
  backwardsValues: z.array(z.string()).optional(),
  /** What the values of the column of fix kinds mean: the numbers of a format, or a kind for each value. */
  fixKinds: z.union([fixNumbering, z.record(z.string(), z.enum(FIX_KINDS))]).optional(),
  ...timeFormatSchema.shape,
  ...startSchema.shape,
  ...receiverSchema.shape,
  /** Spreads the rows that share a whole second over that second. */
  spreadTimes: z.boolean().optional(),
  /** The grid from whose north the yaw is counted. */
  yawGrid: z.string().min(1).optional(),
  columns: columnsOf(RECORDING_COLUMNS),
});
export const passageFormatSchema = timeFormatSchema.extend({ columns: columnsOf([...TIME_COLUMNS, 'balise_id']) });
export const featureFormatSchema = z.strictObject({
  ...common,
  gridAzimuth: z.boolean().optional(),
  columns: columnsOf(['edge_id', 'position', ...place, ...HEMISPHERES, 'cant', 'gradient', 'radius', 'azimuth']),
});
export const routeFormatSchema = z.strictObject({ columns: columnsOf(['edge_id', 'direction']) });

const preset = (name: string, unit?: string): ColumnFormat => ({ name, unit, isOptional: true });

/** The names in SBB's EGNSS-MATE schemas. */
const EGNSS_MATE: Record<string, ColumnFormat> = {
  timestamp: preset('TIMESTAMP_UTC'),
  latitude: preset('LATITUDE_ETRS89'),
  longitude: preset('LONGITUDE_ETRS89'),
  height: preset('ALTITUDE_ETRS89'),
  roll: preset('ROLL', 'rad'),
  pitch: preset('PITCH', 'rad'),
  yaw: preset('YAW', 'rad'),
  edge_id: preset('TRACK_EDGE_ID'),
  azimuth: preset('AZIMUTH_ETRS89', 'rad'),
};

/** A format's own columns over those of its preset. */
export function columnsIn(format: RecordingFormat | FeatureFormat): Record<string, ColumnFormat | undefined> {
  return { ...(format.preset && EGNSS_MATE), ...format.columns };
}

export type ReceiverFormat = z.output<typeof receiverSchema>;
export type FixNumbering = z.output<typeof fixNumbering>;
export type TimeFormat = z.output<typeof timeFormatSchema> & z.output<typeof startSchema>;
export type PassageFormat = z.output<typeof passageFormatSchema>;
export type RecordingFormat = z.output<typeof recordingFormatSchema>;
export type FeatureFormat = z.output<typeof featureFormatSchema>;
export type RouteFormat = z.output<typeof routeFormatSchema>;
