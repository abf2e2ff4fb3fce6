import * as z from 'zod';
import { columnsOf, RECORDING_COLUMNS, recordingFormatSchema, zoneSchema } from './format-settings.ts';

/** What a candidate's log may have besides the columns of a recording. */
const LOG_COLUMNS = [
  ...['edge_id', 'edge_position', 'distance', 'protection_level', 'along_track_protection_level'],
  ...['nid_lrbg', 'nid_c', 'nid_bg', 'd_lrbg', 'q_dlrbg', 'q_dirlrbg', 'q_scale'],
  ...['l_doubtover', 'l_doubtunder', 'l_train', 'v_train'],
  ...['speed_interval', 'acceleration', 'acceleration_interval', 'report_age'],
];

/** A vehicle's `recording` settings are a valid format too. */
export const logFormatSchema = recordingFormatSchema.extend({
  timestampZone: zoneSchema.optional(),
  columns: columnsOf([...RECORDING_COLUMNS, ...LOG_COLUMNS]),
});
export type LogFormat = z.output<typeof logFormatSchema>;

/** Each means what the option of `evaluate` does. Lengths are in m, and times in s. */
const installationSchema = z.strictObject({
  antennaOffset: z.number().min(-2000).max(2000).optional(),
  antennaRight: z.number().min(-10).max(10).optional(),
  trainLength: z.number().positive().optional(),
  /** By this its timestamps are too late. */
  clockOffset: z.number().min(-86_400).max(86_400).optional(),
  maxGap: z.number().positive().max(600).optional(),
  trackTolerance: z.number().positive().optional(),
  outage: z.number().positive().optional(),
  log: logFormatSchema.optional(),
});

/** How one system is fitted to one vehicle. */
export type Installation = z.output<typeof installationSchema>;

export const candidateSchema = installationSchema.extend({
  vehicles: z.record(z.string(), installationSchema).optional(),
});
