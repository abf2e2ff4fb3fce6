import { mapStage } from '../shared/pipeline/stages/map.ts';
import { awsContext } from './aws-context.ts';
import { stageHandler } from './handlers.ts';

export const handler = stageHandler('map', mapStage, awsContext());
