import { awsContext } from './aws-context.ts';
import { backfillHandler, dispatchHandler } from './handlers.ts';

export const handler = (process.env.WORKER === 'backfill' ? backfillHandler : dispatchHandler)(awsContext());
