// What the new map says of each edge's survey, for the runs that are later checked against it.
import { lengthOf } from '../../../base/geometry/polyline.ts';
import { rounded } from '../../../base/rounding.ts';
import { type EdgeSurvey, QUANTITIES, type SurveyedStretch, surveyedStretchAt } from '../../../model/edge-survey.ts';
import { type Edge, FEATURE_NAMES } from '../../../model/edge.ts';
import { LINE } from '../constants.ts';
import { rangesOf } from '../fit/chain.ts';
import type { MeasuredEdge } from '../fit/combine.ts';
import { DECIMALS } from './changes.ts';

/** `positionOf` turns a position on the present edge into one on the new. */
export function edgeSurveyOf(
  present: Edge,
  measured: MeasuredEdge | undefined,
  minPasses: number,
  positionOf: (position: number) => number,
): EdgeSurvey | undefined {
  const fresh = measured ? freshStretches(measured, minPasses) : [];
  // What an earlier survey said stays true of what is kept.
  const gaps = [...fresh, { from: lengthOf(present) }].map(({ from }, i) => ({
    from: fresh[i - 1]?.to ?? 0,
    to: from,
  }));
  const carried = gaps.flatMap((gap) =>
    (present.survey?.stretches ?? [])
      .map((own) => ({ ...own, from: Math.max(own.from, gap.from), to: Math.min(own.to, gap.to) }))
      .filter(({ from, to }) => to > from),
  );
  const stretches = [...fresh, ...carried]
    .sort((a, b) => a.from - b.from)
    .map((own) => ({ ...own, from: rounded(positionOf(own.from), 2), to: rounded(positionOf(own.to), 2) }));
  const days = { ...present.survey?.days };
  for (const [date, passes] of Object.entries(measured?.days ?? {})) days[date] = Math.max(passes, days[date] ?? 0);
  return stretches.length > 0 ? { stretches, days } : undefined;
}

function freshStretches(measured: MeasuredEdge, needs: number): SurveyedStretch[] {
  const { count, spacing } = measured.gates;
  return rangesOf(count, (k) => measured.coverage[k] === 0)
    .filter(({ key }) => key)
    .flatMap(({ from, to }) => {
      const pieces = Math.max(1, Math.ceil(((to - 1 - from) * spacing) / LINE.stretch));
      const gateAt = (piece: number): number => from + Math.round((piece * (to - 1 - from)) / pieces);
      return Array.from({ length: pieces }, (_, piece) =>
        stretchOver(measured, gateAt(piece), gateAt(piece + 1), needs),
      );
    });
}

function stretchOver(measured: MeasuredEdge, first: number, last: number, needs: number): SurveyedStretch {
  const { spacing, edge } = measured.gates;
  const stretch: SurveyedStretch = {
    from: first * spacing,
    to: last * spacing,
    passes: Math.min(...measured.passes.subarray(first, last + 1)),
    needs,
    errors: {},
  };
  for (const name of QUANTITIES) {
    const known = measured.errors[name].subarray(first, last + 1).filter(Number.isFinite);
    if (known.length > 0) stretch.errors[name] = rounded(Math.max(...known), DECIMALS[name]);
  }
  // A feature that was not measured again still rests on the earlier survey.
  const earlier = surveyedStretchAt(edge.survey, (stretch.from + stretch.to) / 2);
  if (!earlier || !FEATURE_NAMES.some((name) => name in earlier.errors && !(name in stretch.errors))) return stretch;
  const along = Math.max(earlier.errors.along ?? 0, stretch.errors.along ?? 0);
  return {
    ...stretch,
    passes: Math.min(stretch.passes, earlier.passes),
    errors: { ...earlier.errors, ...stretch.errors, along },
  };
}
