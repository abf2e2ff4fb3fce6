import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot } from './files.ts';

/** Starts the command from source. `done` resolves to its exit status and output. */
export function startRailtruth(args, { env = {}, cwd = projectRoot } = {}) {
  const child = spawn(process.execPath, [join(projectRoot, 'cli/main.ts'), ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const done = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
  return { child, done };
}

export const railtruth = (args, options?) => startRailtruth(args, options).done;

/** The rows of a view or query on a local lake. */
export async function queryLake(lake, sql) {
  const { status, stdout, stderr } = await railtruth(['query', sql, '--lake', lake, '--format', 'json']);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
