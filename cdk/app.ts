import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { messageOf } from '../shared/base/errors.ts';
import { bundleLambdas } from './bundle-lambdas.ts';
import { RailtruthStack } from './stack.ts';

const OPTIONS = ['stackName', 'firstDay', 'alarmEmail', 'maxConcurrency', 'memoryMb', 'scanLimitGb'];

/** `npm run synth` takes the `-c name=value` flags that the CDK command takes. */
function contextFlags(): Record<string, string> {
  const { values } = parseArgs({ options: { context: { type: 'string', short: 'c', multiple: true } } });
  const entries = (values.context ?? []).map((flag) => {
    const [name, ...value] = flag.split('=');
    if (!OPTIONS.includes(name)) throw new Error(`There is no option ${name}. Use one of: ${OPTIONS.join(', ')}.`);
    return [name, value.join('=')];
  });
  return Object.fromEntries(entries);
}

const lambdasFolder = mkdtempSync(join(tmpdir(), 'railtruth-lambdas-'));
try {
  const app = new App({
    // Otherwise a failed synthesis is tried again at exit, and reported twice.
    autoSynth: false,
    outdir: process.env.CDK_OUTDIR ?? 'cdk.out',
    context: { '@aws-cdk/core:validateAgainstDefaultRules': true, ...contextFlags() },
  });
  const text = (name: string): string | undefined => app.node.tryGetContext(name)?.toString();
  const number = (name: string): number | undefined => (text(name) === undefined ? undefined : Number(text(name)));
  await bundleLambdas(lambdasFolder);
  const stack = new RailtruthStack(app, text('stackName') ?? 'railtruth', {
    firstDay: text('firstDay'),
    alarmEmail: text('alarmEmail'),
    maxConcurrency: number('maxConcurrency'),
    memoryMb: number('memoryMb'),
    scanLimitGb: number('scanLimitGb'),
    lambdasFolder,
  });
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  console.error(`Wrote ${join(app.synth().directory, stack.templateFile)}`);
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  rmSync(lambdasFolder, { recursive: true });
}
