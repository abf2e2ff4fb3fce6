import { aggregateStage } from '../shared/pipeline/stages/aggregate.ts';
import { awsContext } from './aws-context.ts';
import { stageHandler } from './handlers.ts';

export const handler = stageHandler('aggregate', aggregateStage, awsContext());
