// What the receiver says of its own positions. Without satellites they drift, so they cannot show where the track lies.
import { countOf, formatCount } from '../../../base/wording.ts';
import { DEAD_RECKONING, FIX_KIND_BY_CODE, fixCodeOf, LACKS_SATELLITES } from '../../../model/fix-kinds.ts';
import type { Diagnosis, Inquiry } from '../evidence/inquiry.ts';
import { countIn, type StepSpan } from '../evidence/spans.ts';
import type { Cause } from '../finding.ts';
import type { RunPoints } from '../run-points.ts';

/** From this share of the points or steps without satellites, their lack is the likely cause. */
const MOSTLY = 0.5;

/** The causes that are inferred from the positions. */
const FROM_POSITIONS: Cause[] = ['position-fault', 'along-track-shift', 'wrong-track', 'unknown'];

export const lacksSatellites = (run: RunPoints, row: number): boolean => LACKS_SATELLITES[run.fixKind[row]] === 1;

export function isDeadReckoned({ run, seconds }: Inquiry, span: StepSpan): boolean {
  return countIn(span, (step) => lacksSatellites(run, seconds.lastRow[step])) >= MOSTLY * (span.to - span.from);
}

/** Adds to the diagnosis of `rows` how many of them had no satellites, where that matters. */
export function withDeadReckoning(run: RunPoints, rows: number[], diagnosis: Diagnosis): Diagnosis {
  const reckoned = rows.filter((row) => lacksSatellites(run, row));
  if (reckoned.length === 0 || !FROM_POSITIONS.includes(diagnosis.cause)) return diagnosis;
  const isAllReckoning = reckoned.every((row) => run.fixKind[row] === fixCodeOf(DEAD_RECKONING));
  const report = isAllReckoning ? 'dead reckoning' : 'no fix from satellites';
  const evidence = `${diagnosis.evidence} The receiver reports ${report} for ${formatCount(reckoned.length)} of the ${countOf(rows.length, 'point')}.`;
  if (diagnosis.cause !== 'position-fault' || reckoned.length < MOSTLY * rows.length) return { ...diagnosis, evidence };
  const remedy =
    'Without satellites, as in a tunnel, a position drifts. Upload a post-processed INS solution. To verify no such point, list its kind of fix in refusedFixKinds in settings.json.';
  return { ...diagnosis, evidence, remedy };
}

export function diagnoseRefusedFixes(run: RunPoints, rows: number[]): Diagnosis {
  const kinds = [...new Set(rows.map((row) => FIX_KIND_BY_CODE[run.fixKind[row]]))];
  return {
    cause: 'missing-data',
    evidence: `No check fails, but refusedFixKinds lists their kind of fix: ${kinds.join(', ')}.`,
    remedy: 'None is needed. To verify such points, take their kind out of refusedFixKinds in settings.json.',
  };
}
