import { formatCount, listSome } from '../../../base/wording.ts';
import { runName } from '../../../lake/layout.ts';
import type { CheckName } from '../../../model/checks.ts';
import type { RunPoints } from '../run-points.ts';
import type { Inquiry } from './inquiry.ts';
import { medianIn, stepsIn, type StepSpan, sumIn } from './spans.ts';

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

/** "12 s and 340 m". Without an odometer, the way of the positions holds their leaps, so the track's way limits it. */
export function extentOf(inquiry: Inquiry, span: StepSpan): string {
  const { run, seconds } = inquiry;
  const [first, last] = [Math.max(span.from - 1, 0), span.to - 1].map((step) => run.kilometrage[seconds.lastRow[step]]);
  const ofRun = run.kilometrage[run.length - 1] - run.kilometrage[0];
  return timeAndWay(inquiry, span, Math.min(seconds.metresIn(span), Math.abs(last - first), Math.abs(ofRun)));
}

/** A step's speed is the median of so many steps to either side, which leaves out a leap and a leap back. */
const SPEED_REACH = 2;

/** As `extentOf`, where the track point stays behind. */
export function extentOffRoute(inquiry: Inquiry, span: StepSpan): string {
  const { seconds } = inquiry;
  const speedAt = (step: number): number =>
    medianIn(seconds.widened({ from: step, to: step + 1 }, SPEED_REACH), (near) => seconds.speed[near]);
  return timeAndWay(
    inquiry,
    span,
    sumIn(span, (step) => speedAt(step) * seconds.duration(step)),
  );
}

function timeAndWay({ seconds }: Inquiry, span: StepSpan, metres: number): string {
  const way = Math.round(metres);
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
