import type { Stage } from '../shared/pipeline/run-stage.ts';
import { logStage } from '../shared/pipeline/stages/log.ts';
import { preprocessStage } from '../shared/pipeline/stages/preprocess.ts';
import { awsContext } from './aws-context.ts';
import { stageHandler } from './handlers.ts';

export const handler = stageHandler('preprocess', preprocessStage, awsContext(), logStage as Stage);
