import { awsContext } from './aws-context.ts';
import { backfillHandler } from './handlers.ts';

export const handler = backfillHandler(awsContext());
