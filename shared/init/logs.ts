// Adds the logs of a localisation system to the layout, and leaves out those that cannot be read.
import { basename } from 'node:path';
import { InputError, refusalOf, UsageError, UserError } from '../base/errors.ts';
import { installationOf, type Settings } from '../model/settings.ts';
import { classifyUpload, LOGS_PREFIX } from '../model/uploads.ts';
import { localFile } from '../runtime/local/local-file.ts';
import { readCandidate } from '../truth/evaluation/candidate.ts';
import type { Layout } from './layout.ts';

const DEFAULT_SYSTEM = 'candidate';

export interface LogRequest {
  candidate?: string[];
  system?: string;
  vehicle?: string;
  recording?: string[];
  map?: string[];
}

/** `tell` hears of each refusal. `unknowns` are lines for a person. */
export async function addLogs(
  layout: Layout,
  settings: Settings,
  request: LogRequest,
  tell: (line: string) => void,
): Promise<{ refusedCount: number; unknowns: string[] }> {
  const paths = layout.filesAt(request.candidate ?? []);
  if (paths.length === 0) return { refusedCount: 0, unknowns: [] };
  const [system, vehicle] = [(request.system ?? DEFAULT_SYSTEM).normalize(), layout.vehicleNamed(request.vehicle)];
  const folder = `${LOGS_PREFIX}${system}/${vehicle}/`;
  if (system !== basename(system) || classifyUpload(`${folder}log.csv`).kind !== 'log')
    throw new UsageError(`"${system}" cannot name a folder. Give another --system.`);
  const { log: format, antennaOffset } = installationOf(settings, system, vehicle);
  let refusedCount = 0;
  for (const path of paths) {
    const read = await readCandidate(await localFile(path), format).catch(refusalOf);
    if (read instanceof InputError) {
      tell(`refused: ${read.message}`);
      refusedCount++;
    } else if (await layout.addLog(path, folder)) layout.warnings.push(...read.warnings);
  }
  const remedy = `candidates.${system}.log in --settings <file> says how its logs are read.`;
  if (refusedCount === paths.length && !request.recording && !request.map)
    throw new UserError(`No log can be read, so nothing was written. ${remedy}`);
  if (refusedCount > 0) tell(`What is refused is not copied. ${remedy}`);
  const unknown = `candidates.${system}.antennaOffset: the metres by which its reference point lies forward of the INS position. It is taken as 0.`;
  return { refusedCount, unknowns: antennaOffset === undefined && refusedCount < paths.length ? [unknown] : [] };
}
