import { execFileSync, fork } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { CreateBucketCommand, PutBucketNotificationConfigurationCommand } from '@aws-sdk/client-s3';
import {
  ChangeMessageVisibilityCommand,
  CreateQueueCommand,
  DeleteMessageCommand,
  ReceiveMessageCommand,
} from '@aws-sdk/client-sqs';
import { S3Store } from '../../shared/runtime/aws/s3-store.ts';
import { projectRoot, scratchFolder } from '../support/files.ts';
import { startFakeAws } from './fake-aws.ts';
import { describeCall, isAllowed, queueArn } from './permissions.ts';

/** The resources of the stack, with its references resolved to names on the fake services. */
function synthesise(outdir, endpoint) {
  execFileSync(process.execPath, ['cdk/app.ts'], { cwd: projectRoot, env: { ...process.env, CDK_OUTDIR: outdir } });
  const file = readdirSync(outdir).find((name) => name.endsWith('.template.json'));
  const { Resources, Outputs } = JSON.parse(readFileSync(join(outdir, file), 'utf8'));
  const nameOf = (id) => id.toLowerCase().slice(-50) + (Resources[id]?.Properties?.FifoQueue ? '.fifo' : '');
  const isQueue = (id) => Resources[id]?.Type === 'AWS::SQS::Queue';
  const resolve = (value) => {
    if (Array.isArray(value)) return value.map(resolve);
    if (typeof value !== 'object' || value === null) return value;
    if (value.Ref === 'AWS::Partition') return 'aws';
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

async function createResources({ s3, sqs }, ofType) {
  for (const { name, FifoQueue } of ofType('AWS::SQS::Queue'))
    await sqs.send(
      new CreateQueueCommand({
        QueueName: name,
        Attributes: { VisibilityTimeout: '900', ...(FifoQueue && { FifoQueue: 'true' }) },
      }),
    );
  for (const { name } of ofType('AWS::S3::Bucket')) await s3.send(new CreateBucketCommand({ Bucket: name }));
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

/** Runs a function's bundle in a process of its own, with its name as the access key. */
function startFunction({ name, Code, Handler, Environment }, outdir, endpoint, log) {
  const folder = join(outdir, `asset.${parse(Code.S3Key).name}`);
  const file = readdirSync(folder).find(
    (entry) => /\.[cm]?js$/.test(entry) && parse(entry).name === parse(Handler).name,
  );
  const aws = {
    AWS_REGION: 'eu-central-2',
    AWS_ENDPOINT_URL: endpoint,
    AWS_ACCESS_KEY_ID: name,
    AWS_SECRET_ACCESS_KEY: 'dummy',
  };
  const env = { ...Environment.Variables, ...aws, AWS_EC2_METADATA_DISABLED: 'true' };
  const child = fork(join(__dirname, 'runtime.js'), [join(folder, file)], {
    cwd: folder,
    env,
    execArgv: [],
    silent: true,
  });
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => log.push(text));
  const death = new Promise((resolve) =>
    child.on('close', () => resolve(new Error(`${name} ended:\n${log.join('').slice(-3000)}`))),
  );
  const invoke = async (event) => {
    child.send(event, () => undefined);
    const response = await Promise.race([new Promise((resolve) => child.once('message', resolve)), death]);
    if (response instanceof Error) throw response;
    return response;
  };
  return { invoke, stop: () => child.kill() };
}

/** The synthesised stack on loopback. A call that a function's role does not allow is refused, and noted in `denied`. */
export async function deploy() {
  const roles = new Map();
  const stack = { log: [], denied: [], actions: new Set(), failsCall: () => false };
  const aws = await startFakeAws((request) => {
    const call = describeCall(request);
    if (call.caller === 'test') return false;
    stack.actions.add(call.action);
    if (isAllowed(roles.get(call.caller), call)) return stack.failsCall(call, request.body);
    stack.denied.push(call);
    return true;
  });
  const outdir = scratchFolder();
  const { ofType, outputs } = synthesise(outdir, aws.endpoint);
  // A user's access key is the name of the output that holds its policy.
  for (const { name, PolicyDocument } of ofType('AWS::IAM::ManagedPolicy'))
    roles.set(
      Object.keys(outputs).find((key) => outputs[key] === name),
      PolicyDocument.Statement,
    );
  await createResources(aws, ofType);
  const functions = ofType('AWS::Lambda::EventSourceMapping').map((source) => {
    const definition = ofType('AWS::Lambda::Function').find(({ name }) => name === source.FunctionName);
    const attached = ofType('AWS::IAM::Policy').filter(({ Roles }) => Roles?.includes(definition.Role));
    const { Policies = [] } = ofType('AWS::IAM::Role').find(({ name }) => name === definition.Role);
    roles.set(
      definition.name,
      [...attached, ...Policies].flatMap(({ PolicyDocument }) => PolicyDocument.Statement),
    );
    return { source, definition, ...startFunction(definition, outdir, aws.endpoint, stack.log) };
  });

  const poll = async ({ source, invoke }) => {
    const QueueUrl = `${aws.endpoint}/000000000000/${source.EventSourceArn.split(':').at(-1)}`;
    const receiving = {
      QueueUrl,
      MaxNumberOfMessages: Math.min(source.BatchSize ?? 10, 10),
      MessageSystemAttributeNames: ['All'],
    };
    const { Messages = [] } = await aws.sqs.send(new ReceiveMessageCommand(receiving));
    if (Messages.length === 0) return false;
    const Records = Messages.map(({ MessageId, ReceiptHandle, Body, Attributes }) => ({
      messageId: MessageId,
      receiptHandle: ReceiptHandle,
      body: Body,
      attributes: Attributes,
    }));
    const { batchItemFailures } = await invoke({ Records });
    // Without this setting, Lambda takes any answer for a success.
    const failures = source.FunctionResponseTypes?.includes('ReportBatchItemFailures') ? batchItemFailures : [];
    for (const { MessageId, ReceiptHandle, Attributes } of Messages) {
      if (!failures.some(({ itemIdentifier }) => itemIdentifier === MessageId))
        await aws.sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
      else if (Number(Attributes.ApproximateReceiveCount) < 20)
        await aws.sqs
          .send(new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle, VisibilityTimeout: 0 }))
          // After its fifth try, the handler has made the message visible already.
          .catch((error) => expect(error.name).toBe('MessageNotInflight'));
      else throw new Error(`A job keeps failing. Denied: ${JSON.stringify(stack.denied[0])}\n${stack.log.at(-1)}`);
    }
    return true;
  };
  /** Gives every function one batch, all at once. Tells whether there was any. */
  const step = async (some = functions) => (await Promise.all(some.map(poll))).includes(true);
  const { UPLOADS_BUCKET, LAKE_BUCKET } = functions[0].definition.Environment.Variables;
  return Object.assign(stack, {
    uploads: new S3Store(aws.s3, UPLOADS_BUCKET),
    lake: new S3Store(aws.s3, LAKE_BUCKET),
    endpoint: aws.endpoint,
    outputs,
    step,
    /** The log lines since `log` was emptied. */
    entries: () =>
      stack.log
        .join('')
        .split('\n')
        .filter((line) => line.startsWith('{'))
        .map((line) => JSON.parse(line)),
    /** Until the queues are empty, but for that of the function `held`. */
    async settle(held?) {
      while (await step(functions.filter(({ definition }) => definition.Description !== `railtruth: ${held}`)));
    },
    async stop() {
      for (const { stop } of functions) stop();
      await aws.stop();
    },
  });
}

export async function copyObjects(from, to, prefix = '') {
  for (const { key } of await from.list(prefix)) await to.write(key, await from.read(key));
}
