import type { SqlEngine } from '../../lake/sql/engine.ts';
import type { Requirement } from './requirements.ts';
import { type ComparisonOptions, type Scope, scopeOf } from './scope.ts';
import { distributionsOf, type ErrorDistribution } from './side-by-side.ts';
import { type AreaVerdict, judgeRequirement, type NotMeasured } from './verdicts.ts';

export interface Comparison {
  scope: Scope;
  requirements: Requirement[];
  verdicts: AreaVerdict[];
  notMeasured: NotMeasured[];
  distributions: ErrorDistribution[];
}

/** A verdict is on all of a system's time. On the shared time alone, one system's outage would hide another's errors. */
export async function compareSystems(
  engine: SqlEngine,
  requirements: Requirement[],
  options: ComparisonOptions = {},
): Promise<Comparison> {
  const scope = await scopeOf(engine, options);
  const judged = [];
  for (const requirement of requirements) judged.push(await judgeRequirement(engine, scope, requirement));
  return {
    scope,
    requirements,
    verdicts: judged.flatMap(({ verdicts }) => verdicts),
    notMeasured: judged.flatMap(({ notMeasured }) => notMeasured),
    distributions: await distributionsOf(engine, scope),
  };
}
