import { compileMap } from '../shared/stages/compile-map.ts';
import { awsContext } from './aws-context.ts';
import { stageHandler } from './handlers.ts';

export const handler = stageHandler('map', compileMap, awsContext());
