// The data of the survey's page, which web/survey draws.
import { wrap180 } from '../../../base/geometry/angles.ts';
import { lengthOf } from '../../../base/geometry/polyline.ts';
import { rounded } from '../../../base/rounding.ts';
import { profileAt } from '../../../method/map/profile.ts';
import type { Edge, FeatureName } from '../../../model/edge.ts';
import type { MeasuredEdge } from '../fit/combine.ts';
import type { GateCoverage } from '../fit/coverage.ts';
import type { Survey } from '../survey.ts';
import { courseBetween } from './change-files.ts';
import { DECIMALS } from './changes.ts';
import { KEPT_BECAUSE, stretchesOf, type SurveySummary } from './summary.ts';

const PLOTTED = ['lateral', 'cant', 'gradient', 'curvature', 'azimuth'] as const;

/** The page has the profiles of at most so many edges, each with so many passes and places. */
const MOST = { edges: 60, passes: 12, places: 300 };

/** A course on the page has a vertex about every so many m. */
const COURSE_STEP = 40;

/** One quantity along an edge. JSON writes an unknown value as null. */
export interface ProfilePlot extends Record<'mapped' | 'measured' | 'errors', number[]> {
  quantity: (typeof PLOTTED)[number];
  passes: number[][];
}

export interface EdgePlots {
  edgeId: string;
  /** m along the present edge. */
  positions: number[];
  /** The runs of the passes that are shown, and the number of all passes. */
  runs: string[];
  passCount: number;
  plots: ProfilePlot[];
}

export interface SurveyPage extends SurveySummary {
  isSimulated: boolean;
  keptBecause: typeof KEPT_BECAUSE;
  /** The whole map, in stretches. `undriven` is an edge that no pass has crossed. */
  network: { edgeId: string; coverage: GateCoverage | 'undriven'; course: number[][] }[];
  /** For each change, and for each kept stretch. */
  changeCourses: number[][][];
  keptCourses: number[][][];
  profiles: EdgePlots[];
}

export function surveyPage(survey: Survey, summary: SurveySummary, isSimulated: boolean): SurveyPage {
  const courseOf = (own: { edge_id: string; from_position: number; to_position: number }): number[][] => {
    const course = courseBetween(survey.map.edges.get(own.edge_id) as Edge, own.from_position, own.to_position);
    const stride = Math.max(1, Math.floor((course.length * COURSE_STEP) / (own.to_position - own.from_position + 1)));
    return course.filter((_, i) => i % stride === 0 || i === course.length - 1);
  };
  const network = [...survey.map.edges].flatMap(([edgeId, edge]) => {
    const measured = survey.edges.get(edgeId);
    const whole = { edge_id: edgeId, from_position: 0, to_position: lengthOf(edge), reason: 'undriven' } as const;
    return (measured ? stretchesOf(measured) : [whole]).map((own) => ({
      edgeId,
      coverage: own.reason,
      course: courseOf(own),
    }));
  });
  return {
    ...{ ...summary, isSimulated, network },
    keptBecause: KEPT_BECAUSE,
    changeCourses: summary.changes.map(courseOf),
    keptCourses: summary.kept.map(courseOf),
    profiles: plottedEdges(survey, summary).map((id) => plotsOf(survey, survey.edges.get(id) as MeasuredEdge)),
  };
}

/** Those with the clearest changes, then those whose passes disagree, and then any. */
function plottedEdges({ edges }: Survey, { changes, kept }: SurveySummary): string[] {
  const clearest = changes.toSorted(
    (a, b) => Math.abs(b.difference / b.standard_error) - Math.abs(a.difference / a.standard_error),
  );
  const ids = [...clearest, ...kept.filter(({ reason }) => reason !== 'few-passes')].map(({ edge_id: id }) => id);
  return [...new Set([...ids, ...edges.keys()])].slice(0, MOST.edges);
}

function plotsOf(survey: Survey, { gates, values, errors }: MeasuredEdge): EdgePlots {
  const { edge, spacing } = gates;
  const stride = Math.ceil(gates.count / MOST.places);
  const shown = [...gates.east.keys()].filter((k) => k % stride === 0);
  const all = survey.passesOver(edge.id);
  const passes = all.slice(0, MOST.passes);
  const mappedAt = (name: FeatureName, k: number): number => {
    const value = profileAt(edge.features[name], k * spacing, false, name === 'azimuth');
    return name === 'azimuth' ? gates.azimuth[k] + wrap180(value - gates.azimuth[k]) : value;
  };
  const plots = PLOTTED.map((quantity): ProfilePlot => {
    const column = (valueAt: (k: number) => number): number[] =>
      shown.map((k) => rounded(valueAt(k), DECIMALS[quantity]));
    return {
      quantity,
      mapped: column((k) => (quantity === 'lateral' ? 0 : mappedAt(quantity, k))),
      measured: column((k) => values[quantity][k]),
      errors: column((k) => errors[quantity][k]),
      // A position at fault is shown too, since it tells why passes disagree.
      passes: passes.map((pass) =>
        column((k) => (quantity === 'lateral' ? pass.raw : pass)[quantity as 'lateral'][k - pass.first]),
      ),
    };
  });
  return {
    edgeId: edge.id,
    positions: shown.map((k) => rounded(k * spacing, 1)),
    runs: passes.map(({ source }) => source.run),
    passCount: all.length,
    plots: plots.filter((plot) => plot.passes.some((pass) => pass.some(Number.isFinite))),
  };
}
