import type { ObjectStore } from '../../lake/object-store.ts';
import type { SqlEngine } from '../../lake/sql/engine.ts';
import type { Selection } from '../../lake/sql/selection.ts';
import { readRunState } from '../../lake/state.ts';
import { VERIFIED } from '../../method/checks/integrity.ts';
import { explainAttitude } from './causes/attitude-faults.ts';
import { diagnoseMissingBounds, diagnoseWideBounds, spreadOverFailedBounds } from './causes/bounds.ts';
import { explainCurveShifts } from './causes/curve-shifts.ts';
import { withDeadReckoning } from './causes/dead-reckoning.ts';
import { explainDrifts } from './causes/drifts.ts';
import { diagnoseMapOffset, explainMapOffset } from './causes/map-offset.ts';
import { explainOffsets } from './causes/offsets.ts';
import { type Describe, Remainder } from './causes/remainder.ts';
import { explainPauses, explainSlips } from './causes/slips.ts';
import { explainTrackEnds } from './causes/track-ends.ts';
import { diagnoseUnsupported } from './causes/unsupported.ts';
import { type Diagnosis, Inquiry } from './evidence/inquiry.ts';
import { addLateralDifferences, type RollModel } from './evidence/map-difference.ts';
import { NearbyTrack } from '../../truth/location/nearby-track.ts';
import { OtherRuns } from './evidence/other-runs.ts';
import type { Finding } from './finding.ts';
import type { RunPoints } from './run-points.ts';
import { findingOf } from './stretches.ts';

/** Names the likely causes of the selected runs' rejected points. docs/explain.md says how they are told apart. */
export class Explainer {
  private readonly lake: ObjectStore;
  private readonly otherRuns: OtherRuns;

  static async open(engine: SqlEngine, lake: ObjectStore, selection: Selection): Promise<Explainer> {
    return new Explainer(lake, new OtherRuns(engine, lake, selection));
  }

  private constructor(lake: ObjectStore, otherRuns: OtherRuns) {
    this.lake = lake;
    this.otherRuns = otherRuns;
  }

  /** The finding with the most points comes first. */
  async explain(run: RunPoints): Promise<Finding[]> {
    if (run.status.every((status) => status === VERIFIED)) return [];
    const state = await readRunState(this.lake, run);
    const inquiry = new Inquiry(run, await NearbyTrack.of(run, this.lake));
    const mapOffset = diagnoseMapOffset(state?.mapOffset);
    const doubtedBounds = diagnoseWideBounds(state, mapOffset);
    explainTrackEnds(inquiry);
    explainMapOffset(inquiry, state?.mapOffset, mapOffset);
    await explainEvents(inquiry, this.otherRuns, state?.rollModel);
    // A doubt of the whole run widens its bounds everywhere, and not only around its faults.
    if (!doubtedBounds) spreadOverFailedBounds(inquiry);

    const lacksBounds = run.boundFailed.some((failed, row) => failed && Number.isNaN(run.alongTrackBound[row]));
    const remainder = new Remainder(
      inquiry,
      lacksBounds ? await diagnoseMissingBounds(run, state, this.lake) : undefined,
      doubtedBounds,
      diagnoseUnsupported(state),
    );
    const groups = new Map<Diagnosis | Describe, number[]>();
    for (let row = 0, step = 0; row < run.length; row++) {
      if (row > inquiry.seconds.lastRow[step]) step++;
      if (run.status[row] === VERIFIED) continue;
      const diagnosis = remainder.judge(row, step);
      const rows = groups.get(diagnosis);
      if (rows) rows.push(row);
      else groups.set(diagnosis, [row]);
    }
    return [...groups]
      .map(([diagnosis, rows]) => {
        const described = typeof diagnosis === 'function' ? diagnosis(rows) : diagnosis;
        return findingOf(run, rows, withDeadReckoning(run, rows, described));
      })
      .sort((a, b) => b.points - a.points);
  }
}

/** Each fault here also upsets the checks that the later ones look at, so the order matters. */
async function explainEvents(inquiry: Inquiry, otherRuns: OtherRuns, rollModel?: RollModel): Promise<void> {
  explainPauses(inquiry);
  explainDrifts(inquiry);
  const earlier = new Set(inquiry.diagnoses);
  await explainOffsets(inquiry, otherRuns);
  addLateralDifferences(inquiry, earlier);
  const shifts = explainSlips(inquiry);
  explainCurveShifts(inquiry);
  await explainAttitude(inquiry, otherRuns, rollModel);
  for (const [span, diagnosis] of shifts) inquiry.settle(span, diagnosis);
}
