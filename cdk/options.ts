import { isDay } from '../shared/base/operating-day.ts';

/** What can be chosen for a stack, as properties of the construct or as options of the app. */
export interface StackOptions {
  /** The first operating day that Athena shows, YYYY-MM-DD. Default: 2018-01-01. */
  firstDay?: string;
  /** An address to subscribe to the alarms. */
  alarmEmail?: string;
  /** How many instances of each function may run at once, 2 to 1000. Default: 10. */
  maxConcurrency?: number;
  /** Memory of each stage (MB). Default: for each its own, 1769 to 3008. */
  memoryMb?: number;
  /** Athena cancels a query that scans more (GB). Default: 100. */
  scanLimitGb?: number;
  /** Days for which a replaced or deleted upload can be restored. Default: 90. */
  keepVersionsDays?: number;
  /** Days for which a replaced or deleted table file can be restored. Default: 30. */
  keepTableVersionsDays?: number;
  /** A bucket to use for the uploads, instead of making one. */
  uploadsBucketName?: string;
  /** A bucket to use for the lake, instead of making one. */
  lakeBucketName?: string;
  /** Your own KMS key for the buckets and Athena's results. Default: S3's keys. */
  kmsKeyArn?: string;
  /** Run the functions in these subnets of a VPC. Give `securityGroupIds` too. */
  subnetIds?: string[];
  securityGroupIds?: string[];
  /** Trace the functions' invocations with X-Ray. Default: false. */
  tracing?: boolean;
}

export const OPTION_KINDS = {
  firstDay: 'text',
  alarmEmail: 'text',
  maxConcurrency: 'number',
  memoryMb: 'number',
  scanLimitGb: 'number',
  keepVersionsDays: 'number',
  keepTableVersionsDays: 'number',
  uploadsBucketName: 'text',
  lakeBucketName: 'text',
  kmsKeyArn: 'text',
  subnetIds: 'list',
  securityGroupIds: 'list',
  tracing: 'flag',
} satisfies Record<keyof StackOptions, string>;

type Defaulted = 'firstDay' | 'maxConcurrency' | 'scanLimitGb' | 'keepVersionsDays' | 'keepTableVersionsDays';
export type ResolvedOptions = StackOptions & Required<Pick<StackOptions, Defaulted>>;

/** The options with their defaults, or an error that names a wrong one. */
export function resolveOptions(options: StackOptions): ResolvedOptions {
  const { firstDay = '2018-01-01', maxConcurrency = 10, memoryMb, scanLimitGb = 100 } = options;
  const { keepVersionsDays = 90, keepTableVersionsDays = 30 } = options;
  if (!isDay(firstDay)) throw new Error(`firstDay is "${firstDay}". Give a day as YYYY-MM-DD.`);
  requireInteger('maxConcurrency', maxConcurrency, 2, 1000);
  if (memoryMb !== undefined) requireInteger('memoryMb', memoryMb, 512, 10_240);
  requireInteger('scanLimitGb', scanLimitGb, 1, 1_000_000);
  requireInteger('keepVersionsDays', keepVersionsDays, 1, 36_500);
  requireInteger('keepTableVersionsDays', keepTableVersionsDays, 1, 36_500);
  if (Boolean(options.subnetIds?.length) !== Boolean(options.securityGroupIds?.length))
    throw new Error('Give both subnetIds and securityGroupIds, or neither.');
  if (options.uploadsBucketName !== undefined && options.uploadsBucketName === options.lakeBucketName)
    throw new Error('The uploads and the lake need a bucket each, or every result would count as an upload.');
  return { ...options, firstDay, maxConcurrency, scanLimitGb, keepVersionsDays, keepTableVersionsDays };
}

function requireInteger(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new Error(`${name} is ${value}. Give a whole number from ${least} to ${most}.`);
}
