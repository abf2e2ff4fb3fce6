// The folder into which a survey writes its map.
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { UsageError } from '../../base/errors.ts';
import { explained } from '../../base/system-errors.ts';
import { listSome } from '../../base/wording.ts';
import { isSurveyedTrack } from '../../formats/maps/surveyed-map.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { SURVEY_FILES } from '../../model/edge-survey.ts';
import { classifyUpload } from '../../model/uploads.ts';
import { localFile } from './local-file.ts';
import { writeOutput } from './output-file.ts';
import { requireFreeTarget } from './output-guard.ts';

const NAMES: string[] = Object.values(SURVEY_FILES);

/**
 * Refuses a folder in which the map would replace anything but an earlier survey. `others` are the command's other
 * output files. It returns warnings.
 */
export async function requireMapFolder(folder: string, others: string[], uploads?: ObjectStore): Promise<string[]> {
  if (statSync(folder, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`${folder} is a file. Give --out a folder.`);
  const paths = NAMES.map((name) => join(folder, name));
  for (const path of paths) await requireFreeTarget(path, uploads);
  const all = [...paths, ...others].map((path) => resolve(path));
  const doubled = all.find((path, i) => all.indexOf(path) < i);
  if (doubled) throw new UsageError(`${doubled} would be written twice. Give each output a name of its own.`);

  const track = join(folder, SURVEY_FILES.track);
  const isEarlierSurvey = existsSync(track) && (await isSurveyedTrack(await localFile(track)));
  const taken = paths.find((path) => existsSync(path));
  if (taken && !isEarlierSurvey)
    throw new UsageError(`${taken} is not from a survey, and is not written over. Give --out another folder.`);

  const beside = [
    ...(existsSync(folder) ? readdirSync(folder) : []),
    ...others.filter((path) => dirname(resolve(path)) === resolve(folder)).map((path) => basename(path)),
  ].filter((name) => !NAMES.includes(name) && classifyUpload(`maps/2000-01-01/${name}`).kind === 'map');
  const advice = 'would be read as a part of the map. Leave that out when you copy the folder into maps/.';
  return beside.length > 0 ? [`In ${folder}, ${listSome([...new Set(beside)])} ${advice}`] : [];
}

/** Writes the files by their names, and removes those of an earlier survey that this one lacks. It returns the paths. */
export async function writeMapFolder(folder: string, files: Record<string, Iterable<string>>): Promise<string[]> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw explained(error, `${folder} cannot be written`);
  });
  for (const [name, chunks] of Object.entries(files)) await writeOutput(join(folder, name), Readable.from(chunks));
  for (const name of NAMES) if (!(name in files)) rmSync(join(folder, name), { force: true });
  return NAMES.filter((name) => name in files).map((name) => join(folder, name));
}
