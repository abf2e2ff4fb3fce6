import { AthenaClient } from '@aws-sdk/client-athena';
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { S3Client } from '@aws-sdk/client-s3';
import { SQSClient } from '@aws-sdk/client-sqs';
import { messageOf, UserError } from '../../base/errors.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { SqlEngine } from '../../lake/sql/engine.ts';
import type { Job } from '../../pipeline/jobs.ts';
import { openAthena } from './athena-engine.ts';
import { sendJobs } from './job-queues.ts';
import { S3Store } from './s3-store.ts';

export interface Deployment {
  lake: ObjectStore;
  uploads: ObjectStore;
  firstDay: string;
  send(jobs: Job[]): Promise<void>;
  engine(): Promise<SqlEngine>;
}

/** Finds a deployment by its stack's outputs, with the usual AWS profile and region. */
export async function openDeployment(stackName: string, note: (text: string) => void): Promise<Deployment> {
  const { Stacks } = await new CloudFormationClient()
    .send(new DescribeStacksCommand({ StackName: stackName }))
    .catch((error: unknown) => {
      throw new UserError(
        `The stack ${stackName} cannot be read (${messageOf(error)}). Check its name, AWS_PROFILE and AWS_REGION.`,
      );
    });
  const output = (key: string): string => {
    const value = Stacks?.[0]?.Outputs?.find(({ OutputKey }) => OutputKey === key)?.OutputValue;
    if (value === undefined)
      throw new UserError(`The stack ${stackName} has no output ${key}. Give the name of a railtruth stack.`);
    return value;
  };
  const s3 = new S3Client();
  return {
    lake: new S3Store(s3, output('LakeBucket')),
    uploads: new S3Store(s3, output('UploadsBucket')),
    firstDay: output('FirstDay'),
    send: (jobs) =>
      sendJobs(
        new SQSClient(),
        {
          map: output('MapQueueUrl'),
          preprocess: output('PreprocessQueueUrl'),
          integrity: output('IntegrityQueueUrl'),
        },
        jobs,
      ),
    engine: async () =>
      openAthena(
        new AthenaClient({ maxAttempts: 8 }),
        { database: output('Database'), workGroup: output('WorkGroup') },
        note,
      ),
  };
}
