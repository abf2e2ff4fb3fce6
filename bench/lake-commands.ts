// The commands that read a lake.
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Random } from '../shared/simulation/random.ts';
import { describe, type Measurement, measureNode, medianOf, repeat } from './measure.ts';

export const railtruth = (...args: string[]): Measurement => measureNode('dist/cli/main.js', ...args);

export function megabytesIn(folder: string): number {
  const sizes = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((path) => statSync(join(folder, path)));
  return sizes.reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0) / 1e6;
}

/** `out` has the extension that picks the format. */
export function exportOnce(lake: string, out: string): Measurement {
  const measurement = railtruth('export', '--lake', lake, '--out', out);
  rmSync(out);
  return measurement;
}

/** Writes a file with so many instants from the lake's runs, in random order, and an id for each. */
export function writeInstants(lake: string, file: string, count: number): void {
  const { stdout } = railtruth('query', 'SELECT started_at, ended_at FROM runs', '--lake', lake, '--format', 'json');
  const runs = JSON.parse(stdout) as Record<'started_at' | 'ended_at', string>[];
  const random = new Random(1, 'instants');
  const rows = Array.from({ length: count }, (_, id) => {
    const { started_at: from, ended_at: to } = random.pick(runs);
    return `${new Date(random.between(Date.parse(from), Date.parse(to))).toISOString()},${id}\n`;
  });
  writeFileSync(file, `timestamp,id\n${rows.join('')}`);
}

/** `explain` and `evaluate` take the run of `recording`, which also serves as the log to judge. */
export async function describeCommands(lake: string, recording: string, scratch: string): Promise<[string, string][]> {
  const typical = async (...args: string[]): Promise<Measurement> =>
    medianOf(await repeat(3, () => railtruth(...args, '--lake', lake)));
  const measured = {
    explain: await typical('explain', `SIM1/${basename(recording, '.csv')}`),
    evaluate: await typical('evaluate', recording, '--vehicle', 'SIM1'),
    export: exportOnce(lake, join(scratch, 'truth.parquet')),
    survey: railtruth('survey', '--lake', lake, '--out', join(scratch, 'surveyed')),
    report: railtruth('report', '--lake', lake, '--out', join(scratch, 'report.html')),
  };
  return Object.entries(measured).map(([command, measurement]) => [command, describe(measurement)]);
}
