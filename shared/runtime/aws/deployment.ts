import { AthenaClient } from '@aws-sdk/client-athena';
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { S3Client } from '@aws-sdk/client-s3';
import { SQSClient } from '@aws-sdk/client-sqs';
import { messageOf, UserError } from '../../base/errors.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { SqlEngine } from '../../lake/sql/engine.ts';
import type { StageContext } from '../../pipeline/jobs.ts';
import { outputPrefix, queueOf } from '../../pipeline/queues.ts';
import { openAthena } from './athena-engine.ts';
import { CLIENT_OPTIONS } from './clients.ts';
import { sendMessages } from './job-queues.ts';
import { S3Store } from './s3-store.ts';

export interface Deployment {
  lake: ObjectStore;
  uploads: S3Store;
  firstDay: string;
  send: StageContext['send'];
  engine(): Promise<SqlEngine>;
}

/** Finds a deployment by its stack's outputs, with the usual AWS profile and region. */
export async function openDeployment(stackName: string, note: (text: string) => void): Promise<Deployment> {
  const { Stacks } = await new CloudFormationClient(CLIENT_OPTIONS)
    .send(new DescribeStacksCommand({ StackName: stackName }))
    .catch((error: unknown) => {
      throw new UserError(
        `The stack ${stackName} cannot be read (${messageOf(error)}). Check its name, AWS_PROFILE and AWS_REGION.`,
      );
    });
  const output = (key: string): string => {
    const value = Stacks?.[0]?.Outputs?.find(({ OutputKey }) => OutputKey === key)?.OutputValue;
    if (value === undefined)
      throw new UserError(
        `The stack ${stackName} has no output ${key}. Give the name of a railtruth stack, and deploy this release to it.`,
      );
    return value;
  };
  const s3 = new S3Client(CLIENT_OPTIONS);
  const lake = new S3Store(s3, output('LakeBucket'));
  return {
    lake,
    uploads: new S3Store(s3, output('UploadsBucket')),
    firstDay: output('FirstDay'),
    send(messages) {
      const urls = [...new Set(messages.map(queueOf))].map((name) => [name, output(`${outputPrefix(name)}QueueUrl`)]);
      return sendMessages(new SQSClient(CLIENT_OPTIONS), Object.fromEntries(urls), messages);
    },
    engine: async () =>
      openAthena(
        new AthenaClient({ ...CLIENT_OPTIONS, maxAttempts: 8 }),
        { database: output('Database'), workGroup: output('WorkGroup'), lake },
        note,
      ),
  };
}
