import { spawnSync } from 'node:child_process';
import { DuckDBInstance } from '@duckdb/node-api';
import { median } from 'simple-statistics';
import { sqlText } from '../shared/lake/sql/engine.ts';

// On Linux, maxRSS starts at the size of the parent process.
const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { readFileSync } from 'node:fs';
  const peak = () =>
    process.platform === 'linux'
      ? /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]
      : process.resourceUsage().maxRSS;
  process.on('exit', () => console.error('peak', String(peak())));`)}`;

export interface Measurement {
  seconds: number;
  megabytes: number;
  stdout: string;
}

/** Wall time and peak resident memory of a new Node process. */
export function measureNode(...args: string[]): Measurement {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--import', REPORT_PEAK, ...args], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  const peaks = [...stderr.matchAll(/^peak (\d+)$/gm)].map(([, kilobytes]) => Number(kilobytes) / 1024);
  return { seconds: (performance.now() - start) / 1000, megabytes: Math.max(...peaks), stdout };
}

export async function secondsOf(action: () => unknown): Promise<number> {
  const start = performance.now();
  await action();
  return (performance.now() - start) / 1000;
}

export async function repeat<T>(rounds: number, action: () => T | Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < rounds) results.push(await action());
  return results;
}

export function medianOf(all: Measurement[]): Measurement {
  const [seconds, megabytes] = (['seconds', 'megabytes'] as const).map((key) => median(all.map((one) => one[key])));
  return { seconds, megabytes, stdout: all[0].stdout };
}

/**
 * The yardstick: one DuckDB thread merely converts the recordings to Parquet, with given column types. The better of
 * two tries counts, so that the disk plays little part.
 */
export async function conversionSeconds(uploads: string, target: string): Promise<number> {
  const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
  const connection = await instance.connect();
  const numbers = ['latitude', 'longitude', 'height', 'roll', 'pitch', 'yaw', 'yaw_rate', 'speed'].map(
    (name) => `${name}: 'DOUBLE'`,
  );
  const options = `header = true, auto_detect = false, columns = {timestamp: 'TIMESTAMP', ${numbers.join(', ')}}`;
  const source = `read_csv(${sqlText(`${uploads}/recordings/*/*.csv`)}, ${options})`;
  const convert = (): Promise<unknown> =>
    connection.run(`COPY (SELECT * FROM ${source}) TO ${sqlText(target)} (FORMAT parquet)`);
  const seconds = Math.min(...(await repeat(2, () => secondsOf(convert))));
  connection.closeSync();
  instance.closeSync();
  return seconds;
}

export const describe = ({ seconds, megabytes }: Measurement): string =>
  `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;
