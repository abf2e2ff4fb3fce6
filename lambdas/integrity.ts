import type { Stage } from '../shared/pipeline/run-stage.ts';
import { evaluateStage } from '../shared/pipeline/stages/evaluate.ts';
import { integrityStage } from '../shared/pipeline/stages/integrity.ts';
import { awsContext } from './aws-context.ts';
import { stageHandler } from './handlers.ts';

export const handler = stageHandler('integrity', integrityStage, awsContext(), evaluateStage as Stage);
