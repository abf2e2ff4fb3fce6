import { formatInstant } from '../../base/wording.ts';
import { VERIFIED } from '../../method/checks/integrity.ts';
import { decodeFlags } from '../../model/checks.ts';
import type { Diagnosis } from './evidence/inquiry.ts';
import type { Finding, RejectedStretch } from './finding.ts';
import type { RunPoints } from './run-points.ts';

/** A stretch goes on across verified points for up to so many µs. */
const LONGEST_BREAK = 3e6;

/** `rows` are rejected, and ascend. */
export function findingOf(run: RunPoints, rows: number[], { cause, evidence, remedy, ...size }: Diagnosis): Finding {
  const stretches: RejectedStretch[] = [];
  for (let first = 0, next = 1; first < rows.length; first = next++) {
    while (next < rows.length && goesOn(run, rows[next - 1], rows[next])) next++;
    stretches.push(stretchOf(run, rows.slice(first, next)));
  }
  let mask = 0;
  for (const row of rows) mask |= run.integrity[row] | (cause === 'missing-data' ? run.missing[row] : 0);
  const [from, to] = [stretches[0].from, stretches[stretches.length - 1].to];
  return { cause, points: rows.length, from, to, checks: decodeFlags(mask), evidence, remedy, ...size, stretches };
}

function goesOn({ epochUs, status }: RunPoints, row: number, next: number): boolean {
  if (next === row + 1) return true;
  return (
    epochUs[next] - epochUs[row] <= LONGEST_BREAK && status.subarray(row + 1, next).every((own) => own === VERIFIED)
  );
}

function stretchOf(run: RunPoints, rows: number[]): RejectedStretch {
  const [first, middle, last] = [rows[0], rows[rows.length >> 1], rows[rows.length - 1]];
  return {
    from: formatInstant(run.epochUs[first]),
    to: formatInstant(run.epochUs[last]),
    points: rows.length,
    fromRow: first,
    toRow: last + 1,
    fromKilometrage: run.kilometrage[first],
    toKilometrage: run.kilometrage[last],
    edgeId: run.edgeIds[run.edge[middle]],
    edgePosition: run.edgePosition[middle],
    latitude: run.latitude[middle],
    longitude: run.longitude[middle],
  };
}
