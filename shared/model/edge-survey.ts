// What a map that was made from passes says of itself. docs/survey.md gives the format.
import * as z from 'zod';
import type { CheckName } from './checks.ts';

/** What a survey measures: the line's place to the right (m), the features' place along it (m), and the features. */
export const QUANTITIES = ['lateral', 'along', 'cant', 'gradient', 'azimuth', 'curvature'] as const;
export type Quantity = (typeof QUANTITIES)[number];

export const QUANTITY_UNITS: Record<Quantity, string> = {
  lateral: 'm',
  along: 'm',
  cant: 'mm',
  gradient: '‰',
  azimuth: '°',
  curvature: '1/m',
};

/** Unsigned and with its unit, as "82 mm" or "0.3°". It has two significant digits, or is whole. */
export function sizeText(quantity: Quantity, value: number): string {
  const unit = QUANTITY_UNITS[quantity].replace('1/m', '/m');
  return `${Math.abs(value) >= 10 ? Math.round(Math.abs(value)) : Number(Math.abs(value).toPrecision(2))}${unit === '‰' || unit === '°' ? '' : ' '}${unit}`;
}

export const signedText = (quantity: Quantity, value: number): string =>
  `${value < 0 ? '−' : '+'}${sizeText(quantity, value)}`;

/** What of the map each check measures. */
export const CHECKED_QUANTITIES = {
  roll: 'cant',
  pitch: 'gradient',
  yaw: 'azimuth',
  curvature: 'curvature',
  geometry: 'lateral',
} as const satisfies Partial<Record<CheckName, Quantity>>;

export type MeasuringCheck = keyof typeof CHECKED_QUANTITIES;

export const isMeasuring = (check: CheckName): check is MeasuringCheck => check in CHECKED_QUANTITIES;

/** The files of such a map. */
export const SURVEY_FILES = { track: 'track.geojson', features: 'features.csv', balises: 'balises.csv' } as const;

/** The name of the property that holds an `EdgeSurvey`, and of the member that opens the track file. */
export const SURVEY_PROPERTY = 'railtruth_survey';

const stretchSchema = z.object({
  /** m from the edge's start. */
  from: z.number(),
  to: z.number(),
  /** The fewest passes on which anything here rests. It is 0 on a line that was only drawn from the recordings. */
  passes: z.int().min(0),
  /** A run is verified here only if so many of them are of other days. */
  needs: z.int().min(1),
  /** The largest standard error of each quantity that was measured. */
  errors: z.partialRecord(z.enum(QUANTITIES), z.number().min(0)).default({}),
});

export const edgeSurveySchema = z.object({
  /** In order. The rest of the edge comes from another map. */
  stretches: z.array(stretchSchema).default([]),
  /** By UTC date, the most passes of that day over any place of the edge. Operating days would move with the settings. */
  days: z.record(z.string(), z.int().min(0)).default({}),
});

export type SurveyedStretch = z.output<typeof stretchSchema>;
export type EdgeSurvey = z.output<typeof edgeSurveySchema>;

/** m. Positions are rounded in the file, so a stretch may stop this short of its edge's end. */
const ROUNDING = 0.05;

export function surveyedStretchAt(survey: EdgeSurvey | undefined, position: number): SurveyedStretch | undefined {
  return survey?.stretches.find(({ from, to }) => position >= from - ROUNDING && position <= to + ROUNDING);
}

export const utcDateOf = (epochUs: number): string => new Date(Math.floor(epochUs / 1000)).toISOString().slice(0, 10);

/** Whether these edges are a line that was drawn from the recordings, and no pass has surveyed any of them yet. */
export const areOnlyDrawn = (surveys: (EdgeSurvey | undefined)[]): boolean =>
  surveys.every((survey) => survey?.stretches.every(({ passes }) => passes === 0));
