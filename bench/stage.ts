// Runs one job in a process of its own, as a Lambda would.
import type { Job } from '../shared/pipeline/jobs.ts';
import { runJob } from '../shared/pipeline/stages/run-job.ts';
import { localContext } from '../shared/runtime/local/batch.ts';

const [uploads, lake, job] = process.argv.slice(2);
const outcome = await runJob(localContext({ uploads, lake }), JSON.parse(job) as Job);
if (outcome.result !== 'done') throw new Error(JSON.stringify(outcome));
