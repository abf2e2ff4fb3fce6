import { createServer } from 'node:http';
import {
  ChangeMessageVisibilityCommand,
  DeleteMessageCommand,
  ReceiveMessageCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import { outputPrefix, QUEUE_NAMES } from '../../shared/pipeline/queues.ts';
import { sendMessages } from '../../shared/runtime/aws/job-queues.ts';
import { S3Store } from '../../shared/runtime/aws/s3-store.ts';
import { scratchFolder } from '../support/files.ts';
import { startFakeAws } from './fake-aws.ts';
import { functionProcess } from './function-process.ts';
import { callerOf, describeCall, isAllowed, keyCallsOf, queueArn } from './permissions.ts';
import { createResources, synthesise } from './template.ts';

/** The statements of each function's role and each user's policy, by access key. A user's is the name of its output. */
function policiesOf({ ofType, outputs }) {
  const users = ofType('AWS::IAM::ManagedPolicy').map(({ name, PolicyDocument }) => [
    Object.keys(outputs).find((key) => outputs[key] === name),
    PolicyDocument.Statement,
  ]);
  const functions = ofType('AWS::Lambda::Function').map(({ name, Role }) => [
    name,
    ofType('AWS::IAM::Policy').flatMap(({ Roles, PolicyDocument }) =>
      Roles?.includes(Role) ? PolicyDocument.Statement : [],
    ),
  ]);
  return new Map([...users, ...functions]);
}

/** EventBridge's protocol, for PutEvents alone. `take` returns false to refuse the entries. */
async function startEventBus(take) {
  const server = createServer(async (request, response) => {
    const { Entries } = JSON.parse(Buffer.concat(await request.toArray()).toString());
    const isTaken = take(callerOf(request), Entries);
    response.end(
      JSON.stringify({ FailedEntryCount: isTaken ? 0 : 1, Entries: [isTaken ? {} : { ErrorCode: 'Refused' }] }),
    );
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { endpoint: `http://127.0.0.1:${server.address().port}`, stop: () => server.close() };
}

/**
 * The synthesised stack on loopback. A call that its role does not allow is refused, and noted in `denied`.
 * `fault(call, body)` may have a function's call 'fail', 'stall' or find its object 'archived', or 'kill' the function.
 * Time is simulated: when no message is visible, `clock` (s) jumps to the end of the next visibility timeout.
 */
export async function deploy(options = {}) {
  const stack = {
    log: [],
    denied: [],
    events: [],
    actions: new Set(),
    fault: () => undefined,
    clock: 0,
    remainingMs: 900_000,
  };
  /** When each received message becomes visible again, by its receipt handle. */
  const hidden = new Map();
  function decide(call, body) {
    if (call.caller === 'test') return undefined;
    stack.actions.add(call.action);
    const [user, vehicle] = call.caller.split('.');
    const refused = [call, ...keyCallsOf(call, options.kmsKeyArn)].find(
      (own) => !isAllowed(policies.get(user), own, vehicle),
    );
    if (refused) return (stack.denied.push(refused), 'fail');
    const fault = stack.fault(call, body);
    if (fault === 'kill') functions.find(({ name }) => name === call.caller).kill();
    if (!fault && call.action === 'sqs:ChangeMessageVisibility')
      hidden.get(body.ReceiptHandle).until = stack.clock + body.VisibilityTimeout;
    return fault;
  }
  const aws = await startFakeAws((request) => decide(describeCall(request), request.body));
  const bus = await startEventBus((caller, entries) => {
    if (
      decide({
        caller,
        action: 'events:PutEvents',
        resource: 'arn:aws:events:eu-central-2:000000000000:event-bus/default',
      })
    )
      return false;
    return stack.events.push(...entries.map((entry) => ({ ...entry, Detail: JSON.parse(entry.Detail) })));
  });
  const outdir = scratchFolder();
  const template = synthesise(outdir, aws.endpoint, options);
  const { ofType, outputs } = template;
  const policies = policiesOf(template);
  await createResources(aws, template);
  const urlOf = (arn) => `${aws.endpoint}/000000000000/${arn.split(':').at(-1)}`;
  const variables = {
    AWS_ENDPOINT_URL: aws.endpoint,
    AWS_ENDPOINT_URL_EVENTBRIDGE: bus.endpoint,
    RAILTRUTH_SOCKET_TIMEOUT_MS: '4000',
  };
  const functions = ofType('AWS::Lambda::EventSourceMapping').map((source) => {
    const definition = ofType('AWS::Lambda::Function').find(({ name }) => name === source.FunctionName);
    const { VisibilityTimeout } = ofType('AWS::SQS::Queue').find(
      ({ name }) => queueArn(name) === source.EventSourceArn,
    );
    return {
      ...source,
      ...definition,
      VisibilityTimeout,
      ...functionProcess(definition, outdir, variables, stack.log),
    };
  });

  const receive = async (QueueUrl, MaxNumberOfMessages = 10) =>
    (
      await aws.sqs.send(
        new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages, MessageSystemAttributeNames: ['All'] }),
      )
    ).Messages ?? [];
  const remove = (QueueUrl, ReceiptHandle) => (
    hidden.delete(ReceiptHandle),
    aws.sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }))
  );

  async function poll({ EventSourceArn, BatchSize, FunctionResponseTypes, VisibilityTimeout, Description, invoke }) {
    const QueueUrl = urlOf(EventSourceArn);
    const messages = await receive(QueueUrl, BatchSize);
    if (messages.length === 0) return false;
    for (const { ReceiptHandle } of messages)
      hidden.set(ReceiptHandle, { QueueUrl, until: stack.clock + VisibilityTimeout });
    const Records = messages.map(({ MessageId, ReceiptHandle, Body, Attributes }) => ({
      messageId: MessageId,
      receiptHandle: ReceiptHandle,
      body: Body,
      attributes: Attributes,
    }));
    // The backfill function would wait for queues that, here, move only between invocations.
    const response = await invoke({ Records }, Description.endsWith('backfill') ? 0 : stack.remainingMs);
    if (!response) return true;
    // Without this setting, Lambda takes any answer for a success.
    const failures = FunctionResponseTypes?.includes('ReportBatchItemFailures') ? response.batchItemFailures : [];
    for (const { MessageId, ReceiptHandle } of messages)
      if (!failures.some(({ itemIdentifier }) => itemIdentifier === MessageId)) await remove(QueueUrl, ReceiptHandle);
    return true;
  }

  /** Lets time pass until the next hidden message shows. False if there is none. */
  async function wait() {
    const [ReceiptHandle, next] = [...hidden].sort(([, a], [, b]) => a.until - b.until)[0] ?? [];
    if (!next) return false;
    hidden.delete(ReceiptHandle);
    stack.clock = Math.max(stack.clock, next.until);
    await aws.sqs
      .send(new ChangeMessageVisibilityCommand({ QueueUrl: next.QueueUrl, ReceiptHandle, VisibilityTimeout: 0 }))
      // After its last try, the handler has made the message visible already.
      .catch((error) => expect(error.name).toBe('MessageNotInflight'));
    return true;
  }

  /** Gives every function one batch, all at once, but for those in `held`. Tells whether there was any. */
  const step = async (...held) =>
    (
      await Promise.all(functions.filter(({ Description }) => !held.includes(Description.split(' ')[1])).map(poll))
    ).includes(true);

  /** Takes every message off a queue, and returns their bodies. */
  async function drain(QueueUrl) {
    const messages = await receive(QueueUrl);
    for (const { ReceiptHandle } of messages) await remove(QueueUrl, ReceiptHandle);
    return messages.length === 0 ? [] : [...messages.map(({ Body }) => JSON.parse(Body)), ...(await drain(QueueUrl))];
  }

  const sendRaw = (QueueUrl, body) =>
    aws.sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: JSON.stringify(body) }));
  return Object.assign(stack, {
    uploads: new S3Store(aws.s3, outputs.UploadsBucket),
    lake: new S3Store(aws.s3, outputs.LakeBucket),
    endpoint: aws.endpoint,
    outputs,
    step,
    wait,
    drain,
    send: (messages) =>
      sendMessages(
        aws.sqs,
        Object.fromEntries(QUEUE_NAMES.map((name) => [name, outputs[`${outputPrefix(name)}QueueUrl`]])),
        messages,
      ),
    allows: (user, action, resource, tag?) => isAllowed(policies.get(user), { action, resource }, tag),
    deadLetters: async () =>
      (
        await Promise.all(
          Object.keys(outputs)
            .filter((key) => key.endsWith('DeadLetterQueueUrl'))
            .map((key) => drain(outputs[key])),
        )
      ).flat(),
    /** CloudFormation's event for the end of a deployment, passed on as the stack's rule says. */
    async finishDeployment(status) {
      const [{ EventPattern: pattern, Targets }] = ofType('AWS::Events::Rule');
      const event = { source: 'aws.cloudformation', detail: { 'status-details': { status } } };
      if (pattern.source.includes(event.source) && pattern.detail['status-details'].status.includes(status))
        await sendRaw(urlOf(Targets[0].Arn), event);
    },
    /** The log lines since `log` was emptied. */
    entries: () =>
      stack.log
        .join('')
        .split('\n')
        .filter((line) => line.startsWith('{'))
        .map((line) => JSON.parse(line)),
    /** Until the queues are empty, but for those of the functions `held`. */
    async settle(...held) {
      while ((await step(...held)) || (await wait()));
    },
    async stop() {
      for (const { kill } of functions) kill();
      bus.stop();
      await aws.stop();
    },
  });
}

export async function copyObjects(from, to, prefix = '') {
  for (const { key } of await from.list(prefix)) await to.write(key, await from.read(key));
}
