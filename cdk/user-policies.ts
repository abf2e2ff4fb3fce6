import { Stack, Validations } from 'aws-cdk-lib';
import { ManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { Construct } from 'constructs';
import { LAKE_FOLDERS } from '../shared/lake/layout.ts';
import { AREAS_PREFIX, LOGS_PREFIX, RUN_PREFIXES, SETTINGS_KEY } from '../shared/model/uploads.ts';
import { markersIn, objectsIn, QUERY_RESULTS_FOLDER, Storage } from './storage.ts';
import { Worker } from './worker.ts';

const ATHENA_ACTIONS = [
  ...['StartQueryExecution', 'StopQueryExecution', 'GetQueryExecution', 'BatchGetQueryExecution'],
  ...['ListQueryExecutions', 'GetQueryResults', 'GetQueryResultsStream', 'GetWorkGroup'],
  ...['ListNamedQueries', 'GetNamedQuery', 'BatchGetNamedQuery'],
].map((action) => `athena:${action}`);
const GLUE_ACTIONS = ['Database', 'Table', 'Partition'].flatMap((noun) => [`glue:Get${noun}`, `glue:Get${noun}s`]);
const PUT_ACTIONS = ['s3:PutObject', 's3:AbortMultipartUpload'];

/** The console and JDBC drivers call these to offer a choice of workgroups and tables. The first take no resource. */
const ATHENA_LIST_ACTIONS = ['ListWorkGroups', 'ListDataCatalogs', 'ListEngineVersions'].map(
  (action) => `athena:${action}`,
);
const CATALOG_ACTIONS = ['GetDataCatalog', 'ListDatabases', 'GetDatabase', 'ListTableMetadata', 'GetTableMetadata'].map(
  (action) => `athena:${action}`,
);
const REDRIVE_ACTIONS = [
  ...['StartMessageMoveTask', 'CancelMessageMoveTask', 'ListMessageMoveTasks'],
  ...['ReceiveMessage', 'DeleteMessage', 'GetQueueAttributes', 'PurgeQueue'],
].map((action) => `sqs:${action}`);

/** IAM puts in the value of such a tag of the calling role or user. Without the tag, the statement allows nothing. */
const OWN_VEHICLE = '${aws:PrincipalTag/railtruth:vehicle}';
const OWN_SYSTEM = '${aws:PrincipalTag/railtruth:system}';

interface UserPoliciesProps {
  storage: Storage;
  workers: Record<string, Worker>;
  database: string;
  workGroup: string;
}

const allow = (actions: string[], resources: string[]): PolicyStatement => new PolicyStatement({ actions, resources });

/** Policies for the account's owner to attach. */
export class UserPolicies extends Construct {
  readonly vehicle: ManagedPolicy;
  readonly ownVehicle: ManagedPolicy;
  readonly ownSystem: ManagedPolicy;
  readonly analyst: ManagedPolicy;
  readonly operator: ManagedPolicy;

  constructor(scope: Construct, id: string, { storage, workers, database, workGroup }: UserPoliciesProps) {
    super(scope, id);
    const { uploads, lake } = storage;
    const stack = Stack.of(this);
    const arn = (service: string, resource: string): string => stack.formatArn({ service, resource });
    // A new description would replace the policy, and fail while it is attached.
    const policy = (name: string, description: string, statements: PolicyStatement[]): ManagedPolicy =>
      new ManagedPolicy(this, name, {
        description,
        statements: [
          allow(['cloudformation:DescribeStacks'], [stack.stackId]),
          ...statements,
          ...storage.keyStatements(),
        ],
      });
    const readStatus = [
      allow(['s3:ListBucket'], [lake.bucketArn, uploads.bucketArn]),
      allow(['s3:GetObject'], [...markersIn(lake), ...objectsIn(lake, Object.values(LAKE_FOLDERS))]),
      allow(['s3:GetObject'], [uploads.arnForObjects(SETTINGS_KEY), ...objectsIn(uploads, [AREAS_PREFIX])]),
    ];

    this.vehicle = policy('Vehicle', 'Upload recordings, routes and balise passages', [
      allow(PUT_ACTIONS, objectsIn(uploads, RUN_PREFIXES)),
    ]);
    this.ownVehicle = policy('OwnVehicle', 'Upload the runs of the vehicle that the tag railtruth:vehicle names', [
      allow(
        ['s3:GetObject', ...PUT_ACTIONS],
        objectsIn(
          uploads,
          RUN_PREFIXES.map((prefix) => `${prefix}${OWN_VEHICLE}/`),
        ),
      ),
    ]);
    this.ownSystem = policy(
      'OwnSystem',
      'Upload the logs of the localisation system that the tag railtruth:system names',
      [allow(['s3:GetObject', ...PUT_ACTIONS], objectsIn(uploads, [`${LOGS_PREFIX}${OWN_SYSTEM}/`]))],
    );
    this.analyst = policy('Analyst', 'Query the tables and views with Athena', [
      allow(ATHENA_ACTIONS, [arn('athena', `workgroup/${workGroup}`)]),
      allow(ATHENA_LIST_ACTIONS, ['*']),
      allow(CATALOG_ACTIONS, [arn('athena', 'datacatalog/AwsDataCatalog')]),
      allow(
        GLUE_ACTIONS,
        ['catalog', `database/${database}`, `table/${database}/*`].map((resource) => arn('glue', resource)),
      ),
      ...readStatus,
      allow(['s3:GetBucketLocation', 's3:ListBucketMultipartUploads'], [lake.bucketArn]),
      allow(['s3:GetObject', 's3:ListMultipartUploadParts', ...PUT_ACTIONS], objectsIn(lake, [QUERY_RESULTS_FOLDER])),
    ]);
    this.operator = policy('Operator', 'Change maps, settings and runs, reprocess, and redrive dead letters', [
      ...readStatus,
      allow(
        ['s3:GetObject', 's3:GetObjectVersion', 's3:RestoreObject', 's3:DeleteObject', ...PUT_ACTIONS],
        [
          uploads.arnForObjects(SETTINGS_KEY),
          ...objectsIn(uploads, ['maps/', ...RUN_PREFIXES, LOGS_PREFIX, AREAS_PREFIX]),
        ],
      ),
      allow(['s3:ListBucketVersions'], [uploads.bucketArn]),
      allow(
        ['sqs:SendMessage', 'sqs:GetQueueAttributes'],
        Object.values(workers).map(({ queue }) => queue.queueArn),
      ),
      allow(
        REDRIVE_ACTIONS,
        Object.values(workers).map(({ deadLetters }) => deadLetters.queueArn),
      ),
    ]);
    Validations.of(this).acknowledge({
      id: 'AwsSolutions-IAM5',
      reason:
        'The wildcards stay within named folders of the two buckets, and within this stack’s database. Three of Athena’s list actions take no resource.',
    });
  }
}
