import { awsContext } from './aws-context.ts';
import { dispatchHandler } from './handlers.ts';

export const handler = dispatchHandler(awsContext());
