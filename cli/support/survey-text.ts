import { KEPT_BECAUSE, type SurveySummary } from '../../shared/analysis/survey/output/summary.ts';
import { countOf } from '../../shared/base/wording.ts';
import { type Quantity, QUANTITY_UNITS } from '../../shared/model/edge-survey.ts';
import { textTable } from './text-table.ts';

/** So many changes are shown, those that are furthest beyond doubt. */
const CHANGES_SHOWN = 15;

const kmText = (km: number): string => `${km.toFixed(km < 1 ? 2 : 1)} km`;

export function surveyText(summary: SurveySummary, folder: string): string {
  const { km, errors } = summary;
  const typical = Object.entries(errors).map(
    ([name, error]) => `${name} ${Number(error.toPrecision(2))} ${QUANTITY_UNITS[name as Quantity]}`,
  );
  const reasons = Object.keys(KEPT_BECAUSE) as (keyof typeof KEPT_BECAUSE)[];
  const parts = [
    [
      `Surveyed ${kmText(km.surveyed)} of the map’s ${kmText(km.map)}, from ${countOf(summary.runs, 'run')} on ${countOf(summary.days, 'day')}. The rest is kept as it was.`,
      ...(typical.length > 0 ? [`Median standard errors: ${typical.join(', ')}.`] : []),
      ...reasons.flatMap((reason) => (km[reason] > 0 ? `${kmText(km[reason])} ${KEPT_BECAUSE[reason]}` : [])),
    ],
    changeLines(summary),
    ...summary.calibration.map(({ vehicle, values, inseparable }) => [
      `Calibration of ${vehicle}:`,
      ...values.map((line) => `  ${line}`),
      ...(inseparable.length > 0 ? ['The passes cannot tell these apart, so the map’s errors count them in:'] : []),
      ...inseparable.map((line) => `  ${line}`),
    ]),
    km.surveyed > 0 ? nextSteps(summary, folder) : [],
  ];
  return parts.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}

function nextSteps({ settings, map_is_drawn: isDrawn }: SurveySummary, folder: string): string[] {
  const hasSettings = Object.values(settings.vehicles ?? {}).some((own) => Object.keys(own).length > 0);
  return [
    isDrawn
      ? `Next: railtruth init <uploads> --map ${folder}, which replaces the drawn line. Then process the runs again.`
      : `Next: copy the files of ${folder} into an empty maps/<day>/, and process the runs again.`,
    ...(hasSettings ? ['Before you do, merge this into settings.json:', JSON.stringify(settings)] : []),
  ];
}

function changeLines({ changes, map_version: version, map_is_drawn: isDrawn, km }: SurveySummary): string[] {
  if (km.surveyed === 0 || isDrawn) return [];
  if (changes.length === 0) return [`Nothing differs from the map of ${version} beyond doubt.`];
  const sigmas = ({ difference, standard_error: error }: (typeof changes)[number]): number =>
    Math.abs(difference / error);
  const shown = changes.toSorted((a, b) => sigmas(b) - sigmas(a)).slice(0, CHANGES_SHOWN);
  const rows = shown.map((change) => [
    change.edge_id,
    `${Math.round(change.from_position)} to ${Math.round(change.to_position)}`,
    change.quantity,
    `${Number(change.difference.toPrecision(3))} ± ${Number(change.standard_error.toPrecision(2))} ${change.unit}`,
    String(change.passes),
  ]);
  const rest =
    changes.length > shown.length ? ` These are the ${shown.length} clearest; --changes writes them all.` : '';
  return [
    `${countOf(changes.length, 'change')} against the map of ${version}.${rest}`,
    textTable(['edge', 'position (m)', 'quantity', 'measured less mapped', 'passes'], rows, (column) => column > 2),
  ];
}
