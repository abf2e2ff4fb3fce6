import * as z from 'zod';
import { isDay } from '../base/operating-day.ts';
import { featureFormatSchema } from './format-settings.ts';

const propertyValue = z.union([z.string(), z.number(), z.boolean()]);

/** Which lines of a map's files are track, and what they are called. */
const edgeSettingsSchema = z.strictObject({
  /** Null makes an id up for every line. */
  idProperty: z.string().min(1).nullable().optional(),
  /** By property, the values that a line must have one of. */
  where: z.record(z.string(), z.union([propertyValue, z.array(propertyValue).min(1)])).optional(),
  /** Tables of a GeoPackage, or Shapefiles of a zip. */
  layers: z.array(z.string().min(1)).min(1).optional(),
  /** Whether OpenStreetMap's ways are split where others meet them. Routes may name whole ways. */
  splitWays: z.boolean().optional(),
  /** Files that add to the GeoJSON or LandXML beside them, and are not its original. */
  alsoRead: z.array(z.string().min(1)).optional(),
});

export type EdgeSettings = z.output<typeof edgeSettingsSchema>;

/** m. A larger offset comes from a wrong coordinate system, which no shift mends. */
const offsetMetres = z.number().min(-1000).max(1000);

/** What to add to a map's coordinates. */
const mapOffsetSchema = z.strictObject({ east: offsetMetres, north: offsetMetres });

export type MapOffset = z.output<typeof mapOffsetSchema>;

/** All the settings that a compiled map depends on. */
export const mapSettingsSchema = z.object({
  mapCrs: z.string().min(1).default('EPSG:4326'),
  /** By file name, a coordinate system that wins over the one which the file names. */
  mapCrsOverrides: z.record(z.string(), z.string().min(1)).optional(),
  /** By the day that names the map's folder. */
  mapOffset: z
    .record(z.string(), mapOffsetSchema)
    .refine((offsets) => Object.keys(offsets).every(isDay), 'Expected each key to be a map’s day, such as "2019-01-01"')
    .optional(),
  /** By alignment, what to add to its cant stations, in the file's units. */
  cantShifts: z.record(z.string(), z.strictObject({ by: z.number(), from: z.number().optional() })).optional(),
  edges: edgeSettingsSchema.optional(),
  featuresFromLine: z.boolean().default(false),
  features: featureFormatSchema.prefault({}),
});

export type MapSettings = z.output<typeof mapSettingsSchema>;

export function mapSettings(settings: MapSettings): MapSettings {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => key in mapSettingsSchema.shape)) as MapSettings;
}
