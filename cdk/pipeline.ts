import { join } from 'node:path';
import { Duration, Validations } from 'aws-cdk-lib';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { LAKE_FOLDERS, LAKE_MARKER_KEY } from '../shared/lake/layout.ts';
import { tablesOf } from '../shared/model/tables.ts';
import { RUN_PREFIXES, SETTINGS_KEY } from '../shared/model/uploads.ts';
import { INTEGRITY_DELAY, type StageName } from '../shared/pipeline/jobs.ts';
import { Worker, type WorkerProps } from './worker.ts';

export type WorkerName = 'dispatch' | StageName;

/** Folders in the uploads and the lake. A worker may read, write and delete in those it owns. */
interface Access {
  uploads?: string[];
  reads?: string[];
  owns?: string[];
  sendsTo?: StageName[];
}

const { tables, mapStates, mapData, runStates, runData, slices, integrityStates, aggregateStates } = LAKE_FOLDERS;
const tableFolders = (stage: 'integrity' | 'aggregate'): string[] => tablesOf(stage).map((name) => `${tables}${name}/`);

const ACCESS: Record<WorkerName, Access> = {
  dispatch: { sendsTo: ['map', 'preprocess', 'integrity'] },
  map: { uploads: ['maps/'], owns: [mapStates, mapData], sendsTo: ['preprocess'] },
  preprocess: {
    uploads: RUN_PREFIXES,
    reads: [mapStates, mapData],
    owns: [runStates, runData, slices],
    sendsTo: ['integrity', 'map'],
  },
  integrity: {
    reads: [runStates, slices, runData, `${tables}runs/`],
    owns: [integrityStates, ...tableFolders('integrity')],
    sendsTo: ['aggregate', 'preprocess'],
  },
  aggregate: {
    reads: [mapStates, mapData, runStates, slices, runData, integrityStates, `${tables}points/`],
    owns: [aggregateStates, ...tableFolders('aggregate')],
    sendsTo: ['preprocess', 'map'],
  },
};

/**
 * At least twice the peak for a national map or a day at 100 Hz (docs/performance.md). 1769 MB buy one whole core,
 * and 3008 MB are the most that a new account may use.
 */
const MEMORY_MB: Record<StageName, number> = { map: 2048, preprocess: 3008, integrity: 2048, aggregate: 1769 };

export const objectsIn = (bucket: IBucket, folders: string[]): string[] =>
  folders.map((folder) => bucket.arnForObjects(`${folder}*`));

interface PipelineProps {
  uploads: IBucket;
  lake: IBucket;
  lambdasFolder: string;
  maxConcurrency: number;
  memoryMb: number | undefined;
}

export class Pipeline extends Construct {
  readonly workers: Record<WorkerName, Worker>;

  constructor(scope: Construct, id: string, props: PipelineProps) {
    super(scope, id);
    const { lambdasFolder, maxConcurrency, memoryMb } = props;
    const worker = (name: WorkerName, own: Omit<WorkerProps, 'codeFolder' | 'maxConcurrency'>): Worker =>
      new Worker(this, name, { codeFolder: join(lambdasFolder, name), maxConcurrency, ...own });
    // One job to an invocation, since a job may need all of its time.
    const stage = (name: StageName, deliveryDelay?: Duration): Worker =>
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
    };
    for (const name of Object.keys(ACCESS) as WorkerName[]) this.connect(this.workers[name], ACCESS[name], props);
    this.workers.dispatch.allow(['s3:PutObject'], [props.lake.arnForObjects(LAKE_MARKER_KEY)]);
    Validations.of(this).acknowledge({
      id: 'AwsSolutions-IAM5',
      reason: 'Keys are named for vehicles, runs and days, so each role has wildcards within the folders it uses.',
    });
  }

  private connect(worker: Worker, access: Access, { uploads, lake }: PipelineProps): void {
    worker.handler.addEnvironment('UPLOADS_BUCKET', uploads.bucketName).addEnvironment('LAKE_BUCKET', lake.bucketName);
    // With a prefix condition, S3 would answer 403 for a missing key instead of 404.
    worker.allow(['s3:ListBucket'], [uploads.bucketArn, lake.bucketArn]);
    worker.allow(
      ['s3:GetObject'],
      [
        uploads.arnForObjects(SETTINGS_KEY),
        lake.arnForObjects(LAKE_MARKER_KEY),
        ...objectsIn(uploads, access.uploads ?? []),
        ...objectsIn(lake, access.reads ?? []),
      ],
    );
    if (access.owns) {
      const actions = ['s3:GetObject', 's3:PutObject', 's3:DeleteObject', 's3:AbortMultipartUpload'];
      worker.allow(actions, objectsIn(lake, access.owns));
    }
    for (const stage of access.sendsTo ?? []) {
      const { queue } = this.workers[stage];
      worker.handler.addEnvironment(`${stage.toUpperCase()}_QUEUE_URL`, queue.queueUrl);
      worker.allow(['sqs:SendMessage'], [queue.queueArn]);
    }
  }
}
