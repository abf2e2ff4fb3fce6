import { formatInstant } from '../../base/wording.ts';
import { VERIFIED } from '../../method/checks/integrity.ts';
import type { Stretch } from './finding.ts';
import type { RunPoints } from './run-points.ts';

export function stretchOf(run: RunPoints, fromRow: number, toRow: number): Stretch {
  let points = 0;
  for (let i = fromRow; i < toRow; i++) if (run.status[i] !== VERIFIED) points++;
  const middle = (fromRow + toRow) >> 1;
  return {
    from: formatInstant(run.epochUs[fromRow]),
    to: formatInstant(run.epochUs[toRow - 1]),
    points,
    fromRow,
    toRow,
    fromKilometrage: run.kilometrage[fromRow],
    toKilometrage: run.kilometrage[toRow - 1],
    edgeId: run.edgeIds[run.edge[middle]],
    edgePosition: run.edgePosition[middle],
    latitude: run.latitude[middle],
    longitude: run.longitude[middle],
  };
}
