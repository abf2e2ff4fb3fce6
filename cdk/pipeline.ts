import { join } from 'node:path';
import { Duration, Stack, Validations } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { Construct } from 'constructs';
import { LAKE_FOLDERS, lakeKeys } from '../shared/lake/layout.ts';
import { type TableStage, tablesOf } from '../shared/model/tables.ts';
import { AREAS_PREFIX, LOGS_PREFIX, RUN_PREFIXES, SETTINGS_KEY } from '../shared/model/uploads.ts';
import { INTEGRITY_DELAY } from '../shared/pipeline/jobs.ts';
import { QUEUE_NAMES, type QueueName, STAGE_QUEUES, type StageQueue } from '../shared/pipeline/queues.ts';
import type { ResolvedOptions } from './options.ts';
import { markersIn, objectsIn, Storage } from './storage.ts';
import { Worker, type WorkerProps } from './worker.ts';

/** Folders in the uploads and the lake. A worker may read, write and delete in those it owns. */
interface Access {
  uploads?: string[];
  reads?: string[];
  owns?: string[];
  sendsTo?: QueueName[];
  /** It tells users' programs of its results, through EventBridge. */
  hasEvents?: boolean;
}

const { tables, mapStates, mapData, runStates, runData, slices, integrityStates, aggregateStates, attempts, blocked } =
  LAKE_FOLDERS;
const { logStates, logPieces, evaluationStates } = LAKE_FOLDERS;
const tableFolders = (stage: TableStage): string[] => tablesOf(stage).map((name) => `${tables}${name}/`);

/** What shows that a day is published, and what it holds. */
const PUBLISHED = [integrityStates, aggregateStates, LAKE_FOLDERS.manifests, `${tables}runs/`, `${tables}points/`];

const ACCESS: Record<QueueName, Access> = {
  dispatch: {
    reads: [mapStates, runStates, logStates, evaluationStates, ...PUBLISHED],
    sendsTo: ['dispatch', 'map', 'preprocess', 'backfill'],
    hasEvents: true,
  },
  map: { uploads: ['maps/'], owns: [mapStates, mapData], sendsTo: ['dispatch', 'preprocess'], hasEvents: true },
  preprocess: {
    uploads: [...RUN_PREFIXES, LOGS_PREFIX],
    reads: [mapStates, mapData, ...PUBLISHED],
    owns: [runStates, runData, slices, logStates, logPieces],
    sendsTo: ['integrity', 'map'],
    hasEvents: true,
  },
  // It also does the jobs of the evaluate stage.
  integrity: {
    uploads: [AREAS_PREFIX, LOGS_PREFIX],
    reads: [runStates, slices, runData, mapStates, mapData, logStates, logPieces, ...PUBLISHED],
    owns: [
      ...[integrityStates, lakeKeys.manifests('integrity'), ...tableFolders('integrity')],
      ...[evaluationStates, lakeKeys.manifests('evaluate'), ...tableFolders('evaluate')],
    ],
    sendsTo: ['aggregate', 'preprocess', 'integrity', 'map'],
  },
  aggregate: {
    reads: [mapStates, mapData, runStates, slices, runData, ...PUBLISHED, `${tables}thresholds/`],
    owns: [aggregateStates, lakeKeys.manifests('aggregate'), ...tableFolders('aggregate')],
    sendsTo: ['preprocess', 'map', 'integrity'],
    hasEvents: true,
  },
  backfill: { sendsTo: [...STAGE_QUEUES] },
};

/**
 * At least twice the peak for a national map or a day at 100 Hz (docs/performance.md). 1769 MB buy one whole core,
 * and 3008 MB are the most that a new account may use.
 */
const MEMORY_MB: Record<StageQueue, number> = { map: 2048, preprocess: 3008, integrity: 2048, aggregate: 1769 };

/** The states of a deployment after which every function runs the same release. */
const DEPLOYED = ['CREATE_COMPLETE', 'UPDATE_COMPLETE', 'UPDATE_ROLLBACK_COMPLETE'];

interface PipelineProps {
  storage: Storage;
  lambdasFolder: string;
  options: ResolvedOptions;
}

export class Pipeline extends Construct {
  readonly workers: Record<QueueName, Worker>;

  constructor(scope: Construct, id: string, { storage, lambdasFolder, options }: PipelineProps) {
    super(scope, id);
    const { maxConcurrency, memoryMb } = options;
    const worker = (
      name: QueueName,
      own: Omit<WorkerProps, 'codeFolder' | 'maxConcurrency' | 'options'> & Partial<WorkerProps>,
    ): Worker =>
      new Worker(this, name, {
        codeFolder: join(lambdasFolder, name),
        maxConcurrency,
        options,
        ...own,
      });
    // One job to an invocation, since a job may need all of its time.
    const stage = (name: StageQueue, deliveryDelay?: Duration): Worker =>
      worker(name, {
        fifo: true,
        batchSize: 1,
        timeout: Duration.minutes(15),
        memoryMb: memoryMb ?? MEMORY_MB[name],
        deliveryDelay,
      });
    this.workers = {
      dispatch: worker('dispatch', { fifo: false, batchSize: 10, timeout: Duration.minutes(5), memoryMb: 1024 }),
      map: stage('map'),
      preprocess: stage('preprocess'),
      integrity: stage('integrity', Duration.seconds(INTEGRITY_DELAY)),
      aggregate: stage('aggregate'),
      // It mostly waits, and a message that it postpones counts as tried. Both figures are the limits that AWS sets.
      backfill: worker('backfill', {
        fifo: false,
        batchSize: 1,
        timeout: Duration.minutes(5),
        memoryMb: 256,
        maxConcurrency: 2,
        mostTries: 1000,
      }),
    };
    for (const name of QUEUE_NAMES) this.connect(this.workers[name], ACCESS[name], storage);
    const { dispatch, backfill } = this.workers;
    dispatch.allow(['s3:PutObject'], markersIn(storage.lake));
    backfill.allow(
      ['sqs:GetQueueAttributes'],
      STAGE_QUEUES.map((name) => this.workers[name].queue.queueArn),
    );
    this.catchUpAfterDeployment();
    Validations.of(this).acknowledge({
      id: 'AwsSolutions-IAM5',
      reason:
        'Keys are named for vehicles, runs and days, so each role has wildcards within the folders it uses. The actions for a VPC and for X-Ray take no resource.',
    });
  }

  private connect(worker: Worker, access: Access, storage: Storage): void {
    const { uploads, lake } = storage;
    worker.handler.addEnvironment('UPLOADS_BUCKET', uploads.bucketName).addEnvironment('LAKE_BUCKET', lake.bucketName);
    for (const name of access.sendsTo ?? []) {
      const { queue } = this.workers[name];
      worker.handler.addEnvironment(`${name.toUpperCase()}_QUEUE_URL`, queue.queueUrl);
      worker.allow(['sqs:SendMessage'], [queue.queueArn]);
    }
    if (worker === this.workers.backfill) return;

    // With a prefix condition, S3 would answer 403 for a missing key instead of 404.
    worker.allow(['s3:ListBucket'], [uploads.bucketArn, lake.bucketArn]);
    worker.allow(
      ['s3:GetObject'],
      [
        uploads.arnForObjects(SETTINGS_KEY),
        ...markersIn(lake),
        ...objectsIn(uploads, access.uploads ?? []),
        ...objectsIn(lake, access.reads ?? []),
      ],
    );
    const actions = ['s3:GetObject', 's3:PutObject', 's3:DeleteObject', 's3:AbortMultipartUpload'];
    worker.allow(actions, objectsIn(lake, [...(access.owns ?? []), attempts, blocked]));
    for (const statement of storage.keyStatements()) worker.handler.addToRolePolicy(statement);
    if (access.hasEvents)
      worker.allow(
        ['events:PutEvents'],
        [Stack.of(this).formatArn({ service: 'events', resource: 'event-bus/default' })],
      );
  }

  /** A new release may give other results, and adopted buckets may hold uploads that nothing has seen. */
  private catchUpAfterDeployment(): void {
    new Rule(this, 'Deployed', {
      eventPattern: {
        source: ['aws.cloudformation'],
        detailType: ['CloudFormation Stack Status Change'],
        detail: { 'stack-id': [Stack.of(this).stackId], 'status-details': { status: DEPLOYED } },
      },
      targets: [new SqsQueue(this.workers.dispatch.queue)],
    });
  }
}
