import { fileURLToPath } from 'node:url';
import { CfnOutput, Stack, type StackProps } from 'aws-cdk-lib';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import { isDay } from '../shared/base/operating-day.ts';
import { Catalog } from './catalog.ts';
import { Monitoring } from './monitoring.ts';
import { Pipeline } from './pipeline.ts';
import { Storage } from './storage.ts';
import { UserPolicies } from './user-policies.ts';

export interface RailtruthStackProps extends StackProps {
  /** The first operating day that Athena shows, YYYY-MM-DD. Default: 2018-01-01. */
  firstDay?: string;
  /** An address to subscribe to the alarms. */
  alarmEmail?: string;
  /** How many instances of each function may run at once, 2 to 1000. Default: 10. */
  maxConcurrency?: number;
  /** Memory of each stage (MB). Default: for each its own, 1769 to 3008. */
  memoryMb?: number;
  /** Athena cancels a query that scans more (GB). Default: 100. */
  scanLimitGb?: number;
  /** Holds a folder of code for each function. Default: the bundles that come with the package. */
  lambdasFolder?: string;
}

/** The whole pipeline. Every name in it follows from the stack's, so an account can hold several. */
export class RailtruthStack extends Stack {
  readonly uploadsBucket: IBucket;
  readonly lakeBucket: IBucket;
  readonly alarmTopic: ITopic;

  constructor(scope: Construct, id: string, props: RailtruthStackProps = {}) {
    super(scope, id, { description: 'railtruth: ground truth for train localisation', ...props });
    const { firstDay = '2018-01-01', maxConcurrency = 10, memoryMb, scanLimitGb = 100 } = props;
    if (!isDay(firstDay)) throw new Error(`firstDay is "${firstDay}". Give a day as YYYY-MM-DD.`);
    requireInteger('maxConcurrency', maxConcurrency, 2, 1000);
    if (memoryMb !== undefined) requireInteger('memoryMb', memoryMb, 512, 10_240);
    requireInteger('scanLimitGb', scanLimitGb, 1, 1_000_000);
    const lambdasFolder = props.lambdasFolder ?? fileURLToPath(new URL('../lambdas', import.meta.url));

    const storage = new Storage(this, 'Storage');
    const { uploads, lake } = storage;
    const { workers } = new Pipeline(this, 'Pipeline', { uploads, lake, lambdasFolder, maxConcurrency, memoryMb });
    storage.notify(workers.dispatch.queue);
    const { database, workGroup } = new Catalog(this, 'Catalog', { lake, firstDay, scanLimitGb });
    const { topic } = new Monitoring(this, 'Monitoring', { workers, alarmEmail: props.alarmEmail });
    const { vehicle, analyst } = new UserPolicies(this, 'Users', { uploads, lake, database, workGroup });
    this.uploadsBucket = uploads;
    this.lakeBucket = lake;
    this.alarmTopic = topic;

    const outputs = {
      UploadsBucket: uploads.bucketName,
      LakeBucket: lake.bucketName,
      Database: database,
      WorkGroup: workGroup,
      FirstDay: firstDay,
      MapQueueUrl: workers.map.queue.queueUrl,
      PreprocessQueueUrl: workers.preprocess.queue.queueUrl,
      IntegrityQueueUrl: workers.integrity.queue.queueUrl,
      AggregateQueueUrl: workers.aggregate.queue.queueUrl,
      AlarmTopicArn: topic.topicArn,
      VehiclePolicyArn: vehicle.managedPolicyArn,
      AnalystPolicyArn: analyst.managedPolicyArn,
    };
    for (const [key, value] of Object.entries(outputs)) new CfnOutput(this, key, { value });
  }
}

function requireInteger(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new Error(`${name} is ${value}. Give a whole number from ${least} to ${most}.`);
}
