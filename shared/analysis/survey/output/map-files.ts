// The files of the new map.
import { wrap360 } from '../../../base/geometry/angles.ts';
import { lengthOf } from '../../../base/geometry/polyline.ts';
import { rounded } from '../../../base/rounding.ts';
import { baliseTableText, surveyedTrackChunks, tableText } from '../../../formats/maps/write-surveyed-map.ts';
import { profileAt } from '../../../method/map/profile.ts';
import { QUANTITIES, SURVEY_FILES } from '../../../model/edge-survey.ts';
import { type Edge, FEATURE_NAMES, type FeatureName } from '../../../model/edge.ts';
import type { MeasuredEdge } from '../fit/combine.ts';
import type { Survey } from '../survey.ts';
import { DECIMALS } from './changes.ts';
import { redraw, type RedrawnEdge } from './redraw.ts';

const HEADER: [string, ...string[]] = [
  'edge_id',
  ...['position', 'cant', 'gradient', 'radius', 'azimuth', 'source', 'passes'],
  ...QUANTITIES.map((name) => `${name}_error`),
];

/** m. A step of the present map is read this far before and after it. */
const BESIDE_STEP = 1e-6;

/** By file name. A map with no balises has no table of them. */
export function mapFiles(survey: Survey): Record<string, Iterable<string>> {
  const { map, runs, minPasses } = survey;
  const redrawn = new Map([...map.edges].map(([id, edge]) => [id, redraw(edge, survey)]));
  const balises = map.balises.map((balise) => ({
    ...balise,
    position: (redrawn.get(balise.edgeId) as RedrawnEdge).positionOf(balise.position),
  }));
  function* featureChunks(): Iterable<string> {
    yield tableText([HEADER]);
    for (const [id, own] of redrawn) yield tableText(featureRows(map.edges.get(id) as Edge, own, survey.edges.get(id)));
  }
  const edges = [...redrawn.values()].map(({ edge }) => edge);
  return {
    [SURVEY_FILES.features]: featureChunks(),
    ...(balises.length > 0 && { [SURVEY_FILES.balises]: [baliseTableText(balises)] }),
    [SURVEY_FILES.track]: surveyedTrackChunks(edges, { from_map: map.version, min_passes: minPasses, runs }),
  };
}

/** A column of gates at a position, or NaN unless the gates on both sides have a value. */
function betweenGates(values: Float64Array | undefined, gate: number): number {
  const [low, high] = [Math.floor(gate + BESIDE_STEP), Math.ceil(gate - BESIDE_STEP)];
  return values ? values[low] + (gate - low) * (values[high] - values[low]) : NaN;
}

/** A row at each surveyed gate, and one wherever the present map has a point of a feature that was not measured there. */
function featureRows(
  present: Edge,
  { edge, positionOf }: RedrawnEdge,
  measured: MeasuredEdge | undefined,
): Parameters<typeof tableText>[0] {
  const gateAt = (position: number): number => position / (measured?.gates.spacing ?? NaN);
  const measuredAt = (name: FeatureName, position: number): number =>
    betweenGates(measured?.values[name], gateAt(position));
  const positions = new Set<number>();
  measured?.coverage.forEach((code, k) => code === 0 && positions.add(k * measured.gates.spacing));
  for (const name of FEATURE_NAMES) {
    edge.features[name]?.position.forEach((position, i, all) => {
      const side = position === all[i + 1] ? -BESIDE_STEP : position === all[i - 1] ? BESIDE_STEP : 0;
      if (Number.isNaN(measuredAt(name, Math.min(Math.max(position, 0), lengthOf(present)))))
        positions.add(position + side);
    });
  }
  // So that an edge with no features is marked too.
  if (positions.size === 0) positions.add(0).add(lengthOf(present));

  return [...Float64Array.from(positions).sort()].map((position) => {
    const [cant, gradient, curvature, azimuth] = FEATURE_NAMES.map((name) => {
      const value = measuredAt(name, position);
      return Number.isNaN(value) ? profileAt(edge.features[name], position, false, name === 'azimuth') : value;
    });
    const errors = QUANTITIES.map((name) =>
      rounded(betweenGates(measured?.errors[name], gateAt(position)), DECIMALS[name]),
    );
    return [
      edge.id,
      ...[rounded(positionOf(position), 3), rounded(cant, 2), rounded(gradient, 4)],
      ...[curvature === 0 ? 0 : rounded(1 / curvature, 3), rounded(wrap360(azimuth), 5)],
      Number.isNaN(errors[0]) ? 'kept' : 'surveyed',
      measured?.passes[Math.round(gateAt(position))] ?? 0,
      ...errors,
    ];
  });
}
