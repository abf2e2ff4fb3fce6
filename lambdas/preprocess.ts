import { preprocessStage } from '../shared/pipeline/stages/preprocess.ts';
import { awsContext } from './aws-context.ts';
import { stageHandler } from './handlers.ts';

export const handler = stageHandler('preprocess', preprocessStage, awsContext());
