import { Duration, Stack } from 'aws-cdk-lib';
import { Alarm, AlarmStatusWidget, Dashboard, GraphWidget, Metric, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Construct } from 'constructs';
import type { Worker } from './worker.ts';

/** Longer than a stage's message stays hidden, so that one retry raises no alarm. */
const STUCK_AFTER = Duration.hours(2);

/** A backfill is meant to wait, but SQS drops a message after 14 days. */
const BACKFILL_STUCK_AFTER = Duration.days(10);

interface MonitoringProps {
  workers: Record<string, Worker>;
  alarmEmail?: string;
}

export class Monitoring extends Construct {
  readonly topic: Topic;

  constructor(scope: Construct, id: string, { workers, alarmEmail }: MonitoringProps) {
    super(scope, id);
    const { stackName, account } = Stack.of(this);
    this.topic = new Topic(this, 'Alarms', { enforceSSL: true });
    // The TLS rule replaces the default policy, which would have let CloudWatch publish.
    this.topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [this.topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': account } },
      }),
    );
    if (alarmEmail) this.topic.addSubscription(new EmailSubscription(alarmEmail));

    const count = (metricName: string): Metric =>
      new Metric({ namespace: 'railtruth', metricName, dimensionsMap: { service: stackName }, statistic: 'Sum' });
    const refused = count('RefusedUploads');
    const waiting = ({ queue }: Worker): Metric => queue.metricApproximateNumberOfMessagesVisible();
    const age = ({ queue }: Worker): Metric => queue.metricApproximateAgeOfOldestMessage();
    const dead = ({ deadLetters }: Worker): Metric => deadLetters.metricApproximateNumberOfMessagesVisible();
    const alarms = [
      this.alarm('Refused', refused, 1, `An upload was refused. Run: railtruth status --stack ${stackName}`),
      this.alarm(
        'Damaged',
        count('DamagedTables'),
        1,
        `A table is damaged. Run: railtruth verify --stack ${stackName}`,
      ),
      ...Object.entries(workers).flatMap(([name, worker]) => [
        this.alarm(
          `${name}Dead`,
          dead(worker),
          1,
          `A ${name} job failed for good. Run: railtruth status --stack ${stackName}`,
        ),
        this.alarm(
          `${name}Stuck`,
          age(worker),
          (name === 'backfill' ? BACKFILL_STUCK_AFTER : STUCK_AFTER).toSeconds(),
          `The ${name} queue is stuck. See its log.`,
        ),
        this.alarm(
          `${name}Throttled`,
          worker.handler.metricThrottles(),
          1,
          `Lambda throttled the ${name} function. Raise the account's quota of concurrent executions, or lower maxConcurrency.`,
        ),
      ]),
    ];

    const graph = (title: string, metric: (worker: Worker) => Metric): GraphWidget =>
      new GraphWidget({
        title,
        left: Object.entries(workers).map(([label, worker]) => metric(worker).with({ label })),
      });
    new Dashboard(this, 'Dashboard', {
      widgets: [
        [new AlarmStatusWidget({ alarms, width: 24 })],
        [
          new GraphWidget({ title: 'Samples', left: [count('Samples')], width: 12 }),
          new GraphWidget({ title: 'Refused uploads', left: [refused], width: 12 }),
        ],
        [
          graph('Waiting jobs', waiting),
          graph('Oldest job (s)', age),
          graph('Dead letters', dead),
          graph('Longest job (ms)', ({ handler }) => handler.metricDuration({ statistic: 'Maximum' })),
        ],
      ],
    });
  }

  private alarm(id: string, metric: Metric, threshold: number, alarmDescription: string): Alarm {
    const treatMissingData = TreatMissingData.NOT_BREACHING;
    const alarm = new Alarm(this, id, { metric, threshold, alarmDescription, evaluationPeriods: 1, treatMissingData });
    alarm.addAlarmAction(new SnsAction(this.topic));
    return alarm;
  }
}
