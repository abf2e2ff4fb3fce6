import { Duration, RemovalPolicy, Stack, Validations } from 'aws-cdk-lib';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket } from 'aws-cdk-lib/aws-s3';
import type { Queue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';

export const QUERY_RESULTS_FOLDER = 'athena-results/';

export class Storage extends Construct {
  readonly uploads: Bucket;
  readonly lake: Bucket;

  constructor(scope: Construct, id: string) {
    super(scope, id);
    this.uploads = this.privateBucket('Uploads', true);
    this.lake = this.privateBucket('Lake', false);
    this.lake.addLifecycleRule({ prefix: QUERY_RESULTS_FOLDER, expiration: Duration.days(7) });
    Validations.of(this).acknowledge({
      id: 'AwsSolutions-S1',
      reason: 'Uploads are versioned and the lake is derived from them. Auditing reads is left to the account’s trail.',
    });
  }

  /** Set on the bucket itself: CDK's own way adds a function that may change the notifications of buckets. */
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
    const bucket = this.uploads.node.defaultChild as CfnBucket;
    const events = ['s3:ObjectCreated:*', 's3:ObjectRemoved:*'];
    bucket.notificationConfiguration = {
      queueConfigurations: events.map((event) => ({ event, queue: queue.queueArn })),
    };
    if (policyDependable) bucket.node.addDependency(policyDependable);
  }

  private privateBucket(id: string, versioned: boolean): Bucket {
    return new Bucket(this, id, {
      versioned,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      removalPolicy: RemovalPolicy.RETAIN,
      lifecycleRules: [{ abortIncompleteMultipartUploadAfter: Duration.days(7) }],
    });
  }
}
