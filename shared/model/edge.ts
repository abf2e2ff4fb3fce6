import type { Polyline } from '../base/geometry/polyline.ts';
import type { EdgeSurvey } from './edge-survey.ts';

/** Seen along the edge: cant (mm), gradient (‰), curvature (1/m, positive to the right), azimuth (° from true north). */
export const FEATURE_NAMES = ['cant', 'gradient', 'curvature', 'azimuth'] as const;
export type FeatureName = (typeof FEATURE_NAMES)[number];

/** The features that the edge's line gives too. */
export const SHAPE_FEATURES = ['azimuth', 'curvature'] as const;
export type ShapeFeature = (typeof SHAPE_FEATURES)[number];

/** At some positions, the metres by which a table has a feature further along the edge than the line has it. */
export interface Misplacement {
  position: number[];
  metres: number[];
}

/** A radius of 0 is straight, as is an infinite one. */
export const curvatureOf = (radius: number): number => (radius === 0 ? 0 : 1 / radius);

/** One feature along an edge. Positions (m) ascend, and one that repeats is a step. A NaN value is unknown. */
export interface Profile {
  position: Float64Array;
  value: Float64Array;
  /** The points trace the design geometry, so they are interpolated whatever `featureLookup` says. */
  exact?: boolean;
  /** Only where the line is curved and exact enough to tell. */
  misplacement?: Misplacement;
}

/** 0 is an edge's first vertex, 1 its last. */
export type EdgeEnd = 0 | 1;

/** A train that leaves the edge at `end` may enter edge `to` at `toEnd`. */
export interface Link {
  end: EdgeEnd;
  to: string;
  toEnd: EdgeEnd;
}

/** The way in which an edge is driven: always if it is `oneWay`, and else as a rule. */
export interface Traffic {
  direction: 'forward' | 'reverse';
  oneWay: boolean;
}

export interface Edge extends Polyline {
  id: string;
  /** Metres, per vertex, where the map is 3-D. */
  height: Float64Array | undefined;
  features: Partial<Record<FeatureName, Profile>>;
  links: Link[];
  /** Traced from aerial images, to a metre or worse. Features derived from it are means over a long stretch. */
  coarse?: boolean;
  /** Its file as a whole is coarse, so it may lie metres from the track. Unlike `coarse`, this changes no feature. */
  isInCoarseFile?: boolean;
  /** The map has it tagged as a tunnel, in OpenStreetMap's way. */
  isTunnel?: boolean;
  /** Only if the map says which way it is driven. */
  traffic?: Traffic;
  /** Only if some of it was made from passes. */
  survey?: EdgeSurvey;
}

/** How two edge ends meet, as in RailTopoModel. `navigability` says which way a train may pass. */
export interface NetRelation {
  a: string;
  aEnd: EdgeEnd;
  b: string;
  bEnd: EdgeEnd;
  navigability: 'both' | 'AB' | 'BA' | 'none';
}

export interface Balise {
  id: string;
  edgeId: string;
  /** Metres from the edge's start. */
  position: number;
  /** The group's nominal direction (ETCS), relative to the edge, if the map gives it. */
  nominal?: 'forward' | 'reverse';
}
