import { Duration, RemovalPolicy, Stack, Validations } from 'aws-cdk-lib';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  Architecture,
  type CfnFunction,
  Code,
  Function as LambdaFunction,
  Runtime,
  Tracing,
} from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { MOST_TRIES } from '../shared/pipeline/queues.ts';
import type { StackOptions } from './options.ts';

export interface WorkerProps {
  codeFolder: string;
  fifo: boolean;
  batchSize: number;
  timeout: Duration;
  memoryMb: number;
  maxConcurrency: number;
  deliveryDelay?: Duration;
  /** Receives after which a message is a dead letter. */
  mostTries?: number;
  options: Pick<StackOptions, 'subnetIds' | 'securityGroupIds' | 'tracing'>;
}

/** What Lambda needs to attach a function to a VPC. AWS allows none of it to be narrowed to resources. */
const VPC_ACTIONS = [
  'CreateNetworkInterface',
  'DescribeNetworkInterfaces',
  'DescribeSubnets',
  'DeleteNetworkInterface',
  'AssignPrivateIpAddresses',
  'UnassignPrivateIpAddresses',
].map((action) => `ec2:${action}`);

/** A function with its queue, its dead letters and its logs. Its role allows nothing else until `allow` is called. */
export class Worker extends Construct {
  readonly queue: Queue;
  readonly deadLetters: Queue;
  readonly handler: LambdaFunction;
  readonly maxConcurrency: number;

  constructor(scope: Construct, id: string, props: WorkerProps) {
    super(scope, id);
    const { stackName } = Stack.of(this);
    const { subnetIds, securityGroupIds, tracing } = props.options;
    this.maxConcurrency = props.maxConcurrency;
    const queueProps = {
      // CloudFormation rejects FifoQueue: false.
      fifo: props.fifo || undefined,
      encryption: QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
      retentionPeriod: Duration.days(14),
    };
    this.deadLetters = new Queue(this, 'DeadLetters', queueProps);
    this.queue = new Queue(this, 'Queue', {
      ...queueProps,
      deliveryDelay: props.deliveryDelay,
      // Both as AWS advises for a queue that feeds Lambda.
      visibilityTimeout: Duration.seconds(6 * props.timeout.toSeconds()),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: props.mostTries ?? MOST_TRIES },
    });
    const logGroup = new LogGroup(this, 'Logs', {
      retention: RetentionDays.THREE_MONTHS,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    this.handler = new LambdaFunction(this, 'Function', {
      description: `${stackName}: ${id}`,
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      code: Code.fromAsset(props.codeFolder),
      handler: 'index.handler',
      timeout: props.timeout,
      memorySize: props.memoryMb,
      role: new Role(this, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') }),
      logGroup,
      tracing: tracing ? Tracing.ACTIVE : undefined,
      environment: {
        STACK_NAME: stackName,
        POWERTOOLS_SERVICE_NAME: stackName,
        OWN_QUEUE_URL: this.queue.queueUrl,
      },
    });
    Validations.of(this.handler).acknowledge({
      id: 'AwsSolutions-L1',
      reason: 'The bundles are built for Node 24, and tested on it.',
    });
    if (subnetIds?.length) {
      // By their ids, so that synthesis needs no account to look the VPC up in.
      (this.handler.node.defaultChild as CfnFunction).vpcConfig = { subnetIds, securityGroupIds };
      this.allow(VPC_ACTIONS, ['*']);
    }
    this.allow(['logs:CreateLogStream', 'logs:PutLogEvents'], [logGroup.logGroupArn]);
    this.allow(
      ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes', 'sqs:ChangeMessageVisibility'],
      [this.queue.queueArn],
    );
    this.handler.addEventSourceMapping('Source', {
      eventSourceArn: this.queue.queueArn,
      batchSize: props.batchSize,
      maxConcurrency: props.maxConcurrency,
      reportBatchItemFailures: true,
    });
  }

  allow(actions: string[], resources: string[]): void {
    this.handler.addToRolePolicy(new PolicyStatement({ actions, resources }));
  }
}
