import type { ObjectStore } from '../../lake/object-store.ts';
import type { SqlEngine } from '../../lake/sql/engine.ts';
import type { Selection } from '../../lake/sql/selection.ts';
import { VERIFIED } from '../../method/checks/integrity.ts';
import { decodeFlags } from '../../model/checks.ts';
import type { Finding, Stretch } from './finding.ts';
import type { RunPoints } from './run-points.ts';
import { stretchOf } from './stretches.ts';

export class Explainer {
  static async open(_engine: SqlEngine, _lake: ObjectStore, _selection: Selection): Promise<Explainer> {
    return new Explainer();
  }

  /** The costliest finding first. */
  async explain(run: RunPoints): Promise<Finding[]> {
    const stretches: Stretch[] = [];
    let mask = 0;
    for (let from = 0, to = 1; from < run.length; from = to++) {
      if (run.status[from] === VERIFIED) continue;
      while (to < run.length && run.status[to] !== VERIFIED) to++;
      for (let i = from; i < to; i++) mask |= run.integrity[i] | run.missing[i];
      stretches.push(stretchOf(run, from, to));
    }
    if (stretches.length === 0) return [];
    const points = stretches.reduce((sum, stretch) => sum + stretch.points, 0);
    const [from, to] = [stretches[0].from, stretches[stretches.length - 1].to];
    const words = { evidence: 'These points are rejected.', remedy: 'Look at their errors.' };
    return [{ cause: 'unknown', points, from, to, checks: decodeFlags(mask), ...words, stretches }];
  }
}
