import { formatCount } from '../../base/wording.ts';
import type { Warn } from './source.ts';

const MOST_WARNINGS = 20;

/** The warnings of one design file. A repeated problem is told once, at its first line. */
export class DesignWarnings {
  private readonly lineOf = new Map<string, number>();

  /** Warns of an alignment, or of the file as a whole. */
  about(id?: string): Warn {
    return ({ line }, problem) => {
      const message = id === undefined ? problem : `Alignment "${id}": ${problem}`;
      if (!this.lineOf.has(message)) this.lineOf.set(message, line);
    };
  }

  list(fileName: string): string[] {
    const shown = [...this.lineOf]
      .slice(0, MOST_WARNINGS)
      .map(([message, line]) => `${fileName}, line ${line}: ${message}`);
    const rest = this.lineOf.size - shown.length;
    return rest > 0 ? [...shown, `${fileName}: ${formatCount(rest)} more warnings.`] : shown;
  }
}
