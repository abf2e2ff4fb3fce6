// What `locate` and `evaluate` share: the options that describe a log, and the reading of it.
import type { Command } from 'commander';
import { type LogFormat, logFormatSchema } from '../../shared/model/candidate-settings.ts';
import { MAX_GAP } from '../../shared/truth/location/constants.ts';
import { InputError, refusalOf, UserError, type Warned } from '../../shared/base/errors.ts';
import type { InputFile } from '../../shared/formats/files/input-file.ts';
import { parseJson } from '../../shared/formats/files/json.ts';
import { readText } from '../../shared/formats/files/text.ts';
import type { ObjectStore } from '../../shared/lake/object-store.ts';
import { type Settings, vehicleSettings } from '../../shared/model/settings.ts';
import { validate } from '../../shared/model/validate.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { localFile } from '../../shared/runtime/local/local-file.ts';
import { finite, positive } from './numbers.ts';
import { type ResultsOptions, withResultsOptions } from './results.ts';
import { note } from './terminal.ts';

export interface LogOptions extends ResultsOptions {
  vehicle: string;
  logFormat?: string;
  antennaOffset: number;
  maxGap: number;
  out?: string;
}

export function withLogOptions(command: Command): Command {
  return withResultsOptions(command)
    .requiredOption('--vehicle <name>', 'the vehicle whose ground truth it is')
    .option('--log-format <file>', "JSON with the log's crs, timestampZone, dateOrder and columns")
    .option('--antenna-offset <m>', 'the point of the train, forward of the INS position', finite, 0)
    .option('--max-gap <s>', 'interpolate only between samples this close', positive, MAX_GAP);
}

/** Undefined if the uploads are gone, or their settings cannot be read. */
export async function settingsIfKnown(uploads: ObjectStore | undefined): Promise<Settings | undefined> {
  const settings = uploads && (await loadSettings(uploads).catch(refusalOf));
  return settings instanceof InputError ? undefined : settings;
}

/** The format that the options give. Times that name no zone are in the vehicle's, unless it says otherwise. */
export async function logFormatOf({ logFormat: path, vehicle }: LogOptions, settings?: Settings): Promise<LogFormat> {
  const format =
    path === undefined
      ? logFormatSchema.parse({})
      : validate(logFormatSchema, parseJson(await readText(await localFile(path), 1 << 20), path), path);
  if (format.timestampZone !== undefined) return format;
  const timestampZone = settings ? vehicleSettings(settings, vehicle).timestampZone : 'UTC';
  const why = settings ? "the vehicle's timestampZone" : "since the uploads' settings cannot be read";
  if (!settings || timestampZone !== 'UTC')
    note(`Times that name no zone are read in ${timestampZone}, ${why}. --log-format can give another.`);
  return { ...format, timestampZone };
}

/** Reads a file that the user named, and prints its warnings. */
export async function readUserLog<T extends Warned>(path: string, read: (file: InputFile) => Promise<T>): Promise<T> {
  try {
    const result = await read(await localFile(path));
    for (const warning of result.warnings) note(`warning: ${warning}`);
    return result;
  } catch (error) {
    // The readers' remedies name the settings of the uploads, which do not describe this log.
    throw error instanceof InputError
      ? new UserError(error.message.replaceAll('settings.json', 'a --log-format file'))
      : error;
  }
}
