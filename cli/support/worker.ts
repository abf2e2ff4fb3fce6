// The entry point of the other threads of a local run.
import { parentPort, workerData } from 'node:worker_threads';
import { type Batch, type Folders, localContext, workOn } from '../../shared/runtime/local/batch.ts';

const context = localContext(workerData as Folders);

parentPort?.on('message', (batch: Batch) => void workOn(context, batch, (reports) => parentPort?.postMessage(reports)));

// The main thread may still be compiling a map, so there is time for loading what the runs will need.
void import('../../shared/pipeline/stages/preprocess.ts');
