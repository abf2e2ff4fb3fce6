import type { Row } from '../../lake/sql/engine.ts';
import type { RunPoints } from '../findings/run-points.ts';

const SIGNALS = ['roll', 'pitch', 'yaw', 'curvature'] as const;
const VALUES = ['kilometrage', 'speed', ...SIGNALS] as const;
const ERRORS = ['geometry', ...SIGNALS] as const;

/** The columns of `points` that `correlate` reads. */
export const CORRELATED_COLUMNS = [...VALUES, ...ERRORS.map((check) => `${check}_error`)];

/** Those columns as a query gives them. */
export function correlatedRows(run: RunPoints): Row[] {
  const columns = [...VALUES.map((name) => run[name]), ...ERRORS.map((check) => run.errors[check])];
  return Array.from({ length: run.length }, (_, i) => {
    const row: Row = {};
    columns.forEach((values, column) => (row[CORRELATED_COLUMNS[column]] = Number.isNaN(values[i]) ? null : values[i]));
    return row;
  });
}
