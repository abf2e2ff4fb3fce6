import { fork } from 'node:child_process';
import { join, parse } from 'node:path';

/** Runs a function's bundle in a process of its own, with its name as the access key. After `kill` a new one starts. */
export function functionProcess({ name, Code, Environment }, outdir, variables, log) {
  const folder = join(outdir, `asset.${parse(Code.S3Key).name}`);
  const env = {
    ...Environment.Variables,
    ...variables,
    AWS_REGION: 'eu-central-2',
    AWS_ACCESS_KEY_ID: name,
    AWS_SECRET_ACCESS_KEY: 'dummy',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  let child, death;
  function start() {
    const own = fork(join(__dirname, 'runtime.js'), [join(folder, 'index.js')], {
      cwd: folder,
      env,
      execArgv: [],
      silent: true,
    });
    for (const stream of [own.stdout, own.stderr]) stream.setEncoding('utf8').on('data', (text) => log.push(text));
    child = own;
    death = new Promise((resolve) =>
      own.on('close', () =>
        resolve(own.killed ? undefined : new Error(`${name} ended:\n${log.join('').slice(-3000)}`)),
      ),
    );
  }
  return {
    /** Its response, or undefined if it was killed. */
    async invoke(event, remainingMs) {
      if (!child || child.killed) start();
      child.send({ event, remainingMs }, () => undefined);
      const response = await Promise.race([new Promise((resolve) => child.once('message', resolve)), death]);
      if (response instanceof Error) throw response;
      return response;
    },
    kill: () => child?.kill('SIGKILL'),
  };
}
