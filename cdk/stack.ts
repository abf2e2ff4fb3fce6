import { fileURLToPath } from 'node:url';
import { CfnOutput, Stack, type StackProps } from 'aws-cdk-lib';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import { outputPrefix, QUEUE_NAMES } from '../shared/pipeline/queues.ts';
import { Catalog } from './catalog.ts';
import { Monitoring } from './monitoring.ts';
import { resolveOptions, type StackOptions } from './options.ts';
import { Pipeline } from './pipeline.ts';
import { Storage } from './storage.ts';
import { UserPolicies } from './user-policies.ts';

export interface RailtruthStackProps extends StackProps, StackOptions {
  /** Holds a folder of code for each function. Default: the bundles that come with the package. */
  lambdasFolder?: string;
}

/** The whole pipeline. Every name in it follows from the stack's, so an account can hold several. */
export class RailtruthStack extends Stack {
  readonly uploadsBucket: IBucket;
  readonly lakeBucket: IBucket;
  readonly alarmTopic: ITopic;
  /** How many of its functions may run at once. The account's quota should be above this. */
  readonly peakConcurrency: number;

  constructor(scope: Construct, id: string, props: RailtruthStackProps = {}) {
    super(scope, id, { description: 'railtruth: ground truth for train localisation', ...props });
    const options = resolveOptions(props);
    const { firstDay, scanLimitGb, alarmEmail } = options;
    const lambdasFolder = props.lambdasFolder ?? fileURLToPath(new URL('../lambdas', import.meta.url));

    const storage = new Storage(this, 'Storage', options);
    const { workers } = new Pipeline(this, 'Pipeline', { storage, lambdasFolder, options });
    storage.notify(workers.dispatch.queue);
    const { database, workGroup } = new Catalog(this, 'Catalog', { storage, firstDay, scanLimitGb });
    const { topic } = new Monitoring(this, 'Monitoring', { workers, alarmEmail });
    const users = new UserPolicies(this, 'Users', { storage, workers, database, workGroup });
    this.uploadsBucket = storage.uploads;
    this.lakeBucket = storage.lake;
    this.alarmTopic = topic;
    this.peakConcurrency = Object.values(workers).reduce((sum, worker) => sum + worker.maxConcurrency, 0);

    const queues = QUEUE_NAMES.flatMap((name) => [
      [`${outputPrefix(name)}QueueUrl`, workers[name].queue.queueUrl],
      [`${outputPrefix(name)}DeadLetterQueueUrl`, workers[name].deadLetters.queueUrl],
      [`${outputPrefix(name)}DeadLetterQueueArn`, workers[name].deadLetters.queueArn],
    ]);
    const outputs: Record<string, string> = {
      UploadsBucket: storage.uploads.bucketName,
      LakeBucket: storage.lake.bucketName,
      Database: database,
      WorkGroup: workGroup,
      FirstDay: firstDay,
      ...Object.fromEntries(queues),
      AlarmTopicArn: topic.topicArn,
      VehiclePolicyArn: users.vehicle.managedPolicyArn,
      OwnVehiclePolicyArn: users.ownVehicle.managedPolicyArn,
      OwnSystemPolicyArn: users.ownSystem.managedPolicyArn,
      AnalystPolicyArn: users.analyst.managedPolicyArn,
      OperatorPolicyArn: users.operator.managedPolicyArn,
    };
    for (const [key, value] of Object.entries(outputs)) new CfnOutput(this, key, { value });
  }
}
