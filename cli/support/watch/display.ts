// The two outputs of `watch`: lines of JSON for a program, and a status line for a crew.
import { countOf, formatPercent } from '../../../shared/base/wording.ts';
import type { LiveVerdict } from '../../../shared/method/monitor/monitor.ts';
import { decodeFlags } from '../../../shared/model/checks.ts';
import { note, printable } from '../terminal.ts';
import { FaultTeller, placeOf, timeOfDay } from './faults.ts';

export interface Display {
  /** False once nobody reads the output any more. */
  show(verdicts: LiveVerdict[]): Promise<boolean>;
  showStall(seconds: number): void;
  /** For a warning, which goes to standard error. */
  aside(text: string): void;
  end(): void;
}

const write = (text: string): Promise<boolean> =>
  new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));

/** The command's given thresholds are always the lake's. */
const thresholdsOf = ({ thresholds }: LiveVerdict): string => (thresholds === 'given' ? 'lake' : thresholds);

/** The keys are those of the table `points`, as far as it has them. */
function jsonLineOf(verdict: LiveVerdict): string {
  const { errors } = verdict;
  return `${JSON.stringify({
    epoch_us: verdict.epochUs,
    status: verdict.status,
    integrity: verdict.integrity,
    skipped: verdict.skipped,
    edge_id: verdict.edgeId,
    edge_position: verdict.edgePosition,
    along_edge: verdict.alongEdge,
    track_latitude: verdict.trackLatitude,
    track_longitude: verdict.trackLongitude,
    roll_error: errors.roll,
    pitch_error: errors.pitch,
    yaw_error: errors.yaw,
    curvature_error: errors.curvature,
    longitudinal_error: errors.longitudinal,
    geometry_error: errors.geometry,
    severity: verdict.severity,
    along_track_bound: verdict.alongTrackBound,
    thresholds: thresholdsOf(verdict),
    hindrances: verdict.hindrances,
  })}\n`;
}

export function jsonLines(): Display {
  return {
    show: (verdicts) => write(verdicts.map(jsonLineOf).join('')),
    showStall: () => undefined,
    aside: note,
    end: () => undefined,
  };
}

/** Goes to the start of the line, and clears it. */
const CLEAR_LINE = '\r\x1b[K';

/** Without a terminal, only the sentences are written. */
export function statusLine(): Display {
  const { isTTY } = process.stdout;
  const faults = new FaultTeller();
  let [count, verified, line] = [0, 0, ''];
  const cleared = isTTY ? CLEAR_LINE : '';
  const drawn = (): string =>
    isTTY ? printable(line.replaceAll('\n', ' ')).slice(0, (process.stdout.columns || 80) - 1) : '';
  return {
    show(verdicts) {
      const sentences = verdicts.flatMap((verdict) => faults.add(verdict) ?? []);
      count += verdicts.length;
      verified += verdicts.filter(({ status }) => status === 'verified').length;
      const last = verdicts[verdicts.length - 1];
      const reasons = last.status === 'violated' ? decodeFlags(last.integrity) : last.hindrances;
      line = [
        `${timeOfDay(last.epochUs)} ${last.status}${reasons.length > 0 ? ` (${reasons.join(', ')})` : ''}`,
        placeOf(last),
        `${formatPercent(verified / count, 0)} verified`,
        `thresholds: ${thresholdsOf(last)}`,
      ].join(' | ');
      return write(cleared + sentences.map((sentence) => `${printable(sentence)}\n`).join('') + drawn());
    },
    // The last verdict must not stay up as if it still held.
    showStall(seconds) {
      line = `No sample for ${seconds} s`;
      void write(cleared + drawn());
    },
    aside(text) {
      void write(cleared);
      note(text);
      void write(drawn());
    },
    end() {
      line = '';
      if (count > 0)
        void write(`${cleared}${countOf(count, 'sample')}, ${formatPercent(verified / count)} verified.\n`);
    },
  };
}
