import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { messageOf } from '../shared/base/errors.ts';
import { readAppOptions } from './app-options.ts';
import { bundleLambdas } from './bundle-lambdas.ts';
import { RailtruthStack } from './stack.ts';

const lambdasFolder = mkdtempSync(join(tmpdir(), 'railtruth-lambdas-'));
try {
  const { stackName = 'railtruth', ...options } = readAppOptions(console.error);
  const app = new App({
    // Otherwise a failed synthesis is tried again at exit, and reported twice.
    autoSynth: false,
    outdir: process.env.CDK_OUTDIR ?? 'cdk.out',
    context: { '@aws-cdk/core:validateAgainstDefaultRules': true },
  });
  await bundleLambdas(lambdasFolder);
  const stack = new RailtruthStack(app, stackName, { ...options, lambdasFolder });
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  console.error(`Wrote ${join(app.synth().directory, stack.templateFile)}`);
  console.error(
    `The functions may run ${stack.peakConcurrency} at once, and a new account may allow only 10. Check the Lambda quota "Concurrent executions".`,
  );
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  rmSync(lambdasFolder, { recursive: true });
}
