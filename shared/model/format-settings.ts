import * as z from 'zod';

const column = z.union([
  z.string().transform((name) => ({ name })),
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
}

const common = { preset: z.enum(['egnss-mate']).optional(), crs: z.string().optional() };
const place = ['latitude', 'longitude', 'easting', 'northing'];

export const RECORDING_COLUMNS = [
  'timestamp',
  'date',
  ...place,
  ...'height roll pitch yaw yaw_rate speed direction'.split(' '),
];

export const recordingFormatSchema = z.strictObject({
  ...common,
  /** The values of the direction column that mean running backwards. */
  backwardsValues: z.array(z.string()).optional(),
  dateOrder: z.enum(['day-first', 'month-first']).optional(),
  columns: columnsOf(RECORDING_COLUMNS),
});
export const featureFormatSchema = z.strictObject({
  ...common,
  gridAzimuth: z.boolean().optional(),
  columns: columnsOf(['edge_id', 'position', ...place, 'cant', 'gradient', 'radius', 'azimuth']),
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

export type RecordingFormat = z.output<typeof recordingFormatSchema>;
export type FeatureFormat = z.output<typeof featureFormatSchema>;
export type RouteFormat = z.output<typeof routeFormatSchema>;
