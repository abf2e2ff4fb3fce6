// A log may hold positions from several antennas or solutions. Mixed, they would make the train step to and fro.
import { InputError } from '../../../base/errors.ts';
import { countOf, listSome } from '../../../base/wording.ts';
import type { TableSpec } from '../../tables/fields.ts';
import { runOf, settingFor, settingName } from './point-log.ts';

/** By the name of a source, how many epochs it has. */
export type EpochCounts = ReadonlyMap<string, number>;

/** Of several that have as many, the first. */
export function busiestOf(counts: EpochCounts): string | undefined {
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0];
}

export function listSources(counts: EpochCounts): string {
  return listSome([...counts].map(([name, count]) => `${name} (${countOf(count, 'epoch')})`));
}

/** The source that the settings ask for, if any. It is refused if the log lacks it. */
export function wantedSource(fileName: string, spec: TableSpec, counts: EpochCounts): string | undefined {
  const wanted = settingFor(fileName, spec.receiver?.source);
  if (wanted === undefined || counts.has(wanted) || counts.size === 0) return wanted;
  throw new InputError(
    fileName,
    `It has no positions from "${wanted}", but from ${listSources(counts)}. Correct ${settingName(spec, 'source')}, or give it for each run, such as { "${runOf(fileName)}": "${busiestOf(counts)}" }.`,
  );
}

/** For a choice that was not the user's. */
export function leftOutWarning(fileName: string, spec: TableSpec, chosen: string, leftOut: EpochCounts): string {
  return `${fileName}: it has positions from more than one source. Those of ${chosen} are read, and not those of ${listSources(leftOut)}. To choose, set ${settingName(spec, 'source')}, such as "${chosen}".`;
}
