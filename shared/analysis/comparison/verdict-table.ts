// The verdicts as a table, for the terminal and the page alike.
import type { SystemComparison } from './compare.ts';
import type { AreaVerdict, VerdictWord } from './verdicts.ts';

export interface VerdictRow {
  requirement: string;
  /** Empty if no system has a verdict. */
  area: string;
  /** For each system. */
  cells: { word: VerdictWord | 'not measured'; verdict?: AreaVerdict }[];
}

export function verdictRows({ scope, requirements, verdicts }: SystemComparison): VerdictRow[] {
  return requirements.flatMap(({ id }) => {
    const own = verdicts.filter(({ requirement }) => requirement === id);
    const areas = own.length > 0 ? [...new Set(own.map(({ area }) => area))].sort() : [''];
    return areas.map((area) => ({
      requirement: id,
      area,
      cells: scope.systems.map((system) => {
        const verdict = own.find((other) => other.system === system && other.area === area);
        return { word: verdict?.verdict ?? 'not measured', verdict };
      }),
    }));
  });
}

/** Such as "3 met, 1 not met". */
export function countedVerdicts(verdicts: AreaVerdict[]): string {
  const counts = (['met', 'undecided', 'not met'] as const).flatMap((word) => {
    const { length } = verdicts.filter(({ verdict }) => verdict === word);
    return length > 0 ? `${length} ${word}` : [];
  });
  return counts.join(', ') || 'nothing measured';
}
