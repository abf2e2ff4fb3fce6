import { Duration, RemovalPolicy, Stack, Validations } from 'aws-cdk-lib';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { type IKey, Key } from 'aws-cdk-lib/aws-kms';
import {
  BlockPublicAccess,
  Bucket,
  BucketEncryption,
  BucketNotificationDestinationType,
  type CfnBucket,
  EventType,
  type IBucket,
  type LifecycleRule,
} from 'aws-cdk-lib/aws-s3';
import type { Queue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { LAKE_MARKER_KEY, MARKER_COPY_KEY, WORK_FOLDER } from '../shared/lake/layout.ts';
import type { ResolvedOptions } from './options.ts';

export const QUERY_RESULTS_FOLDER = 'athena-results/';

const UPLOAD_EVENTS = [EventType.OBJECT_CREATED, EventType.OBJECT_REMOVED, EventType.OBJECT_RESTORE_COMPLETED];

export const objectsIn = (bucket: IBucket, folders: string[]): string[] =>
  folders.map((folder) => bucket.arnForObjects(`${folder}*`));

export const markersIn = (lake: IBucket): string[] =>
  [LAKE_MARKER_KEY, MARKER_COPY_KEY].map((key) => lake.arnForObjects(key));

export class Storage extends Construct {
  readonly uploads: IBucket;
  readonly lake: IBucket;
  readonly key: IKey | undefined;

  constructor(scope: Construct, id: string, options: ResolvedOptions) {
    super(scope, id);
    this.key = options.kmsKeyArn === undefined ? undefined : Key.fromKeyArn(this, 'Key', options.kmsKeyArn);
    const keepVersions = (days: number, prefix?: string): LifecycleRule => ({
      prefix,
      noncurrentVersionExpiration: Duration.days(days),
      expiredObjectDeleteMarker: true,
    });
    this.uploads = this.bucket('Uploads', options.uploadsBucketName, [keepVersions(options.keepVersionsDays)]);
    // S3 versions a bucket as a whole. Where two rules cover a key, the shorter time applies.
    this.lake = this.bucket('Lake', options.lakeBucketName, [
      { prefix: QUERY_RESULTS_FOLDER, expiration: Duration.days(7), noncurrentVersionExpiration: Duration.days(1) },
      keepVersions(options.keepTableVersionsDays),
      keepVersions(1, WORK_FOLDER),
    ]);
    Validations.of(this).acknowledge({
      id: 'AwsSolutions-S1',
      reason: 'Both buckets are versioned. Auditing reads is left to the account’s trail.',
    });
  }

  /** What anyone who reads or writes objects needs besides S3's permissions. Writing in parts also decrypts. */
  keyStatements(): PolicyStatement[] {
    if (!this.key) return [];
    const conditions = { StringEquals: { 'kms:ViaService': `s3.${Stack.of(this).region}.amazonaws.com` } };
    return [
      new PolicyStatement({
        actions: ['kms:Decrypt', 'kms:GenerateDataKey'],
        resources: [this.key.keyArn],
        conditions,
      }),
    ];
  }

  notify(queue: Queue): void {
    const { policyDependable } = queue.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('s3.amazonaws.com')],
        actions: ['sqs:SendMessage'],
        resources: [queue.queueArn],
        // Naming the bucket would be circular, since S3 tests this permission as the bucket is made.
        conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(this).account } },
      }),
    );
    if (this.uploads instanceof Bucket) {
      // Set on the bucket itself: CDK's own way adds a function that may change the notifications of buckets.
      const bucket = this.uploads.node.defaultChild as CfnBucket;
      bucket.notificationConfiguration = {
        queueConfigurations: UPLOAD_EVENTS.map((event) => ({ event, queue: queue.queueArn })),
      };
      if (policyDependable) bucket.node.addDependency(policyDependable);
      return;
    }
    // For a bucket that the stack does not own, that function is the only way. It keeps the bucket's other notifications.
    const destination = {
      type: BucketNotificationDestinationType.QUEUE,
      arn: queue.queueArn,
      dependencies: policyDependable && [policyDependable],
    };
    for (const event of UPLOAD_EVENTS) this.uploads.addEventNotification(event, { bind: () => destination });
    const helper = Stack.of(this).node.children.find(({ node }) => node.id.startsWith('BucketNotificationsHandler'));
    Validations.of(helper ?? this).acknowledge({
      id: 'AwsSolutions-IAM4[Policy::arn:<AWS::Partition>:iam::aws:policy/service-role/AWSLambdaBasicExecutionRole]',
      reason: 'CDK gives its own function this policy, which only lets it log.',
    });
  }

  /** An existing bucket keeps its own settings. */
  private bucket(id: string, existingName: string | undefined, rules: LifecycleRule[]): IBucket {
    if (existingName !== undefined) return Bucket.fromBucketName(this, id, existingName);
    return new Bucket(this, id, {
      versioned: true,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      ...(this.key
        ? { encryption: BucketEncryption.KMS, encryptionKey: this.key, bucketKeyEnabled: true }
        : { encryption: BucketEncryption.S3_MANAGED }),
      enforceSSL: true,
      removalPolicy: RemovalPolicy.RETAIN,
      lifecycleRules: [{ abortIncompleteMultipartUploadAfter: Duration.days(7) }, ...rules],
    });
  }
}
