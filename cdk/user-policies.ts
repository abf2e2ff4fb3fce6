import { Stack, Validations } from 'aws-cdk-lib';
import { ManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { LAKE_FOLDERS, LAKE_MARKER_KEY } from '../shared/lake/layout.ts';
import { RUN_PREFIXES, SETTINGS_KEY } from '../shared/model/uploads.ts';
import { objectsIn } from './pipeline.ts';
import { QUERY_RESULTS_FOLDER } from './storage.ts';

const ATHENA_ACTIONS = [
  ...['StartQueryExecution', 'StopQueryExecution', 'GetQueryExecution', 'BatchGetQueryExecution'],
  ...['ListQueryExecutions', 'GetQueryResults', 'GetQueryResultsStream', 'GetWorkGroup'],
  ...['ListNamedQueries', 'GetNamedQuery', 'BatchGetNamedQuery'],
].map((action) => `athena:${action}`);
const GLUE_ACTIONS = ['Database', 'Table', 'Partition'].flatMap((noun) => [`glue:Get${noun}`, `glue:Get${noun}s`]);
const PUT_ACTIONS = ['s3:PutObject', 's3:AbortMultipartUpload'];

interface UserPoliciesProps {
  uploads: IBucket;
  lake: IBucket;
  database: string;
  workGroup: string;
}

const allow = (actions: string[], resources: string[]): PolicyStatement => new PolicyStatement({ actions, resources });

/** Policies for the account's owner to attach. */
export class UserPolicies extends Construct {
  readonly vehicle: ManagedPolicy;
  readonly analyst: ManagedPolicy;

  constructor(scope: Construct, id: string, { uploads, lake, database, workGroup }: UserPoliciesProps) {
    super(scope, id);
    const stack = Stack.of(this);
    const arn = (service: string, resource: string): string => stack.formatArn({ service, resource });
    const findOutputs = allow(['cloudformation:DescribeStacks'], [stack.stackId]);
    this.vehicle = new ManagedPolicy(this, 'Vehicle', {
      description: 'Upload recordings, routes and balise passages',
      statements: [findOutputs, allow(PUT_ACTIONS, objectsIn(uploads, RUN_PREFIXES))],
    });
    this.analyst = new ManagedPolicy(this, 'Analyst', {
      description: 'Query the tables and views with Athena',
      statements: [
        findOutputs,
        allow(ATHENA_ACTIONS, [arn('athena', `workgroup/${workGroup}`)]),
        allow(
          GLUE_ACTIONS,
          ['catalog', `database/${database}`, `table/${database}/*`].map((resource) => arn('glue', resource)),
        ),
        allow(['s3:ListBucket', 's3:GetBucketLocation', 's3:ListBucketMultipartUploads'], [lake.bucketArn]),
        allow(['s3:GetObject'], [lake.arnForObjects(LAKE_MARKER_KEY), ...objectsIn(lake, Object.values(LAKE_FOLDERS))]),
        allow(['s3:ListBucket'], [uploads.bucketArn]),
        allow(['s3:GetObject'], [uploads.arnForObjects(SETTINGS_KEY)]),
        allow(['s3:GetObject', 's3:ListMultipartUploadParts', ...PUT_ACTIONS], objectsIn(lake, [QUERY_RESULTS_FOLDER])),
      ],
    });
    Validations.of(this).acknowledge({
      id: 'AwsSolutions-IAM5',
      reason: 'The wildcards stay within named folders of the two buckets, and within this stack’s database.',
    });
  }
}
