import { DEGREES_PER_RADIAN, wrap360 } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Edge } from '../../model/edge.ts';

/** A longer segment (m) may hide a curve. The parts into which `measureLine` cuts one are all longer than this. */
const WIDEST_SPACING = 30;

/** Metres of line in one fit: enough to even out rounded coordinates, less than most transitions. */
const WINDOW = 30;

/** Vertices closer than this (m) to the last estimate get none of their own. */
const CLOSEST_ESTIMATES = 2;

/** A vertex further than this (m) from the fit marks a kink or a wrong height, where no smooth track is to be seen. */
const WORST_FIT = 0.1;

/** The vertices that a parabola needs, and those that a cubic needs with one to spare. */
const FEWEST_VERTICES = { parabola: 3, cubic: 5 };

interface VertexFeatures {
  position: number;
  azimuth: number;
  curvature: number;
  gradient: number;
}

/** Azimuth, curvature and gradient as far as the vertices show them. A line says nothing about cant. */
export function featuresFromLine(edge: Edge): Edge['features'] {
  const { position } = edge;
  // Tools that must write a third coordinate write 0.
  const height = edge.height?.some((value) => value !== 0 && !Number.isNaN(value)) ? edge.height : undefined;
  const estimates: VertexFeatures[] = [];
  // The vertices `first` to `last` lie close enough together to show curves. Between such groups, nothing is known.
  for (let first = 0, last: number; first < position.length; first = last + 1) {
    last = first;
    while (last + 1 < position.length && position[last + 1] - position[last] <= WIDEST_SPACING) last++;
    if (last - first < 2) continue;
    if (first > 0) estimates.push(unknownAt((position[first - 1] + position[first]) / 2));
    for (let vertex = first, latest = -Infinity; vertex <= last; vertex++) {
      if (vertex < last && position[vertex] - latest < CLOSEST_ESTIMATES) continue;
      latest = position[vertex];
      estimates.push(estimateAt(edge, height, vertex, ...windowAround(position, vertex, first, last)));
    }
    if (last + 1 < position.length) estimates.push(unknownAt((position[last] + position[last + 1]) / 2));
  }

  const features: Edge['features'] = {};
  const names = (['azimuth', 'curvature', 'gradient'] as const).filter((name) =>
    estimates.some((estimate) => Number.isFinite(estimate[name])),
  );
  // The columns share a buffer, since each buffer costs more memory than a short edge's values.
  const all = new Float64Array((names.length + 1) * estimates.length);
  const [positions, ...values] = (['position', ...names] as const).map((name, place) => {
    const column = all.subarray(place * estimates.length, (place + 1) * estimates.length);
    estimates.forEach((estimate, i) => (column[i] = estimate[name]));
    return column;
  });
  names.forEach((name, i) => (features[name] = { position: positions, value: values[i] }));
  return features;
}

function unknownAt(position: number): VertexFeatures {
  return { position, azimuth: NaN, curvature: NaN, gradient: NaN };
}

/** The first and last vertex of a fit. It grows to the nearer side until it spans `WINDOW` and allows a cubic. */
function windowAround(position: Float64Array, vertex: number, first: number, last: number): [number, number] {
  let [low, high] = [Math.max(vertex - 1, first), Math.min(vertex + 1, last)];
  while (
    (position[high] - position[low] < WINDOW || high - low + 1 < FEWEST_VERTICES.cubic) &&
    (low > first || high < last)
  ) {
    const behind = low > first ? position[vertex] - position[low - 1] : Infinity;
    const ahead = high < last ? position[high + 1] - position[vertex] : Infinity;
    if (behind <= ahead) low--;
    else high++;
  }
  return [low, high];
}

function estimateAt(
  edge: Edge,
  height: Float64Array | undefined,
  vertex: number,
  low: number,
  high: number,
): VertexFeatures {
  const { longitude, latitude, position } = edge;
  const scale = new LocalScale().at(latitude[vertex]);
  const along: number[] = [];
  const east: number[] = [];
  const north: number[] = [];
  const up: number[] = [];
  let distinct = 0;
  for (let i = low, latest = -Infinity; i <= high; i++) {
    along.push(position[i] - position[vertex]);
    east.push((longitude[i] - longitude[vertex]) * scale.east);
    north.push((latitude[i] - latitude[vertex]) * scale.north);
    up.push(height ? height[i] : NaN);
    // Vertices that lie close together say no more about a curve than one does, so they count once.
    if (position[i] - latest < CLOSEST_ESTIMATES) continue;
    distinct++;
    latest = position[i];
  }
  if (distinct < FEWEST_VERTICES.parabola) return unknownAt(position[vertex]);

  // A clothoid is a cubic over so short a stretch, and a vertical curve a parabola.
  const degree = distinct >= FEWEST_VERTICES.cubic ? 3 : 2;
  const [eastSlope, eastBend] = derivativesAtZero(along, east, degree);
  const [northSlope, northBend] = derivativesAtZero(along, north, degree);
  return {
    position: position[vertex],
    azimuth: wrap360(Math.atan2(eastSlope, northSlope) * DEGREES_PER_RADIAN),
    curvature: (northSlope * eastBend - eastSlope * northBend) / Math.hypot(eastSlope, northSlope) ** 3,
    gradient: height ? 1000 * derivativesAtZero(along, up, 2)[0] : NaN,
  };
}

/**
 * The first two derivatives at x = 0 of the least-squares polynomial, or NaN where it fits badly.
 * Orthogonal polynomials spare a matrix solve at every vertex. `y` is left holding the residuals.
 */
function derivativesAtZero(x: number[], y: number[], degree: number): [number, number] {
  // Each polynomial is held as its values at x, and its three lowest coefficients. The next one follows from the last
  // two: p₊ = (x - centre) p - ratio p₋. It is written over the earlier one, and then the two change places.
  let [values, lowest] = [x.map(() => 1), [1, 0, 0]];
  let [earlierValues, earlierLowest, earlierNorm] = [x.map(() => 0), [0, 0, 0], 1];
  let [slope, bend] = [0, 0];
  for (let order = 0; order <= degree; order++) {
    let [norm, moment, overlap] = [0, 0, 0];
    for (let i = 0; i < x.length; i++) {
      norm += values[i] * values[i];
      moment += x[i] * values[i] * values[i];
      overlap += y[i] * values[i];
    }
    const [weight, centre, ratio] = [overlap / norm, moment / norm, norm / earlierNorm];
    slope += weight * lowest[1];
    bend += 2 * weight * lowest[2];
    for (let i = 0; i < x.length; i++) {
      y[i] -= weight * values[i];
      earlierValues[i] = (x[i] - centre) * values[i] - ratio * earlierValues[i];
    }
    for (let power = 0; power < 3; power++) {
      earlierLowest[power] =
        (power > 0 ? lowest[power - 1] : 0) - centre * lowest[power] - ratio * earlierLowest[power];
    }
    [values, earlierValues, lowest, earlierLowest, earlierNorm] = [earlierValues, values, earlierLowest, lowest, norm];
  }
  return y.every((residual) => Math.abs(residual) <= WORST_FIT) ? [slope, bend] : [NaN, NaN];
}
