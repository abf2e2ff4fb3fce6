import * as z from 'zod';
import { featureFormatSchema } from './format-settings.ts';

/** All the settings that a compiled map depends on. */
export const mapSettingsSchema = z.object({
  mapCrs: z.string().min(1).default('EPSG:4326'),
  /** By file name, a coordinate system that wins over the one which the file names. */
  mapCrsOverrides: z.record(z.string(), z.string().min(1)).optional(),
  /** By alignment, what to add to its cant stations, in the file's units. */
  cantShifts: z.record(z.string(), z.strictObject({ by: z.number(), from: z.number().optional() })).optional(),
  featuresFromLine: z.boolean().default(false),
  features: featureFormatSchema.prefault({}),
});

export type MapSettings = z.output<typeof mapSettingsSchema>;

export function mapSettings(settings: MapSettings): MapSettings {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => key in mapSettingsSchema.shape)) as MapSettings;
}
