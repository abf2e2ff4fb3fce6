import { formatCount, listSome } from '../../../base/wording.ts';
import { runName } from '../../../lake/layout.ts';
import type { CheckName } from '../../../model/checks.ts';
import type { RunPoints } from '../run-points.ts';
import type { Inquiry } from './inquiry.ts';
import { stepsIn, type StepSpan } from './spans.ts';

/** Unsigned, with two significant digits, or whole. */
export function amount(value: number): string {
  const size = Math.abs(value);
  return size >= 10 ? formatCount(Math.round(size)) : String(Number(size.toPrecision(2)));
}

export const metres = (value: number): string => `${amount(value)} m`;

export function errorSize(check: CheckName, value: number): string {
  if (check === 'longitudinal' || check === 'geometry') return metres(value);
  return check === 'curvature' ? `${amount(value)} /m` : `${amount(value)}°`;
}

/** "12 s and 340 m" */
export function extentOf({ seconds }: Inquiry, span: StepSpan): string {
  const way = Math.round(seconds.metresIn(span));
  return `${amount(seconds.secondsIn(span))} s${way > 0 ? ` and ${formatCount(way)} m` : ''}`;
}

export function edgeNames(ids: string[]): string {
  const distinct = [...new Set(ids)];
  return `${distinct.length === 1 ? 'edge' : 'edges'} ${listSome(distinct)}`;
}

export function routeEdges(inquiry: Inquiry, span: StepSpan): string {
  return edgeNames(stepsIn(span).map((step) => inquiry.edgeAt(step)));
}

/** "edge A from 30 to 270 m", or the edges' names if there are several. */
export function placeOf(inquiry: Inquiry, span: StepSpan): string {
  const { run, seconds } = inquiry;
  const names = routeEdges(inquiry, span);
  if (names.startsWith('edges')) return names;
  const positions = stepsIn(span).map((step) => Math.round(run.edgePosition[seconds.lastRow[step]]));
  positions.sort((a, b) => a - b);
  return `${names} from ${formatCount(positions[0])} to ${formatCount(positions[positions.length - 1])} m`;
}

export const mapFolder = (run: RunPoints): string => `maps/${run.mapVersion}/`;

export const recordingFile = (run: RunPoints): string => `recordings/${runName(run)}`;

/** `change` is an order without its full stop, such as "add edge B". */
export function routeRemedy(run: RunPoints, change: string): string {
  const file = `routes/${runName(run)}.csv`;
  return run.routeSource === 'given'
    ? `In ${file}, ${change}.`
    : `The route is inferred. Save what "railtruth route" prints as ${file}, and ${change}.`;
}

export const calibrateRemedy = ({ vehicle }: RunPoints, setting: string): string =>
  `Use "railtruth calibrate", and set vehicles.${vehicle}.${setting} in settings.json.`;
