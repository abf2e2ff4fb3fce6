import { integrityStage } from '../shared/pipeline/stages/integrity.ts';
import { awsContext } from './aws-context.ts';
import { stageHandler } from './handlers.ts';

export const handler = stageHandler('integrity', integrityStage, awsContext());
