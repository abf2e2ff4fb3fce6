import { preprocess } from '../shared/pipeline/stages/preprocess.ts';
import { awsContext } from './aws-context.ts';
import { stageHandler } from './handlers.ts';

export const handler = stageHandler('preprocess', preprocess, awsContext());
