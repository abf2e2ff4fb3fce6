import type { SqlEngine } from '../../lake/sql/engine.ts';
import type { LogStatus } from '../../pipeline/status/log-status.ts';
import type { Requirement } from './requirements.ts';
import { type ComparisonOptions, type Scope, scopeOf } from './scope.ts';
import { distributionsOf, type ErrorDistribution } from './side-by-side.ts';
import { type UnreadLog, unreadLogsOf, withheldFor } from './unread-logs.ts';
import { type AreaVerdict, judgeRequirement, type NotMeasured } from './verdicts.ts';

export interface SystemComparison {
  scope: Scope;
  requirements: Requirement[];
  verdicts: AreaVerdict[];
  notMeasured: NotMeasured[];
  distributions: ErrorDistribution[];
  unreadLogs: UnreadLog[];
}

/** A verdict is on all of a system's time. On the shared time alone, one system's outage would hide another's errors. */
export async function compareSystems(
  engine: SqlEngine,
  requirements: Requirement[],
  options: ComparisonOptions = {},
  logs: LogStatus[] = [],
): Promise<SystemComparison> {
  const scope = await scopeOf(engine, options);
  const unreadLogs = unreadLogsOf(logs, options);
  const judged = [];
  for (const requirement of requirements) judged.push(await judgeRequirement(engine, scope, requirement));
  return {
    scope,
    requirements,
    verdicts: judged.flatMap(({ verdicts }) => verdicts).map((verdict) => withheldFor(unreadLogs, verdict)),
    notMeasured: judged.flatMap(({ notMeasured }) => notMeasured),
    distributions: await distributionsOf(engine, scope),
    unreadLogs,
  };
}
