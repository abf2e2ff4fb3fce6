import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CreateBucketCommand, PutBucketNotificationConfigurationCommand } from '@aws-sdk/client-s3';
import { CreateQueueCommand } from '@aws-sdk/client-sqs';
import { projectRoot } from '../support/files.ts';
import { queueArn } from './permissions.ts';

const PSEUDO_PARAMETERS = { 'AWS::Partition': 'aws', 'AWS::Region': 'eu-central-2', 'AWS::AccountId': '000000000000' };

/** The resources of the stack, with its references resolved to names on the fake services. */
export function synthesise(outdir, endpoint, options) {
  const flags = Object.entries(options).flatMap((option) => ['-c', option.join('=')]);
  execFileSync(process.execPath, ['cdk/app.ts', ...flags], {
    cwd: projectRoot,
    env: { ...process.env, CDK_OUTDIR: outdir },
    stdio: 'pipe',
  });
  const file = readdirSync(outdir).find((name) => name.endsWith('.template.json'));
  const { Resources, Outputs } = JSON.parse(readFileSync(join(outdir, file), 'utf8'));
  const nameOf = (id) => id.toLowerCase().slice(-50) + (Resources[id]?.Properties?.FifoQueue ? '.fifo' : '');
  const isQueue = (id) => Resources[id]?.Type === 'AWS::SQS::Queue';
  const resolve = (value) => {
    if (Array.isArray(value)) return value.map(resolve);
    if (typeof value !== 'object' || value === null) return value;
    if (value.Ref in PSEUDO_PARAMETERS) return PSEUDO_PARAMETERS[value.Ref];
    if (value.Ref) return isQueue(value.Ref) ? `${endpoint}/000000000000/${nameOf(value.Ref)}` : nameOf(value.Ref);
    if (value['Fn::Join']) return resolve(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
    const [id] = value['Fn::GetAtt'] ?? [];
    if (isQueue(id)) return queueArn(nameOf(id));
    if (id) return Resources[id].Type === 'AWS::S3::Bucket' ? `arn:aws:s3:::${nameOf(id)}` : nameOf(id);
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, resolve(inner)]));
  };
  const outputs = Object.fromEntries(Object.entries(Outputs).map(([key, { Value }]) => [key, resolve(Value)]));
  const ofType = (type) =>
    Object.entries(Resources)
      .filter(([, { Type }]) => Type === type)
      .map(([id, { Properties = {} }]) => ({ name: nameOf(id), ...resolve(Properties) }));
  return { ofType, outputs };
}

export async function createResources({ s3, sqs }, { ofType, outputs }) {
  const queues = ofType('AWS::SQS::Queue').sort((a, b) => Number('RedrivePolicy' in a) - Number('RedrivePolicy' in b));
  for (const { name, FifoQueue, RedrivePolicy, VisibilityTimeout = 30 } of queues) {
    const Attributes = {
      VisibilityTimeout: String(VisibilityTimeout),
      ...(FifoQueue && { FifoQueue: 'true' }),
      ...(RedrivePolicy && { RedrivePolicy: JSON.stringify(RedrivePolicy) }),
    };
    await sqs.send(new CreateQueueCommand({ QueueName: name, Attributes }));
  }
  for (const Bucket of [outputs.UploadsBucket, outputs.LakeBucket]) await s3.send(new CreateBucketCommand({ Bucket }));
  // CloudFormation's own spelling, and that of CDK's custom resource.
  for (const { name, BucketName = name, NotificationConfiguration } of [
    ...ofType('AWS::S3::Bucket'),
    ...ofType('Custom::S3BucketNotifications'),
  ]) {
    const QueueConfigurations = NotificationConfiguration?.QueueConfigurations.map(
      ({ Event, Queue, Events = [Event], QueueArn = Queue }) => ({ Events, QueueArn }),
    );
    if (QueueConfigurations)
      await s3.send(
        new PutBucketNotificationConfigurationCommand({
          Bucket: BucketName,
          NotificationConfiguration: { QueueConfigurations },
        }),
      );
  }
}
