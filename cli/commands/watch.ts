import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { UserError } from '../../shared/base/errors.ts';
import { recordingOptionsOf } from '../../shared/formats/runs/recording.ts';
import { SampleStream } from '../../shared/formats/streams/sample-stream.ts';
import type { Monitor } from '../../shared/method/monitor/monitor.ts';
import type { LiveSample } from '../../shared/model/recording.ts';
import { note } from '../support/terminal.ts';
import { jsonLines, statusLine } from '../support/watch/display.ts';
import { eventsOf } from '../support/watch/input.ts';
import { prepareWatch, type WatchOptions } from '../support/watch/setup.ts';
import { StreamReports } from '../support/watch/stream-reports.ts';

const INPUT_NAME = 'standard input';

export function register(program: Command): void {
  program
    .command('watch')
    .description('check samples from standard input as they come, on board')
    .argument('<uploads>', 'the folder with the settings and the map')
    .requiredOption('--vehicle <name>', 'whose settings and thresholds apply')
    .option('--route <file>', 'the edges that will be driven (default: follow the network)')
    .option('--lake <dir>', 'a lake with the vehicle’s thresholds (default: ./lake if it exists, or else learn them)')
    .addOption(new Option('--method <name>', 'judge by this method, whatever the settings say').choices(['report']))
    .addOption(
      new Option('--format <format>', 'a line of JSON per sample, or a status line (default on a terminal)').choices([
        'json',
        'status',
      ]),
    )
    .action(watch);
}

async function watch(uploads: string, options: WatchOptions & { format?: 'json' | 'status' }): Promise<void> {
  if (!existsSync(uploads)) throw new UserError(`The uploads folder ${uploads} does not exist. Check the path.`);
  const { vehicle, monitorFor } = await prepareWatch(uploads, options);
  const format = options.format ?? (process.stdout.isTTY ? 'status' : 'json');
  const display = format === 'json' ? jsonLines() : statusLine();
  const reports = new StreamReports(INPUT_NAME, (text) => display.aside(text));
  const stream = new SampleStream(INPUT_NAME, recordingOptionsOf(vehicle), (warning) => reports.warn(warning));
  if (process.stdin.isTTY) note('Waiting for samples. Pipe a receiver or a log into this command, or end with Ctrl-D.');

  let monitor: Monitor | undefined;
  /** False once nobody reads the output any more. */
  const judge = async (samples: LiveSample[]): Promise<boolean> => {
    if (samples.length === 0) return true;
    const started = (monitor ??= await monitorFor(samples[0].epochUs));
    reports.noteSamples(samples);
    return display.show(samples.map((sample) => started.check(sample)));
  };
  try {
    for await (const event of eventsOf(process.stdin)) {
      if (!(await judge(await (event === 'quiet' ? stream.flush() : stream.add(event))))) return;
      const seconds = reports.checkForStall();
      if (seconds !== undefined) display.showStall(seconds);
    }
    await judge(await stream.end());
  } finally {
    process.stdin.destroy();
    display.end();
    reports.end();
  }
  if (!monitor) {
    throw new UserError(
      `${INPUT_NAME}: It ended with no sample. Give CSV with its header, NMEA, UBX or gpsd’s JSON, with times and positions.`,
    );
  }
}
