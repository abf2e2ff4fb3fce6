// Runs one job in a process of its own, as a Lambda would.
import { localContext } from '../shared/local/batch.ts';
import type { Job } from '../shared/stages/jobs.ts';
import { runJob } from '../shared/stages/run-job.ts';

const [uploads, lake, job] = process.argv.slice(2);
const outcome = await runJob(localContext({ uploads, lake }), JSON.parse(job) as Job);
if (outcome.result !== 'done') throw new Error(JSON.stringify(outcome));
