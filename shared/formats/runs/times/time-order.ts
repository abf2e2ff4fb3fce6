import type { Warned } from '../../../base/errors.ts';
import { countOf, formatInstant } from '../../../base/wording.ts';
import { LineTally } from '../../files/line-tally.ts';
import { RowSequence, type TimedRows } from './row-sequence.ts';

/** A stray can hide another beside it, so the search is repeated. */
const PASSES = 4;

/** Of `rows`, in file order, those whose time can be believed, in order of time. */
export function inTimeOrder(fileName: string, log: TimedRows, rows: Uint32Array): { rows: Uint32Array } & Warned {
  let sequence = new RowSequence(log, rows);
  const strays: number[] = [];
  let jumps: number[] = [];
  for (let pass = 0; pass <= PASSES && !sequence.isSteady; pass++) {
    const far = sequence.farStrays();
    const found = far.length > 0 ? { strays: far, jumps: [] } : sequence.misfits();
    jumps = found.jumps;
    if (found.strays.length === 0) break;
    const isStray = new Uint8Array(sequence.rows.length);
    for (const i of found.strays) {
      if (!isStray[i]) strays.push(sequence.rows[i]);
      isStray[i] = 1;
    }
    sequence = new RowSequence(
      log,
      sequence.rows.filter((_, i) => !isStray[i]),
    );
  }

  const { times } = sequence;
  const warnings: string[] = [];
  if (strays.length > 0) {
    strays.sort((a, b) => a - b);
    warnings.push(
      `${fileName}: ${countOf(strays.length, 'row')} left out whose time does not fit the others' (${LineTally.of(log.lines, strays)}). The first is dated ${formatInstant(log.epochUs[strays[0]])}.`,
    );
  }
  for (const [sign, verb, excuse] of [
    [-1, 'steps back', 'the rows are only out of order'],
    [1, 'jumps ahead', 'the logger writes by distance and the vehicle stood there'],
  ] as const) {
    const some = jumps.filter((i) => Math.sign(times[i] - times[i - 1]) === sign);
    if (some.length === 0) continue;
    const [at] = some;
    const lines = LineTally.of(
      log.lines,
      some.map((i) => sequence.rows[i]),
    );
    const usual = times[at] === times[at + 1] ? 0 : sequence.step;
    const seconds = Number((Math.abs(times[at] - times[at - 1] - usual) / 1e6).toFixed(3));
    warnings.push(
      `${fileName}: the clock ${verb} at ${lines}, first by about ${seconds} s. Unless ${excuse}, the times on one side are wrong, even where they pass every check. Correct them, or delete those rows.`,
    );
  }
  return { rows: sequence.byTime, warnings };
}
