import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../base/errors.ts';

export const LOCKS_FOLDER = 'work/locks';

/** Host, process id, the process's start, and a random id. */
export const CLAIM_NAME = /^[^,]+,\d+,[^,]*,[0-9a-f-]{36}$/;

const HEARTBEAT_MS = 10_000;

/** A claim from another machine, whose process we cannot see, lapses after this long without a heartbeat. */
const LAPSE_MS = 300_000;

/**
 * Waits until this process alone may write to the lake, and returns the release. Each contender leaves a claim and
 * then looks for others, so two can never both see none. The claim of a killed process does not count.
 */
export async function lockLake(root: string, onWait: () => void): Promise<() => void> {
  const folder = join(root, LOCKS_FOLDER);
  const host = encodeURIComponent(hostname());
  const name = [host, process.pid, startOf(process.pid), randomUUID()].join(',');
  const claim = join(folder, name);
  const isLive = (other: string): boolean => {
    const [otherHost, pid, start] = other.split(',');
    const beat = fs.statSync(join(folder, other), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const live = otherHost === host ? startOf(Number(pid)) === start : Date.now() - beat < LAPSE_MS;
    if (!live) fs.rmSync(join(folder, other), { force: true });
    return live;
  };
  fs.mkdirSync(folder, { recursive: true });
  for (let waits = 0; ; waits++) {
    fs.writeFileSync(claim, '');
    if (!fs.readdirSync(folder).some((other) => other !== name && CLAIM_NAME.test(other) && isLive(other))) break;
    fs.rmSync(claim, { force: true });
    if (waits === 1) onWait();
    await sleep(50 + 200 * Math.random());
  }
  // A failed beat is no error of its own: the next write to the lake tells what is wrong.
  const heartbeat = setInterval(() => fs.writeFile(claim, '', () => undefined), HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    fs.rmSync(claim, { force: true });
  };
}

/** Tells a running process from a later one with the same id, where the system allows. Undefined if none runs. */
function startOf(pid: number): string | undefined {
  try {
    if (process.platform !== 'linux') return process.kill(pid, 0) && 'running';
    const stat = fs.readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch (error) {
    return codeOf(error) === 'EPERM' ? 'running' : undefined;
  }
}
