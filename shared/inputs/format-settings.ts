import { z } from 'zod';

const column = z.union([
  z.string().transform((name) => ({ name })),
  z.strictObject({ name: z.string().optional(), unit: z.string().optional(), scale: z.number().optional() }),
]);
const columnsOf = (names: string[]): z.ZodDefault<z.ZodType<Record<string, ColumnFormat | undefined>>> =>
  z.strictObject(Object.fromEntries(names.map((name) => [name, column.optional()]))).default({});

/** How one column is read. A negative `scale` inverts its sign. */
export interface ColumnFormat {
  name?: string;
  unit?: string;
  scale?: number;
}

const common = { preset: z.enum(['egnss-mate']).optional(), crs: z.string().optional() };
const place = ['latitude', 'longitude', 'easting', 'northing'];

export const recordingFormatSchema = z.strictObject({
  ...common,
  dateOrder: z.enum(['day-first', 'month-first']).optional(),
  columns: columnsOf([
    'timestamp',
    'date',
    ...place,
    'height',
    'roll',
    'pitch',
    'yaw',
    'yaw_rate',
    'speed',
    'direction',
  ]),
});
export const featureFormatSchema = z.strictObject({
  ...common,
  gridAzimuth: z.boolean().optional(),
  columns: columnsOf(['edge_id', 'position', ...place, 'cant', 'gradient', 'radius', 'azimuth']),
});
export const routeFormatSchema = z.strictObject({ columns: columnsOf(['edge_id', 'direction']) });

export type RecordingFormat = z.output<typeof recordingFormatSchema>;
export type FeatureFormat = z.output<typeof featureFormatSchema>;
export type RouteFormat = z.output<typeof routeFormatSchema>;
