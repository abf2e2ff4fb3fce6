// Joins the logs of one system into one, and cuts a log to a span of time.
import { pick, unknownColumn } from '../../base/columns.ts';
import { UserError, type Warned } from '../../base/errors.ts';
import { countOf } from '../../base/wording.ts';
import { rowsWithin, type TimeRange } from '../location/source.ts';
import { type Candidate, CANDIDATE_NUMBERS } from './candidate.ts';

/** The rows `rows` of the logs, as if these stood one after the other. */
function gathered(logs: Candidate[], rows: Uint32Array, span: TimeRange): Candidate {
  const numbers = (of: (log: Candidate) => Float64Array | undefined): Float64Array => {
    const all = unknownColumn(logs.reduce((sum, { epochUs }) => sum + epochUs.length, 0));
    let start = 0;
    for (const log of logs) {
      all.set(of(log) ?? [], start);
      start += log.epochUs.length;
    }
    return pick(all, rows);
  };
  const texts = (name: 'log' | 'edgeId' | 'baliseId'): string[] => {
    const all = ([] as string[]).concat(...logs.map((log) => log[name] ?? []));
    return Array.from(rows, (row) => all[row]);
  };
  const [first] = logs;
  const of = logs.find(({ bounds }) => bounds)?.bounds?.of;
  return {
    ...first,
    ...Object.fromEntries(CANDIDATE_NUMBERS.map((name) => [name, numbers((log) => log[name])])),
    span,
    log: texts('log'),
    edgeId: first.edgeId && texts('edgeId'),
    baliseId: first.baliseId && texts('baliseId'),
    hasSteppedSpeed: logs.some(({ hasSteppedSpeed }) => hasSteppedSpeed),
    bounds: of && { of, over: numbers(({ bounds }) => bounds?.over), under: numbers(({ bounds }) => bounds?.under) },
  };
}

function requireAlike(logs: Candidate[], what: string, of: (log: Candidate) => string | undefined): void {
  const [first, ...rest] = logs.filter((log) => of(log) !== undefined);
  const other = rest.find((log) => of(log) !== of(first));
  if (other) {
    throw new UserError(
      `${first.log[0]} and ${other.log[0]} differ in their ${what}: ${of(first)}, and ${of(other)}. Evaluate them one by one.`,
    );
  }
}

/** A row that another log has too is counted once, since loggers often repeat some rows in the next file. */
export function joinLogs(logs: Candidate[]): { candidate: Candidate } & Warned {
  if (logs.length === 1) return { candidate: logs[0], warnings: [] };
  requireAlike(logs, 'kind of position', ({ kind }) => kind);
  requireAlike(logs, 'kind of protection level', ({ bounds }) => bounds?.of);
  const span: TimeRange = [Math.min(...logs.map((log) => log.span[0])), Math.max(...logs.map((log) => log.span[1]))];
  const source = Uint32Array.from(logs.flatMap(({ epochUs }, k) => new Array<number>(epochUs.length).fill(k)));
  const rows = source.map((_, row) => row);
  const all = gathered(logs, rows, span);
  const { epochUs, longitude, latitude, position } = all;
  rows.sort((a, b) => epochUs[a] - epochUs[b] || a - b);
  const isRepeat = (row: number, k: number): boolean => {
    for (let other = rows[--k]; epochUs[other] === epochUs[row]; other = rows[--k]) {
      const isSame = [longitude, latitude, position].every((values) => Object.is(values[row], values[other]));
      if (isSame && source[other] !== source[row]) return true;
    }
    return false;
  };
  const kept = rows.filter((row, k) => !isRepeat(row, k));
  // Logs that follow each other take turns only once each.
  const turns = kept.filter((row, k) => k > 0 && source[row] !== source[kept[k - 1]]).length;
  const repeats = rows.length - kept.length;
  return {
    candidate: gathered([all], kept, span),
    warnings: [
      ...(repeats > 0 ? [`${countOf(repeats, 'row')} left out that another of the logs has too.`] : []),
      ...(turns >= logs.length
        ? ['The logs overlap in time with different rows, and all are counted. Give only the logs of one system.']
        : []),
    ],
  };
}

export function cutLog(candidate: Candidate, [from, to]: TimeRange): Candidate {
  const [first, end] = rowsWithin(candidate.epochUs, [from, to]);
  const rows = new Uint32Array(Math.max(0, end - first)).map((_, k) => first + k);
  return gathered([candidate], rows, [Math.max(from, candidate.span[0]), Math.min(to, candidate.span[1])]);
}

/** `rows` ascend. */
export const pickRows = (candidate: Candidate, rows: Uint32Array): Candidate =>
  rows.length === candidate.epochUs.length ? candidate : gathered([candidate], rows, candidate.span);

/** Joins parts of one log that follow each other. */
export function appendLogs(parts: Candidate[]): Candidate {
  if (parts.length === 1) return parts[0];
  const rows = new Uint32Array(parts.reduce((sum, { epochUs }) => sum + epochUs.length, 0)).map((_, row) => row);
  return gathered(parts, rows, [parts[0].span[0], parts[parts.length - 1].span[1]]);
}
