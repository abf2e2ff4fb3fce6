// The map and the route as a program gives them to the library.
import type * as z from 'zod';
import { unknownColumn } from '../base/columns.ts';
import { InputError } from '../base/errors.ts';
import { isInDegrees } from '../base/geometry/angles.ts';
import { measureLine } from '../base/geometry/polyline.ts';
import { edgeSurveySchema } from '../model/edge-survey.ts';
import { curvatureOf, type Edge } from '../model/edge.ts';
import type { FeaturePoints, MapFileContent } from '../model/map-content.ts';
import type { RouteEntry } from '../model/recording.ts';
import { validate } from '../model/validate.ts';

export interface TrackFeature {
  position: number;
  cant?: number;
  gradient?: number;
  /** 0 or Infinity is straight. */
  radius?: number;
  azimuth?: number;
}

export interface TrackEdge {
  id: string;
  /** Longitude and latitude, WGS84. */
  coordinates: number[][];
  features?: TrackFeature[];
  /** For an edge that was made from passes: its property `railtruth_survey`. */
  survey?: z.input<typeof edgeSurveySchema>;
}

export function mapContentOf(edges: TrackEdge[]): MapFileContent & { name: string } {
  return { name: 'edges', warnings: [], edges: edges.map(edgeOf), features: featuresOf(edges) };
}

/** Warnings call the first entry line 1. */
export function routeOf(entries: (string | RouteEntry)[]): RouteEntry[] {
  return entries.map((entry, i) => ({ line: i + 1, ...(typeof entry === 'string' ? { edgeId: entry } : entry) }));
}

function edgeOf({ id, coordinates, survey }: TrackEdge): Edge {
  const isValid = coordinates.every(([x, y]) => isInDegrees(x, y));
  const line = isValid
    ? measureLine(
        coordinates.map(([x]) => x),
        coordinates.map(([, y]) => y),
      )
    : undefined;
  if (!line || line.position.length < 2)
    throw new InputError('edges', `"${id}" needs two different points in degrees.`);
  return {
    id,
    ...line,
    features: {},
    links: [],
    ...(survey && { survey: validate(edgeSurveySchema, survey, 'edges') }),
  };
}

function featuresOf(edges: TrackEdge[]): FeaturePoints {
  const rows = edges.flatMap(({ features = [] }, edge) => features.map((feature) => ({ ...feature, edge })));
  const column = (name: keyof TrackFeature): Float64Array => Float64Array.from(rows, (row) => row[name] ?? NaN);
  const unknown = unknownColumn(rows.length);
  const curvature = column('radius').map(curvatureOf);
  return {
    length: rows.length,
    edgeIds: edges.map(({ id }) => id),
    edge: Int32Array.from(rows, ({ edge }) => edge),
    position: column('position'),
    longitude: unknown,
    latitude: unknown,
    values: { cant: column('cant'), gradient: column('gradient'), azimuth: column('azimuth'), curvature },
  };
}
