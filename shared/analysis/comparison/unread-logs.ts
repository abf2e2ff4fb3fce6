// Logs that are not in the tables. One of them may hold just the time in which its system fails.
import { logName } from '../../lake/layout.ts';
import type { LogStatus } from '../../pipeline/status/log-status.ts';
import type { ComparisonOptions } from './scope.ts';
import type { AreaVerdict } from './verdicts.ts';

export interface UnreadLog {
  system: string;
  log: string;
  status: LogStatus['status'];
}

/** None counts if the options name the runs to judge. Those then count in full, whether they have a log or not. */
export function unreadLogsOf(logs: LogStatus[], options: ComparisonOptions): UnreadLog[] {
  const { systems, vehicle, from, to, run, withinRuns } = options;
  if (run !== undefined || (from !== undefined && to !== undefined)) return [];
  return logs
    .filter(({ status }) => status !== 'done' && !(withinRuns && status === 'waiting'))
    .filter((log) => systems?.some((name) => name.normalize() === log.system) ?? true)
    .filter((log) => log.vehicle === (vehicle?.normalize() ?? log.vehicle))
    .map((log) => ({ system: log.system, log: logName(log), status: log.status }));
}

export function withheldFor(unread: UnreadLog[], verdict: AreaVerdict): AreaVerdict {
  const own = unread.find(({ system }) => system === verdict.system);
  if (!own || verdict.verdict !== 'met') return verdict;
  const explanation = `It is met so far, but the log ${own.log} is not judged (${own.status}). See "railtruth status", or choose the days with --from and --to.`;
  return { ...verdict, verdict: 'undecided', explanation };
}
