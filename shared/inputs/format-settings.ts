import { z } from 'zod';
import { findUnit, type Quantity, unitNames } from './units.ts';

/** How one column is read. `scale` multiplies the values before `unit` applies. */
export interface ColumnFormat {
  name?: string;
  unit?: string;
  scale?: number;
  invert?: boolean;
}

const name = z.string().min(1);

/** A header's name; null says that the file has no such column. */
export const namedColumn = name.nullable().optional();

/** A header's name, null, or a `ColumnFormat`. */
export function measuredColumn(quantity: Quantity) {
  const format = z.strictObject({
    name: name.optional(),
    unit: z
      .string()
      .refine((unit) => findUnit(quantity, unit), `Expected one of ${unitNames(quantity).join(', ')}`)
      .optional(),
    scale: z.number().positive().optional(),
    invert: z.boolean().optional(),
  });
  return z.union([name, format], { error: 'Expected a column name, or name, unit, scale and invert' }).nullish();
}

export const timeColumns = {
  timestamp: measuredColumn('duration'),
  date: namedColumn,
  year: namedColumn,
  month: namedColumn,
  day: namedColumn,
  hour: namedColumn,
  minute: namedColumn,
  second: namedColumn,
  gps_week: namedColumn,
  gps_tow: measuredColumn('duration'),
};

export const coordinateColumns = {
  latitude: measuredColumn('angle'),
  longitude: measuredColumn('angle'),
  easting: measuredColumn('length'),
  northing: measuredColumn('length'),
};

const measurements = {
  preset: z.enum(['egnss-mate']).optional(),
  crs: name.optional(),
  north: z.enum(['true', 'grid']).optional(),
  decimalMark: z.enum(['.', ',']).optional(),
  missingValues: z.array(z.number()).optional(),
};

const directionValues = z.array(z.union([name, z.number()])).min(1);

export const recordingFormatSchema = z.strictObject({
  ...measurements,
  dateOrder: z.enum(['DMY', 'MDY']).optional(),
  backwardValues: directionValues.optional(),
  columns: z
    .strictObject({
      ...timeColumns,
      ...coordinateColumns,
      height: measuredColumn('length'),
      roll: measuredColumn('angle'),
      pitch: measuredColumn('angle'),
      yaw: measuredColumn('angle'),
      yaw_rate: measuredColumn('angularRate'),
      speed: measuredColumn('speed'),
      direction: namedColumn,
    })
    .optional(),
});

export const featureFormatSchema = z.strictObject({
  ...measurements,
  columns: z
    .strictObject({
      edge_id: namedColumn,
      position: measuredColumn('length'),
      ...coordinateColumns,
      cant: measuredColumn('cant'),
      gradient: measuredColumn('gradient'),
      radius: measuredColumn('length'),
      curvature: measuredColumn('curvature'),
      azimuth: measuredColumn('angle'),
    })
    .optional(),
});

export const routeFormatSchema = z.strictObject({
  columns: z.strictObject({ edge_id: namedColumn, direction: namedColumn, sequence: namedColumn }).optional(),
});

export type RecordingFormat = z.output<typeof recordingFormatSchema>;
export type FeatureFormat = z.output<typeof featureFormatSchema>;
export type RouteFormat = z.output<typeof routeFormatSchema>;
