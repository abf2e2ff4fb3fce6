import { countOf, formatCount, formatPercent, listSome } from '../../base/wording.ts';
import { runName } from '../../lake/layout.ts';
import { CAUSE_LABELS, type Finding } from './finding.ts';
import type { RunPoints } from './run-points.ts';

const TERMINAL_WIDTH = 80;
const FINDINGS_SHOWN = 12;
const STRETCHES_SHOWN = 3;

/** A run's findings for a terminal. */
export function findingsText(run: RunPoints, findings: Finding[]): string {
  const rejected = rejectedIn(findings);
  const days = run.days.map(({ day }) => day).join(', ');
  const verdict = `${formatCount(rejected)} of ${countOf(run.length, 'point')} rejected (${formatPercent(rejected / run.length)})`;
  const blocks = [
    wrapped('', `${runName(run)}, ${days}: ${verdict}.`),
    ...findings.slice(0, FINDINGS_SHOWN).map((finding, i) => findingText(finding, i + 1)),
  ];
  const rest = findings.slice(FINDINGS_SHOWN);
  if (rest.length > 0) {
    const causes = [...new Set(rest.map(({ cause }) => cause))].map(
      (cause) => `${cause} ${formatCount(rejectedIn(rest.filter((finding) => finding.cause === cause)))}`,
    );
    blocks.push(
      wrapped(
        '',
        `Points in ${countOf(rest.length, 'smaller finding')}: ${causes.join(', ')}. Use --format json to see them.`,
      ),
    );
  }
  return blocks.join('\n\n');
}

export const rejectedIn = (findings: Finding[]): number => findings.reduce((sum, { points }) => sum + points, 0);

function findingText({ cause, points, checks, evidence, remedy, stretches }: Finding, rank: number): string {
  const clock = (time: string): string => time.slice(11, 19);
  const longest = stretches.toSorted((a, b) => b.points - a.points);
  const times = longest.map(({ from, to }) =>
    clock(from) === clock(to) ? clock(from) : `${clock(from)}–${clock(to)}`,
  );
  const [{ fromKilometrage, edgeId }] = longest;
  const place = `km ${(fromKilometrage / 1000).toFixed(2)}, edge ${edgeId}`;
  return [
    wrapped(`${rank}. `, `${CAUSE_LABELS[cause]}: ${countOf(points, 'point')}`),
    wrapped('   UTC       ', listSome(times, STRETCHES_SHOWN)),
    wrapped('   Place     ', stretches.length > 1 ? `${place} (the longest stretch)` : place),
    ...(checks.length > 0 ? [wrapped('   Checks    ', checks.join(', '))] : []),
    wrapped('   Evidence  ', evidence),
    wrapped('   Remedy    ', remedy),
  ].join('\n');
}

/** Breaks at spaces, and within a word only if it is longer than a line. */
export function wrapped(label: string, text: string): string {
  const width = TERMINAL_WIDTH - label.length;
  const lines = text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{${width}}`, 'gu')) ?? [];
  return label + lines.join(`\n${' '.repeat(label.length)}`);
}
